/* The steps that tests of a hosted group's emergency, imminent peril and alerts share. */
#pragma once

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/hosted.h"

/* The cells of a member who has every right. */
#define ALL_RIGHTS ",,,all"
#define RAISE_EMERGENCY EMERGENCY(true) ALERT(false)

/*
 * Calls with these mcptt-info indicators and hangs up. That leaves the group in emergency or
 * imminent peril, with no call.
 */
void member_leave_state(struct hosted *hosted, struct member *member, const char *priority,
			const char *indicators);

/*
 * These send a re-INVITE in the member's call, and a MESSAGE outside it, with the indicators. Each
 * checks the status of the final response, and returns that response.
 */
const char *member_reinvite(struct member *member, const char *priority, const char *indicators,
			    int status);
const char *member_message(struct member *member, const char *indicators, int status);

/* These wait for the gateway's next MESSAGE, and next INVITE. Each accepts it and returns it. */
const char *member_told(struct member *member);
const char *member_invited(struct member *member);
