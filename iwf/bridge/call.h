/*
 * A conversation's call: its state and its slot (call.c), how it rings (ringing.c), and what the
 * link's health does to it (link_watch.c).
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's call, and plans to join it if it is a chat group's. */
void bridge_call_init(struct conversation *conversation);

/* Notes that a call is being set up. `radio` is its caller, or NULL if the MCPTT side calls. */
void bridge_call_begin(struct conversation *conversation, const char *radio, bool broadcast);

/* Enters the call in the capacity list, once room has been made for it. */
void bridge_call_take_slot(struct conversation *conversation, enum urgency level);

/* Logs the answer to our INVITE, and marks the call as up if that was a 2xx. */
void bridge_call_answered(struct conversation *conversation, const struct leg_answer *answer);

/* Takes a call that the MCPTT side has started, and sounds its tone. */
void bridge_call_invited(struct conversation *conversation,
			 const struct leg_invitation *invitation);

/* Marks an incoming call as up, once it has been answered. */
void bridge_call_picked_up(struct conversation *conversation);

/* Logs that the leg's call has ended, and tells the requests and both directions of speech. */
void bridge_call_ended(struct conversation *conversation, const char *reason);

/*
 * Returns the call to idle and frees its slot, telling nobody. It is for a call that never came up.
 */
void bridge_call_forget(struct conversation *conversation);

/* Ends the call from our side, if there is one. It may not be called inside a leg's event. */
void bridge_call_leave(struct conversation *conversation, const char *reason);

/*
 * Ends the call later in this turn of the loop, which is safe inside an event. `reason` must last.
 */
void bridge_call_leave_soon(struct conversation *conversation, const char *reason);

/*
 * Returns the most urgent of the group's state, the call's precedence, and the speech that waits.
 */
enum urgency bridge_call_urgency(const struct conversation *conversation);

/* Joins a chat group's call without waiting for the back-off, if the gateway is to stay joined. */
void bridge_call_rejoin_now(struct conversation *conversation);

/* Whether the gateway stays in this talkgroup's call. Nobody invites a member to a chat group. */
static inline bool bridge_call_stays_joined(const struct conversation *conversation)
{
	return conversation->config->chat &&
	       conversation->config->system->chat_join == CHAT_JOIN_ALWAYS;
}

/* Starts the call's idle-time again, since an over has just finished. */
static inline void bridge_call_used(struct conversation *conversation)
{
	struct call *call = &conversation->call;

	if (call->state == CALL_UP && !call->leave_reason &&
	    !bridge_call_stays_joined(conversation))
		clock_timer_start(&call->leave_timer, conversation->config->system->idle_time_ms);
}

/* Readies a new conversation's ring timer. */
void bridge_ringing_init(struct conversation *conversation);

/* Rings the radios for an incoming call, until somebody answers or ring-time has passed. */
void bridge_ringing_start(struct conversation *conversation);

/* Stops the ringing, and drops any ring tone that has not been played. */
void bridge_ringing_stop(struct conversation *conversation);

/*
 * Answers the call that rings. `radio` is who answers, or NULL for an operator. Returns 0, or
 * -ENOENT if no call rings.
 */
int bridge_ringing_answer(struct conversation *conversation, const char *radio);

/* Readies a new conversation's watch on its link. */
void bridge_link_watch_init(struct conversation *conversation);

/* Notes that an MCPTT user is talking. If the link is down and stays so, the call will be left. */
static inline void bridge_link_watch_speech(struct conversation *conversation)
{
	/* A brief fault costs no call. */
	const int grace_ms = 2000;

	if (bridge_link_is_down(conversation) && !conversation->config->hosted &&
	    !osmo_timer_pending(&conversation->link_watch.grace))
		clock_timer_start(&conversation->link_watch.grace, grace_ms);
}

/* Acts on the health of the conversation's link, if that has changed. */
void bridge_link_watch_follow(struct conversation *conversation);

/* Does that for every conversation on a channel. */
void bridge_link_watch_channel_changed(struct channel *channel);
