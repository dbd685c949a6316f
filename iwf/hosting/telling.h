/*
 * Keeps a participant's session at the group's state. It decides what our INVITEs say, sends a
 * re-INVITE when the session is behind, and sends that again under the retry policy.
 */
#pragma once

#include "iwf/hosting/participant.h"

/* Prepares a new participant. */
void hosting_tell_init(struct participant *participant);

/* Has the participant's session send an INVITE, or a re-INVITE if it is up. */
void hosting_tell_invite(struct participant *participant);

/* Tells the participant the group's state, if it does not know that and can be told now. */
void hosting_tell_state(struct participant *participant);

/* Takes the final response to a re-INVITE, and sends or plans the next if one is needed. */
void hosting_tell_take_answer(struct participant *participant, const struct sip_message *response);

/* Forgets any re-INVITE that failed, since the session is now at the group's state. */
void hosting_tell_caught_up(struct participant *participant);

/*
 * Tells a caller who does not know the group's state, in the ways that late-emergency lists. It may
 * add to `reply`, the 200 that is about to leave, and make `info` its body.
 */
void hosting_tell_late_caller(struct participant *participant, struct sip_reply *reply,
			      struct mcptt_info *info);

/* Sends the INFO that Warning 149 promised, with each of its indicators as things stand now. */
void hosting_tell_promised_info(struct participant *participant);

/* Shows `visit` the re-INVITE that the participant is owed or has refused, if there is one. */
void hosting_tell_visit(const struct participant *participant, hosting_debt_fn *visit, void *user);

/* These two are `compose` and `still_wanted` of struct sip_session_events, for a participant. */
void hosting_tell_compose(void *data, struct sip_invite *invite);
bool hosting_tell_is_wanted(void *participant);
