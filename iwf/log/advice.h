/*
 * Tells the person on call what to check. The log adds this to each warning and error, as the field
 * `check`.
 */
#pragma once

#include "iwf/log/log.h"

/* One row of the table of advice. The first row that fits an event is used. */
struct advice {
	const char *event;  /* the event that it fits, or NULL for any */
	const char *reason; /* words that the `reason` field must hold, or NULL for any */
	const char *check;  /* what to check, or NULL if the reason says enough */
};

/* The table. It is exported so that a test can compare it with the manual. */
extern const struct advice log_advice[];
extern const size_t log_advice_count;

/* Finds the advice for an event with these fields. Returns NULL if there is none. */
const char *log_advice_for(const char *event, const struct log_field *fields, size_t count);
