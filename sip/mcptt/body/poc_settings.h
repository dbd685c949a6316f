/* The body in which a client publishes its answer mode (TS 24.379 7.4; RFC 4354). */
#pragma once

#include <stdbool.h>

#define POC_SETTINGS_TYPE "application/poc-settings+xml"

struct poc_settings {
	const char *client_id;
	bool manual_answer;
};

/* Returns the body as text, allocated under ctx. */
char *poc_settings_encode(void *ctx, const struct poc_settings *settings);
