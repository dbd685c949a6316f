/*
 * What the rest of the bridge asks of a conversation's requests: for a call, or to raise or cancel
 * a state. A request is queued here, and leaves later in the same turn of the loop. request.h has
 * the inside.
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's queue. */
void requests_init(struct talkgroup *talkgroup);

/* Asks for what a radio's speech needs: a call if none is up, and the state that its urgency calls
 * for. */
void requests_for_speech(struct talkgroup *talkgroup, const char *radio, enum urgency urgency);

/* Asks to raise or cancel a state for a radio that has sent a code, with that radio's rights. */
void requests_for_code(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask);

/* Asks to join the group's call in the gateway's own name. */
void requests_for_joining(struct talkgroup *talkgroup);

/* Asks to raise or cancel a state with an operator's rights. `done` is called exactly once. */
void requests_for_operator(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask,
			   bridge_done_fn *done, void *user);

/* Returns the indicators and the level of the open request, which is leaving now. */
struct priority_marking requests_mark(struct talkgroup *talkgroup);

/* Gives the leg's answer to the open request, and to the priority machines. */
void requests_answered(struct talkgroup *talkgroup, const struct leg_answer *answer);

/* Decides what follows, once the priority machines have closed the open request. */
void requests_settled(struct talkgroup *talkgroup, enum priority_outcome outcome);

/* Tells the open request and the priority machines that the call has ended. */
void requests_call_ended(struct talkgroup *talkgroup, const char *reason);

/* Lets the queue follow what the MCPTT side has just said of the group, before the machines do. */
void requests_announced(struct talkgroup *talkgroup, enum indicator_method method,
			const struct indicators *said);

/* Forgets the refusals that concern a state, which the group has just entered or left. */
void requests_state_changed(struct talkgroup *talkgroup, enum urgency state);

/* Makes both sides agree again, after the peer has accepted a request that was given up. */
void requests_accepted_late(struct talkgroup *talkgroup, const char *radio,
			    const struct indicators *sent);

/* Brings each waiting try forward, as far as the peer's Retry-After allows. */
void requests_retry_now(struct talkgroup *talkgroup);

/* Stops the queue and answers the operators who wait. What is owed stays, for the store to keep. */
void requests_close(struct talkgroup *talkgroup);
