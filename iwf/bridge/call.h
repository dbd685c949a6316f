/*
 * A conversation's call: its state and its slot (call.c), how it rings (ringing.c), and what the
 * link's health does to it (link_watch.c).
 */
#pragma once

#include "iwf/bridge/internal.h"

/* Readies a new conversation's call, and plans to join it if it is a chat group's. */
void call_init(struct talkgroup *talkgroup);

/* Notes that a call is being set up: by this radio, or for NULL by the MCPTT side. */
void call_begin(struct talkgroup *talkgroup, const char *radio, bool broadcast);

/* Enters the call in the capacity list, once room has been made for it. */
void call_take_slot(struct talkgroup *talkgroup, enum urgency level);

/* Logs the answer to our INVITE, and marks the call as up if that was a 2xx. */
void call_answered(struct talkgroup *talkgroup, const struct leg_answer *answer);

/* Takes a call that the MCPTT side has started, and sounds its tone. */
void call_invited(struct talkgroup *talkgroup, const struct leg_invitation *invitation);

/* Marks an incoming call as up, once it has been answered. */
void call_picked_up(struct talkgroup *talkgroup);

/* Logs that the leg's call has ended, and tells the requests and both directions of speech. */
void call_ended(struct talkgroup *talkgroup, const char *reason);

/* Returns the call to idle and frees its slot, telling nobody. It is for a call that never came up.
 */
void call_forget(struct talkgroup *talkgroup);

/* Ends the call from our side, if there is one. It may not be called inside a leg's event. */
void call_leave(struct talkgroup *talkgroup, const char *reason);

/* Ends the call later in this turn of the loop, which is safe inside an event. `reason` must last.
 */
void call_leave_soon(struct talkgroup *talkgroup, const char *reason);

/* Returns the most urgent of the group's state, the call's precedence, and the speech that waits.
 */
enum urgency call_urgency(const struct talkgroup *talkgroup);

/* Joins a chat group's call without waiting for the back-off, if the gateway is to stay joined. */
void call_rejoin_now(struct talkgroup *talkgroup);

/* Whether the gateway stays in this talkgroup's call. Nobody invites a member to a chat group. */
static inline bool bridge_call_stays_joined(const struct talkgroup *talkgroup)
{
	return talkgroup->config->chat && talkgroup->config->system->chat_join == CHAT_JOIN_ALWAYS;
}

/* Starts the call's idle-time again, since an over has just finished. */
static inline void call_used(struct talkgroup *talkgroup)
{
	struct call *call = &talkgroup->call;

	if (call->state == CALL_UP && !call->leave_reason && !bridge_call_stays_joined(talkgroup))
		clock_timer_start(&call->leave_timer, talkgroup->config->system->idle_time_ms);
}

/* Readies a new conversation's ring timer. */
void ringing_init(struct talkgroup *talkgroup);

/* Rings the radios for an incoming call, until somebody answers or ring-time has passed. */
void ringing_start(struct talkgroup *talkgroup);

/* Stops the ringing, and drops any ring tone that has not been played. */
void ringing_stop(struct talkgroup *talkgroup);

/* Answers the call that rings, for this radio or for NULL an operator. Returns whether one was
 * ringing. */
bool ringing_answer(struct talkgroup *talkgroup, const char *radio);

/* Readies a new conversation's watch on its link. */
void link_watch_init(struct talkgroup *talkgroup);

/* Notes that an MCPTT user is talking. If the link is down and stays so, the call will be left. */
static inline void link_watch_speech(struct talkgroup *talkgroup)
{
	/* A brief fault costs no call. */
	const int grace_ms = 2000;

	if (talkgroup_link_is_down(talkgroup) && !talkgroup->config->hosted &&
	    !osmo_timer_pending(&talkgroup->link_watch.grace))
		clock_timer_start(&talkgroup->link_watch.grace, grace_ms);
}

/* Acts on the health of the conversation's link, if that has changed. */
void link_watch_follow(struct talkgroup *talkgroup);

/* Does that for every conversation on a channel. */
void link_watch_channel_changed(struct channel *channel);
