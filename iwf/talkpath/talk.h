/* What the main thread and a worker tell each other about an over: one talker's speech. */
#pragma once

#include "lmr/link.h"

#define TALK_USER_SIZE 256
#define TALK_CALL_SIZE 24

/* Who talks. Each text is "" if it is not known. */
struct talker {
	char user[TALK_USER_SIZE]; /* the MCPTT ID, for speech from the MCPTT side */
	char radio[LINK_ID_SIZE];
	char name[LINK_NAME_SIZE]; /* as the radios are to show it */
	enum urgency urgency;	   /* of the speech */
};

/* What the log says of an over. The reasons are constants, or NULL. */
struct talk_record {
	struct talker talker;
	char call[TALK_CALL_SIZE]; /* the ID of the call that brought it from the MCPTT side */
	int64_t began_ms;	   /* when the talker keyed */
	bool started;		   /* it has begun to be sent */
	int64_t started_ms;
	int64_t ended_ms;
	unsigned int sent;    /* frames */
	unsigned int lost;    /* frames that never reached us */
	unsigned int dropped; /* frames that we dropped, for lack of room or for age */
	const char *drop_reason;
	const char *end_reason;
};

/* How much speech may wait in one direction of one talkgroup, and for how long. */
struct talk_limits {
	uint32_t buffer_ms;
	uint32_t max_age_ms;
};
