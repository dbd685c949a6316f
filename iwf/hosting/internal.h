/*
 * What the files of hosting/ share, and how they fit together. Each has a small header of its own.
 *
 * A hosted group has members. A member uses one or more devices, and it is a device that affiliates
 * to the group. The group's call has a participant for each device in it, and the radios take part
 * as one more. Each device remembers the state that it was last told, and a difference from the
 * group's state is what sends a re-INVITE or a MESSAGE.
 *
 * The files stand in three layers, and none calls a file in a layer above its own.
 *
 * 1. reload.c, hosting.c (which routes requests), affiliation.c, restore.c and status.c start
 * things.
 * 2. The call's files call one another:
 *      requests.c        asks request_checks.c; opens the call, and changes priority.c's state
 *      request_checks.c  may put a participant out for an urgent caller
 *      priority.c        tells call.c, telling.c and radio_leg.c of a new state
 *      call.c            starts and ends participants; runs ack_wait.c, floor.c and invitation.c
 *      ack_wait.c        answers the caller, lets the radios in, or ends the call
 *      participant.c     gives requests in a session to requests.c, and failures to invitation.c
 *      invitation.c      ends a participant that has failed, and has call.c invite it again
 *      floor.c           gives the radios' floor messages to radio_leg.c, and new talkers to call.c
 *      radio_leg.c       does for the bridge's requests what requests.c does for a member's
 *    To keep one of them from being entered in mid-change, most changes only start a timer of no
 *    length: see hosting_call_review(), and `timer` in struct radios.
 * 3. These never call back. Each calls only those after it: telling.c, alerts.c, roster.c,
 * notices.c, radio_alerts.c, persist.c, speech.c, bodies.c, group.c, log.c.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/groups.h"
#include "iwf/hosting/hosting.h"
#include "sip/mcptt/body/id.h"
#include "state/clock.h"

struct device;
struct group;
struct group_call;
struct participant;

/* All the hosted groups, and the parts of the gateway that they use. */
struct hosting {
	const struct config *config;
	struct mcptt_systems *systems; /* that the members are reached through */
	struct store *store;
	struct log_limit *dropped; /* limits the log lines about bad packets */
	struct capacity *capacity;
	struct group **groups; /* in the order of the configuration's [group] sections */
	bool stopping;	       /* no new request is taken, and no notice is sent */
};

/* How a user, or the radios, have answered the invitation to the present call. */
enum reply_state {
	REPLY_NOT_ASKED,
	REPLY_AWAITED,
	REPLY_ACKNOWLEDGED,
	REPLY_REFUSED,
};

/* Makes a group for each empty place in the list, and gives it the state that the store has. */
void hosting_add_groups(struct hosting *hosting);
