/*
 * A request: one wish to start a call, or to raise or cancel a talkgroup's emergency or imminent
 * peril. It lasts from the moment that it is made until it is accepted, finally refused, replaced
 * by a later word or too old, however many tries that takes. Four files share it:
 *
 *   requests.c       takes new requests, and lets the last word replace earlier ones
 *   request_queue.c  decides which request goes next, and when
 *   request_send.c   makes one try
 *   answers.c        decides what follows a try
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Who or what a request is for. */
enum purpose {
	FOR_SPEECH,
	FOR_CODE, /* a radio's status or DTMF code */
	FOR_JOINING,
	FOR_OPERATOR,
	FOR_REPAIR, /* to undo what a late or crossed answer may have done at the peer */
};

/* One try of a request: what was sent, and what came of it. */
struct request_try {
	enum priority_ask ask; /* ASK_CALL where a cancel first needs a call to go in */
	enum indicator_method method;
	enum urgency level;
	int64_t sent_ms;
	bool leg_owes_answer;
	/* The state's end was told meanwhile, so a 2xx does not prove that it holds. */
	bool crossed;
	struct retry_outcome outcome;
	bool restated; /* the refusal says that the state goes on, or blames the user */
};

struct request {
	struct llist_head in_list; /* of those that wait, or of those that were refused */
	enum purpose purpose;
	char radio[RADIO_ID_SIZE];
	enum priority_ask ask;
	bridge_done_fn *done; /* tells the operator who waits for it; or NULL */
	void *user;

	int64_t asked_ms;
	bool ended_locally;  /* a cancel that has cleared MES, or taken back a request */
	bool is_repeat;	     /* the radio had already raised the state when it asked */
	bool follows_cancel; /* a raise that has replaced a cancel, which the peer may have taken */
	bool needs_call;     /* a cancel that the peer does not take by MESSAGE */
	/* A cancel of an unconfirmed emergency, which may have ended imminent peril. */
	bool restores_peril;
	bool replaced; /* a later word has come, so there is no try after this one */

	unsigned int tries;
	struct request_try latest;
	char reason[SIP_URI_SIZE]; /* the answer to the latest try, in words */
	struct retry retry;
	int64_t due_ms;		/* the next try leaves no sooner */
	unsigned int deferrals; /* the times that the peer itself has said "not now" */
	int64_t logged_ms;	/* when the log last said that it is being tried again; or 0 */
	bool warned;		/* its radio or operator has been told that it is not through yet */
};

/* Returns a request's name in the log and the status, such as "cancel of emergency". */
const char *bridge_request_name(enum priority_ask ask);

/* Makes a request, which the conversation owns. It is in no list yet. */
struct request *bridge_request_new(struct conversation *conversation, enum purpose purpose,
				   const char *radio, enum priority_ask ask);

/* Returns the request as the priority machines take it, but for its method. */
struct priority_request bridge_request_as_asked(const struct conversation *conversation,
						const struct request *request);

/* Whether speech of the request's radio waits to be sent, and the request was made for that. */
bool bridge_request_has_speech(const struct conversation *conversation,
			       const struct request *request);

/* Whether the request asks for a call that is already up, or that nothing needs any more. */
bool bridge_request_is_moot(const struct conversation *conversation, const struct request *request);

/* Returns the waiting request that asks the same for the same radio and purpose, or NULL. */
struct request *bridge_request_find_twin(const struct conversation *conversation,
					 const struct request *request);

/* Whether the request has been owed for longer than one of its kind is tried. */
bool bridge_request_is_too_old(const struct conversation *conversation,
			       const struct request *request);

/* Receives one request, from bridge_request_visit_all(). */
typedef void request_visit_fn(void *user, const struct request *request, bool refused);

/*
 * Calls `visit` for each raise and cancel that is still owed, in order, and then for each refused
 * one.
 */
void bridge_request_visit_all(const struct conversation *conversation, request_visit_fn *visit,
			      void *user);

/* Queues the request: first among its equals if it has had a try already, and else last. */
void bridge_request_enqueue(struct conversation *conversation, struct request *request);

/* Makes a try of a request that has left the queue, or finishes it if there is nothing to send. */
void bridge_request_send(struct conversation *conversation, struct request *request);

/* Answers the operator who waits for the request, if one does. The request goes on. */
void bridge_request_tell_operator(struct request *request, bool done, const char *message);

/* Answers the operator who waits for the request, and frees the request. */
void bridge_request_finish(struct conversation *conversation, struct request *request, bool done,
			   const char *message);

/* Finishes the request as failed. A raise or a cancel stays in the status, with this reason. */
void bridge_request_refuse(struct conversation *conversation, struct request *request,
			   const char *reason);

/*
 * Raises again a state that the group is in, and that a late request of ours may have ended at the
 * peer.
 */
void bridge_request_restore_state(struct conversation *conversation, enum urgency state);

/* Gives the request up: logs why, warns its radio, finds its speech another way, and refuses it. */
void bridge_request_fail(struct conversation *conversation, struct request *request,
			 const char *reason);

/* Ends a request that a later word has replaced. Its speech, if any waits, still gets a call. */
void bridge_request_drop_replaced(struct conversation *conversation, struct request *request);
