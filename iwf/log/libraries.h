/*
 * Sends what sofia-sip and libosmocore would print on standard error to the log. The other
 * libraries return their errors, and print nothing.
 */
#pragma once

/* Starts to log their messages, as `library.message`. Call it on the event loop's thread. */
void log_libraries_attach(void);

/* Stops that, and frees libosmocore's logging. */
void log_libraries_detach(void);
