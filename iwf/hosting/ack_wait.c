#include "iwf/hosting/ack_wait.h"

#include <errno.h>

#include "iwf/hosting/call.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/participant.h"
#include "iwf/hosting/radio_leg.h"
#include "iwf/hosting/roster.h"

/* The most missing members that the caller's INFO names. No more fit in one request. */
#define MAX_NAMED_ABSENT 150
/* The caller is told of each of the first this many, one by one. */
#define MAX_TOLD_SINGLY 8

bool hosting_ack_is_required(const struct user *user)
{
	return user->member->required != REQUIRED_NO ||
	       groups_area_has(&user->group->config->area, &user->location);
}

/* The caller's other devices are invited, but the caller does not acknowledge its own call. */
void hosting_ack_note_invited(struct user *user)
{
	const struct participant *originator = user->group->call->originator;

	if (user->reply == REPLY_ACKNOWLEDGED || (originator && originator->device->user == user))
		return;
	user->reply = REPLY_AWAITED;
	user->required = hosting_ack_is_required(user);
}

void hosting_ack_note_refused(struct user *user)
{
	const struct device *device;

	for_each_device(device, user) {
		if (device->in_call)
			return;
	}
	if (user->reply == REPLY_AWAITED)
		user->reply = REPLY_REFUSED;
}

/* Radios that were called count as refusing for as long as their link is down. */
static enum reply_state reply_of_radios(const struct group *group)
{
	if (group->radios.reply != REPLY_NOT_ASKED && hosting_radios_are_unreachable(group))
		return REPLY_REFUSED;
	return group->radios.reply;
}

static void count(struct ack_tally *tally, enum reply_state reply, bool required)
{
	tally->acknowledged += reply == REPLY_ACKNOWLEDGED;
	tally->awaited += reply == REPLY_AWAITED;
	tally->required_awaited += required && reply == REPLY_AWAITED;
	tally->required_refused += required && reply == REPLY_REFUSED;
}

/* Whether the group's call waits for acknowledgements. Bridging rule 7 spares an urgent one. */
static bool is_acknowledged(const struct group *group)
{
	return !group->config->chat &&
	       (group->level == URGENCY_NORMAL || group->config->urgent_calls_wait);
}

static struct ack_tally tally_of(const struct group *group)
{
	struct ack_tally tally = { 0 };
	const struct user *user;

	for_each_user(user, group)
		count(&tally, user->reply, user->required);
	count(&tally, reply_of_radios(group), group->radios.required);
	return tally;
}

/* Whether one with this reply is named as missing: it refused, or the call went without it. */
static bool is_absent(const struct group_call *call, enum reply_state reply, bool required)
{
	bool short_of_minimum = call->setup.outcome == ACK_PROCEED_WITHOUT &&
				(required || call->group->config->ack.minimum);

	return reply == REPLY_REFUSED || (reply == REPLY_AWAITED && short_of_minimum);
}

/* Fills in the first names of those who are missing, and returns how many they are in all. */
static unsigned int list_absent(const struct group_call *call, const char **names)
{
	const struct group *group = call->group;
	const struct user *user;
	unsigned int absent = 0;

	if (is_absent(call, reply_of_radios(group), group->radios.required))
		names[absent++] = group->hosting->config->identity;
	for_each_user(user, group) {
		if (is_absent(call, user->reply, user->required) && absent++ < MAX_NAMED_ABSENT)
			names[absent - 1] = user->uri;
	}
	return absent;
}

/*
 * Whether the caller is to be told again who is missing. While a large group is still answering,
 * that is only each time that their number doubles.
 */
static bool is_news(const struct group_call *call, unsigned int absent, bool more_may_come)
{
	if (call->setup.outcome == ACK_PROCEED_WITHOUT && !call->caller_told)
		return true;
	return absent > call->absent_told &&
	       (absent <= MAX_TOLD_SINGLY || absent >= 2 * call->absent_told || !more_may_come);
}

/*
 * Tells the caller who is missing: a member by the INFO of TS 24.379 6.3.3.3, and the radios by a
 * tone, which sounds once in a call.
 */
