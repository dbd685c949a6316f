/* What the person on call should check, for each warning and error in the log. */
#pragma once

#include "iwf/log/log.h"

/* The first row that fits gives the advice. */
struct advice {
	const char *event;  /* or NULL for any */
	const char *reason; /* a part of the `reason` field, or NULL for any */
	const char *check;  /* NULL: the reason says it already */
};

extern const struct advice log_advice[];
extern const size_t log_advice_count;

/* Or NULL. */
const char *log_advice_for(const char *event, const struct log_field *fields, size_t count);
