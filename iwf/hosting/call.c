#include "iwf/hosting/call.h"

#include <errno.h>

#include "iwf/hosting/ack_wait.h"
#include "iwf/hosting/floor.h"
#include "iwf/hosting/invitation.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/participant.h"
#include "iwf/hosting/persist.h"
#include "iwf/hosting/radio_leg.h"
#include "iwf/hosting/roster.h"
#include "iwf/hosting/speech.h"

/* The most INVITEs that leave in one turn of the loop, so that a large group holds up no speech. */
#define INVITES_AT_ONCE 25

void hosting_call_review(void *call)
{
	clock_timer_start(&((struct group_call *)call)->review, 0);
}

/*
 * Whether an urgent call still expects someone: the radios, or a member who is to be tried again.
 */
static bool expects_company(const struct group_call *call)
{
	const struct device *device;
	const struct user *user;

	if (call->group->level == URGENCY_NORMAL)
		return false;
	for_each_user(user, call->group) {
		for_each_device(device, user) {
			if (osmo_timer_pending(&device->invitation.timer))
				return true;
		}
	}
	return call->group->radios.state != RADIOS_OUT;
}

/* Returns why the call is over, or NULL while it goes on. */
static const char *reason_to_end(const struct group_call *call)
{
	const struct group *group = call->group;
	bool has_radios = group->radios.state != RADIOS_OUT;

	if (call->originator_left && (call->broadcast || call->phase != PHASE_PROCEEDING))
		return "the caller has left";
	/* The radios' own call stays up without members, for any who may yet come. */
	if (!call->participant_count &&
	    !(has_radios && (call->origin == ORIGIN_RADIOS || *call->talker)))
		return "no member is left in it";
	if (call->participant_count != 1 || group->config->chat ||
	    call->phase != PHASE_PROCEEDING ||
	    (has_radios && !hosting_radios_are_unreachable(group)) || expects_company(call))
		return NULL;
	return has_radios ? "only one participant is left, since the link to the radios is down"
			  : "only one participant is left";
}

void hosting_call_end_if_over(struct group *group)
{
	const char *reason = reason_to_end(group->call);

	if (reason)
		hosting_call_close(group->call, reason);
}

static void on_review(void *data)
{
	struct group_call *call = data;
	struct group *group = call->group;

	hosting_call_end_if_over(group);
	if (!group->call)
		return;
	hosting_radios_bring_back(call);
	call->over_began = false;
	hosting_ack_review(call);
}

static void on_invites_due(void *data)
{
	struct group_call *call = data;
	struct participant *participant, *next;
	unsigned int sent = 0;

	llist_for_each_entry_safe(participant, next, &call->participants, in_call) {
		if (participant->state != PARTICIPANT_TO_INVITE)
			continue;
		if (sent++ == INVITES_AT_ONCE) {
			clock_timer_start(&call->invite_timer, 1);
			return;
		}
		hosting_participant_invite(participant);
	}
}

int hosting_call_invite(struct group_call *call, struct device *device)
{
	const struct group *group = call->group;

	if (device->in_call || (group->config->chat && group->level == URGENCY_NORMAL)) {
		hosting_invitation_forget(device);
		return -EALREADY;
	}
	/*
	 * A device that has failed stays counted as missing, or the caller would be told of each
	 * try.
	 */
	if (call->phase != PHASE_PROCEEDING || !device->invitation.failure)
		hosting_ack_note_invited(device->user);
	hosting_call_review(call);
	if (call->participant_count >= (unsigned int)group->config->max_participants) {
		call->full = true;
		hosting_invitation_forget(device);
		hosting_ack_note_refused(device->user);
		return -ENOSPC;
	}
	hosting_invitation_taken_up(device);
	hosting_participant_new(call, device);
	clock_timer_start(&call->invite_timer, 0);
	return 0;
}

void hosting_call_bring_back(struct group_call *call)
{
	struct device *device;
	struct user *user;

	if (!call->missing)
		return;
	for_each_user(user, call->group) {
		for_each_device(device, user)
			hosting_invitation_hurry(device);
	}
}

/* TS 24.379 10.1.1.4.6 */
void hosting_call_catch_up(struct device *device)
{
	struct group *group = device->user->group;

	if ((group->config->late_remedies & LATE_BY_MESSAGE) && group->level != URGENCY_NORMAL)
		hosting_notice_state(device);
	if (group->call)
		hosting_call_invite(group->call, device);
}

void hosting_call_probe(struct group_call *call, const struct device *device)
{
	struct participant *participant;

	for_each_participant(participant, call) {
		if (participant->device == device && participant->session) {
			participant->probed = true;
			sip_session_probe(participant->session);
		}
	}
}

/* TS 24.379 6.3.5.5 */
void hosting_call_start(struct group_call *call)
{
	struct group *group = call->group;
	struct device *device;
	struct user *user;

	if (!group->config->chat)
		hosting_roster_borrow_required(group);
	for (int required = 1; required >= 0; required--) {
		for_each_user(user, group) {
			for_each_device(device, user) {
				if (hosting_ack_is_required(user) == required)
					hosting_call_invite(call, device);
			}
		}
	}
}

/* Runs the call's time limit, except in an emergency, which has its own (TS 24.379 6.3.3.5.2). */
static void run_time_limit(struct group_call *call)
{
	if (call->group->level == URGENCY_EMERGENCY)
		osmo_timer_del(&call->time_limit);
	else if (!osmo_timer_pending(&call->time_limit))
		clock_timer_start(&call->time_limit, call->group->config->call_time_limit_ms);
}

