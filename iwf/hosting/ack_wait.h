/*
 * The acknowledged call set-up (TS 22.179 6.2.1.1). It counts the members' answers for
 * state/ack_setup.h, lets the call proceed or abandons it, and tells the caller who is missing.
 */
#pragma once

#include "iwf/hosting/call.h"

/* Starts the wait of a new call, and invites the radios unless they started it. */
void hosting_ack_start(struct group_call *call);

/* Whether a call must wait for this user, by its row in the members file or by its location. */
bool hosting_ack_is_required(const struct user *user);

/* Notes that one of the user's devices is being invited, so its answer is awaited. */
void hosting_ack_note_invited(struct user *user);

/* Notes that an awaited user has refused, unless another of its devices may still answer. */
void hosting_ack_note_refused(struct user *user);

/* Counts the answers, and acts on them. That may end the call. */
void hosting_ack_review(struct group_call *call);

/*
 * Stops the wait, because `by` asks for that. Returns 0, or -EALREADY if the call is not waiting.
 */
int hosting_ack_convert(struct group_call *call, const char *by);
