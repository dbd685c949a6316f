/* A request for a call or a change of priority, as requests.c and answers.c share it. */
#pragma once

#include "iwf/bridge/internal.h"

enum purpose {
	FOR_SPEECH,
	FOR_CODE, /* a radio's status or DTMF code */
	FOR_JOINING,
	FOR_OPERATOR,
};

struct request {
	struct llist_head in_queue;
	enum purpose purpose;
	char radio[RADIO_ID_SIZE];
	enum priority_ask ask;
	bridge_done_fn *done;
	void *user;

	unsigned int tries;
	enum indicator_carrier carrier;
	enum urgency level;
	int64_t sent_ms;
	bool leg_owes_answer;
	int status;
	bool unanswered;
	char answer[SIP_URI_SIZE];
};

struct ask_traits {
	const char *name;
	enum urgency rank;
	bool cancels;
};

/* By enum priority_ask. */
extern const struct ask_traits ask_traits[];

/* First among its equals if it has had a try already, and else last. */
void request_enqueue(struct talkgroup *talkgroup, struct request *request);

/* Tells the operator who waits for it, if one does, and frees it. */
void request_finish(struct request *request, bool done, const char *message);
