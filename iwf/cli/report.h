/* What `iwf check` and `iwf status` print for people, from the JSON that they print for programs.
 */
#pragma once

#include <jansson.h>

void report_mapping(const json_t *mapping);
void report_status(const json_t *status);

/* Text from a peer or a file, with nothing in it that a terminal would obey. */
void report_make_printable(char *text);
