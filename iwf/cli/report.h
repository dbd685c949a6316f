/* What `iwf status` prints for people, from the JSON that it prints for programs. */
#pragma once

#include <jansson.h>

void report_status(const json_t *status);

/* For json_dumpf() to standard output. A terminal gets no byte that it could obey. */
size_t report_json_flags(void);
