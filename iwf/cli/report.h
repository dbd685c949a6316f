/* Turns the status that the gateway sends as JSON into the tables that `iwf status` prints. */
#pragma once

#include <jansson.h>

/* Prints the status for a person, on standard output. Tables with an emergency come first. */
void report_status(const json_t *status);

/*
 * Gives the flags for json_dumpf() to standard output. If that is a terminal, they escape all that
 * is not ASCII, so that no text from a peer can control it.
 */
size_t report_json_flags(void);
