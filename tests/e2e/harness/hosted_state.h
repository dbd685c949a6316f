/* The steps that tests of a hosted group's emergency, imminent peril and alerts share. */
#pragma once

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/hosted.h"

#define ALL_RIGHTS ",,,all"
#define RAISE_EMERGENCY EMERGENCY(true) ALERT(false)

/* Calls with these indicators and hangs up, which leaves the group in that state with no call. */
void member_leave_state(struct hosted *hosted, struct member *member, const char *priority,
			const char *indicators);
/* Each of these returns the final response. */
const char *member_reinvite(struct member *member, const char *priority, const char *indicators,
			    int status);
const char *member_message(struct member *member, const char *indicators, int status);
/* Each waits for the gateway's next request of its kind, accepts it, and returns it. */
const char *member_told(struct member *member);
const char *member_invited(struct member *member);