void hosting_call_level_changed(struct group_call *call)
{
	run_time_limit(call);
	hosting_floor_mark(call);
	if (call->group->level != URGENCY_NORMAL)
		hosting_call_bring_back(call);
	hosting_call_review(call);
}

static void on_time_limit(void *data)
{
	hosting_call_close(data, "call-time-limit has passed");
}

static void on_settled(void *data)
{
	floor_server_open(((struct group_call *)data)->floor);
}

void hosting_call_close(struct group_call *call, const char *reason)
{
	bool abandoned = call->setup.outcome == ACK_ABANDON;
	struct sip_reply refusal = { .status = abandoned && call->last_refusal ? call->last_refusal
									       : 480,
				     .warning = abandoned ? WARNING_ABANDONED : WARNING_NONE,
				     .why = reason };
	struct group *group = call->group;
	struct participant *participant, *next;
	struct device *device;
	struct user *user;

	hosting_log(group, abandoned ? LEVEL_WARNING : LEVEL_INFO, "group.ended",
		    LOG_NUMBER("duration_ms", clock_now_ms() - call->began_ms),
		    LOG_TEXT("reason", reason));
	hosting_speech_change_talker(call, NULL);
	TALLOC_FREE(call->floor);
	group->call = NULL;
	capacity_leave(&call->room);
	llist_for_each_entry_safe(participant, next, &call->participants, in_call) {
		participant->seat = NULL;
		hosting_participant_free(participant, &refusal);
	}
	for_each_user(user, group) {
		user->reply = REPLY_NOT_ASKED;
		for_each_device(device, user)
			hosting_invitation_forget(device);
	}
	hosting_roster_return_borrowed(group);
	/* Whoever is still owed a cancel now has a notice for it, which is stored. */
	if (group->ended_in_call) {
		group->ended_in_call = 0;
		hosting_persist_group(group);
	}
	ack_setup_stop(&call->setup);
	osmo_timer_del(&call->review);
	osmo_timer_del(&call->invite_timer);
	osmo_timer_del(&call->settle_timer);
	osmo_timer_del(&call->time_limit);
	hub_close(call->hub);
	talloc_free(call);
	hosting_radios_call_ended(group, reason, abandoned);
}

static bool holds_sockets(const struct group_call *call)
{
	const struct participant *participant;

	for_each_participant(participant, call) {
		if (participant->bearer)
			return true;
	}
	return false;
}

/* Whether someone has the floor, or the caller still waits for the first grant. */
static bool is_talking(const struct group_call *call)
{
	return *call->talker || call->group->radios.floor != RADIOS_FLOOR_UNWANTED ||
	       call->phase != PHASE_PROCEEDING || osmo_timer_pending(&call->settle_timer);
}

/*
 * Describes the call to the capacity list. While the radios are in it, the bridge has an entry of
 * its own, and that one holds the slot and the processors' time.
 */
static struct capacity_use on_use_asked(void *user)
{
	const struct group_call *call = user;
	const struct radios *radios = &call->group->radios;
	bool has_radios = radios->state != RADIOS_OUT || (radios->tasks & TASK_REQUEST);

	return (struct capacity_use){ .urgency = call->group->level,
				      .talking = is_talking(call),
				      .holds = (has_radios ? 0 : CAPACITY_TIME) |
					       (holds_sockets(call) ? CAPACITY_SOCKETS : 0) };
}

static void on_preempted(void *call, const char *reason)
{
	hosting_call_close(call, reason);
}

static const struct capacity_call_ops room_ops = { on_use_asked, on_preempted };

/*
 * A radio's emergency may take the reserve ports. It does so for its first listener only, or one
 * large group would use them all up.
 */
struct capacity_claim hosting_call_claim(const struct group_call *call)
{
	struct capacity_claim claim = { .urgency = call->group->level, .own = &call->room };

	if (call->group->radios.floor != RADIOS_FLOOR_UNWANTED && !holds_sockets(call))
		claim.talker = CAPACITY_RADIO_TALKS;
	else if (is_talking(call))
		claim.talker = CAPACITY_USER_TALKS;
	return claim;
}

struct group_call *hosting_call_open(struct group *group, const char *caller, bool broadcast)
{
	struct group_call *call = talloc_zero(group, struct group_call);
	uint32_t chance = 0;

	OSMO_ASSERT(call && !group->call);
	group->call = call;
	call->group = group;
	call->broadcast = broadcast && !group->config->chat;
	call->began_ms = clock_now_ms();
	OSMO_STRLCPY_ARRAY(call->caller, caller);
	uv_random(NULL, NULL, &chance, sizeof(chance), 0, NULL);
	snprintf(call->name, sizeof(call->name), "%u-%08x", group->config->section.index, chance);
	INIT_LLIST_HEAD(&call->participants);
	osmo_timer_setup(&call->review, on_review, call);
	osmo_timer_setup(&call->invite_timer, on_invites_due, call);
	osmo_timer_setup(&call->settle_timer, on_settled, call);
	osmo_timer_setup(&call->time_limit, on_time_limit, call);
	run_time_limit(call);
	hosting_floor_open(call);
	hosting_speech_open(call);
	capacity_enter(group->hosting->capacity, &call->room, &room_ops, call);
	hosting_log(group, LEVEL_INFO, "group.started", LOG_TEXT("user", caller),
		    LOG_TEXT("type", call->broadcast ? "broadcast" : NULL));
	return call;
}
