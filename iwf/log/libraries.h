/*
 * Sends what sofia-sip and libosmocore would print on standard error to the log. The other
 * libraries return their errors, and print nothing.
 */
#pragma once

void log_libraries_attach(void);
void log_libraries_detach(void);
