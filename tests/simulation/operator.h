/* The operator, who gives commands and reads the status through the gateway's control socket. */
#pragma once

#include <jansson.h>

#include "tests/simulation/site.h"

/* Gives a command such as `alert raise`, and does not wait for it. `person` may be SITE_NOBODY. */
void operator_command(const char *command, const char *action, int group, int person);

/* Has the gateway reload its files, which it must accept. */
void operator_reload(void);

/* Whether a command still waits for its reply. */
bool operator_is_waiting(void);

/* What `iwf status --json` prints now. It is valid until the next call. */
const json_t *operator_status(void);

/* A field of an entry in the status. What is missing is "" or 0. */
const char *operator_text(const json_t *entry, const char *field);
int operator_number(const json_t *entry, const char *field);

/* The entries of one of the status's lists. */
#define operator_for_each(entry, status, list)                                                     \
	for (size_t index_ = 0; ((entry) = json_array_get(json_object_get(status, list), index_)); \
	     index_++)
