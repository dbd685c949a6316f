/*
 * Reads and writes the list of emergency alerts that gateways share through a priority state server
 * (reference point CSC-14). No standard gives it a form, so this one is the project's own:
 * docs/priority-state.xsd.
 */
#pragma once

#include <stdint.h>

#include "sip/mcptt/body/location.h"

#define PRIORITY_STATE_EVENT "iwf-priority-state"
#define PRIORITY_STATE_TYPE "application/vnd.iwf.priority-state+xml"
/* The most groups and users that one alert may name, and the most characters in its ID. */
#define PRIORITY_STATE_MAX_TARGETS 32
#define PRIORITY_STATE_MAX_ID 64

/* A group or a user that is to be told of the alert. */
struct state_target {
	const char *uri;
	const char *service; /* of a group; NULL for a user */
	bool told;	     /* by the service where the alert was raised */
};

/* One alert. A text that is absent is "". Times are milliseconds since 1970. */
struct state_alert {
	const char *id;
	const char *user;
	const char *radio;
	const char *organisation;
	const char *origin;
	int64_t raised_ms;
	struct location location;
	struct state_target *targets;
	unsigned int target_count;

	bool cancelled;
	const char *cancelled_by;
	int64_t cancelled_ms;
};

struct priority_state {
	const struct state_alert **alerts;
	unsigned int count;
	bool more; /* the next NOTIFY continues this one */
};

/* Returns the body as text, allocated under ctx. */
char *priority_state_encode(void *ctx, const struct priority_state *state);

/* Reads a body under ctx. Returns NULL, with the cause in *why, if it cannot be read. */
struct priority_state *priority_state_decode(void *ctx, const char *data, size_t length,
					     const char **why);

/* Copies an alert, with its texts and its targets allocated under ctx. */
void priority_state_copy_alert(struct state_alert *to, void *ctx, const struct state_alert *from);

/* The room for a time as text. */
#define PRIORITY_STATE_TIME_SIZE 40
/* Writes a time in the form of RFC 3339, in UTC, and returns `out`. */
const char *priority_state_time_text(char out[PRIORITY_STATE_TIME_SIZE], int64_t ms);