static void tell_caller(struct group_call *call, bool more_may_come)
{
	const struct leg_events *events = hosting_group_radio_events(call->group);
	const char *names[MAX_NAMED_ABSENT + 1] = { NULL };
	unsigned int absent = list_absent(call, names);
	char reason[SIP_URI_SIZE + 64] = "fewer members than minimum-to-start are in it";

	call->absent_told = OSMO_MIN(call->absent_told, absent);
	if (!is_news(call, absent, more_may_come) ||
	    (call->originator && call->originator->state != PARTICIPANT_JOINED))
		return;
	if (absent)
		snprintf(reason, sizeof(reason),
			 "%u of those called are not in it, the first being %s", absent, names[0]);
	hosting_log(call->group, LEVEL_WARNING, "group.incomplete", LOG_NUMBER("absent", absent),
		    LOG_TEXT("reason", reason));
	if (call->originator && absent)
		sip_session_send_info(call->originator->session,
				      &(struct mcptt_info){ .absent_users = names });
	else if (call->origin == ORIGIN_RADIOS && events && !call->caller_told)
		events->incomplete(call->group->radios.leg.user, reason);
	call->absent_told = absent;
	call->caller_told = true;
}

/* Says whether the radios' urgent call has no member in it yet, but one may still come. */
static bool awaits_first_listener(const struct group_call *call)
{
	const struct participant *participant;

	if (call->origin != ORIGIN_RADIOS || call->group->level == URGENCY_NORMAL)
		return false;
	for_each_participant(participant, call) {
		if (participant->seat)
			return false;
	}
	return call->participant_count || call->missing;
}

/*
 * Sets when the floor is first granted. That waits a moment for devices that answer by themselves,
 * or they would miss the first words. A radio's urgent speech that nobody at all would hear waits
 * for as long as the speech buffer can hold it.
 */
static void time_first_grant(struct group_call *call, bool answers_awaited)
{
	const struct group *group = call->group;
	int64_t wait_ms = answers_awaited ? group->config->settle_time_ms : 0;

	if (awaits_first_listener(call))
		wait_ms = OSMO_MAX(wait_ms, group->hosting->config->speech_buffer_ms);
	clock_timer_start(&call->settle_timer,
			  OSMO_MAX(call->began_ms + wait_ms - clock_now_ms(), 0));
}

static void proceed(struct group_call *call)
{
	bool without = call->setup.outcome == ACK_PROCEED_WITHOUT;
	bool has_waited = call->phase == PHASE_WAITING;

	call->phase = PHASE_PROCEEDING;
	if (has_waited)
		hosting_log(call->group, LEVEL_INFO, "group.proceeding",
			    LOG_NUMBER("wait_ms", clock_now_ms() - call->began_ms));
	if (call->originator)
		hosting_participant_accept(call->originator, without ? WARNING_PROCEEDED_WITHOUT
							     : call->full
								     ? WARNING_TOO_MANY_PARTICIPANTS
								     : WARNING_NONE);
	hosting_radios_pick_up(call);
	time_first_grant(call, true);
	hosting_call_review(call);
}

static void wait_on(struct group_call *call, const struct ack_tally *tally)
{
	if (call->phase == PHASE_WAITING)
		return;
	call->phase = PHASE_WAITING;
	hosting_log(call->group, LEVEL_INFO, "group.waiting",
		    LOG_NUMBER("required", tally->required_awaited),
		    LOG_NUMBER("minimum", call->group->config->ack.minimum));
	if (call->originator)
		sip_session_ring(call->originator->session);
}

void hosting_ack_review(struct group_call *call)
{
	struct group *group = call->group;
	struct ack_tally tally = tally_of(group);

	if (call->phase == PHASE_PROCEEDING) {
		if (osmo_timer_pending(&call->settle_timer))
			time_first_grant(call, tally.awaited);
		tell_caller(call, tally.awaited);
		return;
	}
	if (!is_acknowledged(group))
		ack_setup_waive(&call->setup);
	switch (ack_setup_judge(&call->setup, &tally)) {
	case ACK_WAITING:
		wait_on(call, &tally);
		break;
	case ACK_ABANDON:
		hosting_call_close(call,
				   "abandoned: the required members did not all acknowledge it");
		break;
	default:
		if (call->originator && call->participant_count == 1 &&
		    (group->radios.state == RADIOS_OUT || hosting_radios_are_unreachable(group)) &&
		    !group->config->chat && group->level == URGENCY_NORMAL)
			hosting_call_close(call, "nobody else can take part");
		else
			proceed(call);
	}
}

void hosting_ack_start(struct group_call *call)
{
	const struct group *group = call->group;

	ack_setup_start(&call->setup, &group->config->ack, hosting_call_review, call);
	if (call->origin != ORIGIN_RADIOS)
		hosting_radios_invite(call, is_acknowledged(group));
	hosting_call_review(call);
}

int hosting_ack_convert(struct group_call *call, const char *by)
{
	if (ack_setup_convert(&call->setup))
		return -EALREADY;
	hosting_log(call->group, LEVEL_INFO, "group.converted", LOG_TEXT("by", by));
	return 0;
}
