/*
 * What the rest of the bridge asks of a conversation's requests: for a call, or to raise or cancel
 * a state. A request is queued here, and leaves later in the same turn of the loop. request.h has
 * the inside.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's queue. */
void bridge_requests_init(struct conversation *conversation);

/*
 * Asks for what a radio's speech needs: a call if none is up, and the state that its urgency calls
 * for.
 */
void bridge_requests_for_speech(struct conversation *conversation, const char *radio,
				enum urgency urgency);

/* Asks to raise or cancel a state for a radio that has sent a code, with that radio's rights. */
void bridge_requests_for_code(struct conversation *conversation, const char *radio,
			      enum priority_ask ask);

/* Asks to join the group's call in the gateway's own name. */
void bridge_requests_for_joining(struct conversation *conversation);

/* Asks to raise or cancel a state with an operator's rights. `done` is called exactly once. */
void bridge_requests_for_operator(struct conversation *conversation, const char *radio,
				  enum priority_ask ask, bridge_done_fn *done, void *user);

/* Returns the indicators and the level of the open request, which is leaving now. */
struct priority_marking bridge_requests_mark(struct conversation *conversation);

/* Gives the leg's answer to the open request, and to the priority machines. */
void bridge_requests_answered(struct conversation *conversation, const struct leg_answer *answer);

/* Decides what follows, once the priority machines have closed the open request. */
void bridge_requests_settled(struct conversation *conversation, enum priority_outcome outcome);

/* Tells the open request and the priority machines that the call has ended. */
void bridge_requests_call_ended(struct conversation *conversation, const char *reason);

/* Lets the queue follow what the MCPTT side has just said of the group, before the machines do. */
void bridge_requests_announced(struct conversation *conversation, enum indicator_method method,
			       const struct indicators *said);

/* Forgets the refusals that concern a state, which the group has just entered or left. */
void bridge_requests_state_changed(struct conversation *conversation, enum urgency state);

/* Makes both sides agree again, after the peer has accepted a request that was given up. */
void bridge_requests_accepted_late(struct conversation *conversation, const char *radio,
				   const struct indicators *sent);

/* Brings each waiting try forward, as far as the peer's Retry-After allows. */
void bridge_requests_retry_now(struct conversation *conversation);

/* Stops the queue and answers the operators who wait. What is owed stays, for the store to keep. */
void bridge_requests_close(struct conversation *conversation);
