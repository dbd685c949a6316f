#include "iwf/hosting/radio_leg.h"

#include <errno.h>

#include "iwf/config/radios.h"
#include "iwf/hosting/ack_wait.h"
#include "iwf/hosting/alerts.h"
#include "iwf/hosting/bodies.h"
#include "iwf/hosting/call.h"
#include "iwf/hosting/floor.h"
#include "iwf/hosting/group.h"
#include "iwf/hosting/priority.h"

static struct group *group_of(struct leg *leg)
{
	return container_of(leg, struct group, radios.leg);
}

static void act_soon(struct radios *radios)
{
	clock_timer_start(&radios->timer, 0);
}

/*
 * A new talkgroup may have restored any state of its own, so the first report rules out both
 * others.
 */
void hosting_radios_inform(struct group *group)
{
	const struct leg_events *events = hosting_group_radio_events(group);
	struct radios *radios = &group->radios;
	bool is_new = radios->mapping == MAPPING_NEW;
	struct indicators indicators = hosting_body_indicators(
		is_new ? URGENCY_IMMINENT_PERIL : radios->told, group->level);
	char cause[SIP_URI_SIZE + 32];

	if (!events || (!is_new && radios->told == group->level))
		return;
	if (is_new && group->level == URGENCY_IMMINENT_PERIL)
		indicators.emergency = INDICATOR_FALSE;
	radios->told = group->level;
	if (is_new)
		radios->mapping = MAPPING_TOLD;
	snprintf(cause, sizeof(cause), "the hosted group%s%s", *group->changed_by ? ", by " : "",
		 group->changed_by);
	events->announced(radios->leg.user, BY_MESSAGE, &indicators, cause);
}

static void go_in(struct group_call *call)
{
	call->group->radios.state = RADIOS_IN;
	hub_join(call->hub, call->group->radios.leg.talkpath);
	hosting_floor_seat_radios(call);
	hosting_call_review(call);
}

static void go_out(struct radios *radios)
{
	radios->state = RADIOS_OUT;
	radios->seat = NULL;
	radios->floor = RADIOS_FLOOR_UNWANTED;
	radios->tasks &= ~(TASK_FLOOR_RELEASE | TASK_FLOOR_REQUEST);
}

/* Invites the radios to the call. The caller must have claimed a slot for them. */
static void call_in(struct group_call *call, bool to_acknowledge)
{
	struct group *group = call->group;
	const struct leg_events *events = group->radios.leg.events;
	struct radios *radios = &group->radios;
	struct leg_invitation invitation = {
		.caller = call->caller,
		.resource_priority = group->hosting->config->resource_priority[group->level],
		.reference = call->name,
		.urgency = group->level,
		.precedence = group->level,
		.broadcast = call->broadcast,
		.rings = to_acknowledge && group->config->radios_key_up
	};

	/*
	 * The radios are invited even while their link is down, to hear the rest when it is back.
	 */
	radios->reply = invitation.rings ? REPLY_AWAITED : REPLY_ACKNOWLEDGED;
	radios->state = RADIOS_RINGING;
	events->invited(radios->leg.user, &invitation);
	if (!invitation.rings)
		go_in(call);
}

/* Radios whose speech still waits, from before the link went down, count as reachable. */
bool hosting_radios_are_unreachable(const struct group *group)
{
	const struct leg_events *events = hosting_group_radio_events(group);
	const struct radios *radios = &group->radios;

	return events && radios->state != RADIOS_OUT && radios->floor == RADIOS_FLOOR_UNWANTED &&
	       events->link_is_down(radios->leg.user);
}

static bool may_be_called(const struct group *group)
{
	return hosting_group_radio_events(group) && !(group->radios.tasks & TASK_REQUEST);
}

/* Finds the radios a slot, which may end another call. Returns 0 or -EBUSY. */
static int claim_slot(const struct group *group, enum capacity_talker talker)
{
	struct capacity_claim claim = { group->level, talker, &group->call->room };
	const char *why;

	return capacity_claim_slot(group->hosting->capacity, claim, &why);
}

void hosting_radios_invite(struct group_call *call, bool to_acknowledge)
{
	struct group *group = call->group;
	struct radios *radios = &group->radios;

	if (!may_be_called(group))
		return;
	radios->required =
		group->config->radios_required ||
		groups_area_has(&group->config->area, &radios->talkgroup->link->location);
	if (!claim_slot(group, capacity_claim_of_caller(group->level).talker))
		call_in(call, to_acknowledge);
	else
		radios->reply = REPLY_REFUSED;
}

void hosting_radios_bring_back(struct group_call *call)
{
	const struct group *group = call->group;

	/* Only a new over counts as talking, or two calls could put each other out for ever. */
	if (call->phase == PHASE_PROCEEDING && group->radios.state == RADIOS_OUT &&
	    may_be_called(group) &&
	    !claim_slot(group, call->over_began ? CAPACITY_USER_TALKS : CAPACITY_NO_TALKER))
		call_in(call, false);
}

/* Once the call proceeds the radios hear it, whether or not one of them has acknowledged it. */
void hosting_radios_pick_up(struct group_call *call)
{
	struct radios *radios = &call->group->radios;

	if (radios->state != RADIOS_RINGING)
		return;
	radios->leg.events->picked_up(radios->leg.user);
	go_in(call);
}

void hosting_radios_call_ended(struct group *group, const char *reason, bool abandoned)
{
	const struct leg_events *events = hosting_group_radio_events(group);
	struct radios *radios = &group->radios;
	bool was_in = radios->state != RADIOS_OUT;
	bool had_called = was_in && radios->reply == REPLY_NOT_ASKED;

	radios->reply = REPLY_NOT_ASKED;
	radios->state = RADIOS_OUT;
	if (events && abandoned && radios->floor != RADIOS_FLOOR_UNWANTED)
		events->floor_lost(radios->leg.user, FLOOR_LOSS_UNANSWERED, reason);
	else if (events && abandoned && had_called)
		events->incomplete(radios->leg.user, reason);
	go_out(radios);
	if (radios->request.method == BY_REINVITE)
		radios->tasks &= ~TASK_REQUEST;
	if (events && was_in)
		events->ended(radios->leg.user, reason);
}

static void lose_floor(struct radios *radios, enum floor_loss loss, const char *reason)
{
	radios->floor = RADIOS_FLOOR_UNWANTED;
	radios->tasks |= TASK_FLOOR_RELEASE;
	act_soon(radios);
	radios->leg.events->floor_lost(radios->leg.user, loss, reason);
}

void hosting_radios_take_floor_msg(struct group *group, const struct floor_msg *msg)
{
	const struct leg_events *events = hosting_group_radio_events(group);
	struct radios *radios = &group->radios;
	bool asking =
		radios->floor != RADIOS_FLOOR_UNWANTED && !(radios->tasks & TASK_FLOOR_RELEASE);

	if (!events)
		return;
	if (radios->floor == RADIOS_FLOOR_HELD && msg->type != FLOOR_GRANTED)
		lose_floor(radios, FLOOR_LOSS_REVOKED,
			   msg->type == FLOOR_REVOKE ? "pre-empted by a more urgent talker"
						     : "no speech came for too long");
	if (msg->type == FLOOR_GRANTED && asking && radios->floor != RADIOS_FLOOR_HELD) {
		radios->floor = RADIOS_FLOOR_HELD;
		events->floor_granted(radios->leg.user);
	} else if (msg->type == FLOOR_DENY && asking) {
		lose_floor(radios, FLOOR_LOSS_DENIED, "the hosted group's floor control denied it");
	} else if (msg->type == FLOOR_QUEUE_POSITION_INFO) {
		events->floor_queued(radios->leg.user, msg->queue_position);
	} else if (msg->type == FLOOR_TAKEN) {
		events->talker(radios->leg.user, msg->granted_party, group->level);
	} else if (msg->type == FLOOR_IDLE) {
		events->floor_idle(radios->leg.user);
	}
}

/* Carries out the bridge's request, and answers it. The bridge has checked the radio's rights. */
static void serve_request(struct group *group)
{
	struct radios *radios = &group->radios;
	const struct indicators *said = &radios->request.marking.indicators;
	struct leg_answer answer = { .priority = { .status = 200,
						   .cause = "the group is hosted here" } };
	bool joins = radios->request.method == BY_INVITE, starts = joins && !group->call;
	bool cancels =
		(said->emergency == INDICATOR_FALSE && group->level == URGENCY_EMERGENCY) ||
		(said->imminent_peril == INDICATOR_FALSE && group->level == URGENCY_IMMINENT_PERIL);

	radios->tasks &= ~TASK_REQUEST;
	if (!group->config->enabled) {
		answer.priority = (struct priority_answer){ .status = 403,
							    .blames_user = true,
							    .cause = "the group is disabled" };
		radios->leg.events->answered(radios->leg.user, &answer);
		return;
	}
	if (starts) {
		group->call =
			hosting_call_open(group, radios->requester, radios->request.broadcast);
		group->call->origin = ORIGIN_RADIOS;
		hosting_call_start(group->call);
	}
	radios->told =
		cancels ? URGENCY_NORMAL : urgency_max(group->level, indicators_urgency(said));
	if (cancels)
		hosting_priority_lower(group, radios->requester, "cancelled", NULL);
	else if (indicators_urgency(said) != URGENCY_NORMAL)
		hosting_priority_raise(group, indicators_urgency(said), radios->requester, NULL);
	if (starts)
		hosting_ack_start(group->call);
	else if (joins)
		radios->reply = REPLY_ACKNOWLEDGED;
	if (group->level == URGENCY_EMERGENCY)
		answer.priority.indicators.emergency = INDICATOR_TRUE;
	if (joins) {
		radios->state = RADIOS_IN;
		answer.reference = group->call->name;
	}
	radios->leg.events->answered(radios->leg.user, &answer);
	if (joins && group->call && radios->state == RADIOS_IN)
		go_in(group->call);
	if (radios->request.method == BY_MESSAGE && said->emergency == INDICATOR_FALSE)
		radios->leg.events->announced(
			radios->leg.user, BY_MESSAGE,
			&(struct indicators){ .emergency_received = INDICATOR_TRUE },
			answer.priority.cause);
}

/* Brings a new talkgroup up to date, and does the tasks that the bridge has left. */
static void act(void *data)
{
	struct group *group = data;
	struct radios *radios = &group->radios;
	struct floor_msg request = { .type = FLOOR_REQUEST };

	if (!hosting_group_radio_events(group))
		return;
	hosting_radios_inform(group);
	if (radios->mapping != MAPPING_SETTLED && group->call && radios->state == RADIOS_OUT)
		hosting_radios_invite(group->call, false);
	radios->mapping = MAPPING_SETTLED;
	if (radios->tasks & TASK_REQUEST)
		serve_request(group);
	if (radios->seat && (radios->tasks & TASK_FLOOR_RELEASE)) {
		radios->tasks &= ~TASK_FLOOR_RELEASE;
		floor_server_receive(radios->seat, &(struct floor_msg){ .type = FLOOR_RELEASE });
	}
	if (radios->seat && (radios->tasks & TASK_FLOOR_REQUEST) &&
	    radios->floor != RADIOS_FLOOR_UNWANTED && !(radios->tasks & TASK_FLOOR_RELEASE)) {
		radios->tasks &= ~TASK_FLOOR_REQUEST;
		OSMO_STRLCPY_ARRAY(request.user_id, radios->talker);
		floor_server_receive(radios->seat, &request);
	}
}

static int leg_request(struct leg *leg, const struct leg_request *request)
{
	struct group *group = group_of(leg);
	struct radios *radios = &group->radios;

	radios->tasks |= TASK_REQUEST;
	radios->request = (struct leg_request){ .method = request->method,
						.marking = request->marking,
						.broadcast = request->broadcast };
	radio_to_user(group->hosting->config, request->radio, radios->requester);
	act_soon(radios);
	return 0;
}

static int leg_abandon(struct leg *leg)
{
	group_of(leg)->radios.tasks &= ~TASK_REQUEST;
	return 0;
}

static void leg_answer(struct leg *leg)
{
	struct group *group = group_of(leg);

	group->radios.reply = REPLY_ACKNOWLEDGED;
	hosting_radios_pick_up(group->call);
}

static void leg_end(struct leg *leg)
{
	struct group *group = group_of(leg);
	struct radios *radios = &group->radios;
	struct floor_seat *seat = radios->seat;

	if (radios->request.method != BY_MESSAGE)
		radios->tasks &= ~TASK_REQUEST;
	if (radios->state == RADIOS_OUT)
		return;
	go_out(radios);
	hub_join(group->call->hub, NULL);
	if (radios->reply == REPLY_AWAITED)
		radios->reply = REPLY_REFUSED;
	if (seat)
		floor_server_leave(seat);
	group->call->originator_left |= group->call->origin == ORIGIN_RADIOS;
	hosting_call_review(group->call);
}

static int leg_proceed(struct leg *leg, const char *radio)
{
	struct group_call *call = group_of(leg)->call;

	/* Only an operator, or a radio in a call that the radios started, may stop the wait. */
	if (!call || (radio && call->origin != ORIGIN_RADIOS))
		return -ENOENT;
	return hosting_ack_convert(call, !radio ? "operator" : *radio ? radio : "unidentified");
}

static void leg_link_changed(struct leg *leg)
{
	if (group_of(leg)->call)
		hosting_call_review(group_of(leg)->call);
}

static void leg_radio_seen(struct leg *leg, const char *radio)
{
	(void)leg;
	(void)radio;
}

static void leg_floor_request(struct leg *leg, const struct leg_talker *talker)
{
	struct group *group = group_of(leg);
	struct radios *radios = &group->radios;

	radio_to_user(group->hosting->config, talker->radio, radios->talker);
	if (radios->floor == RADIOS_FLOOR_UNWANTED)
		radios->floor = RADIOS_FLOOR_WANTED;
	radios->tasks |= TASK_FLOOR_REQUEST;
	act_soon(radios);
}

static void leg_floor_release(struct leg *leg)
{
	struct radios *radios = &group_of(leg)->radios;

	radios->floor = RADIOS_FLOOR_UNWANTED;
	radios->tasks |= TASK_FLOOR_RELEASE;
	act_soon(radios);
}

void hosting_radios_map(struct group *group, const struct talkgroup_config *talkgroup)
{
	struct radios *radios = &group->radios;

	radios->talkgroup = talkgroup;
	radios->mapping = MAPPING_NEW;
	act_soon(radios);
}

void hosting_radios_init(struct group *group)
{
	static const struct leg_ops ops = {
		.request = leg_request,
		.abandon = leg_abandon,
		.answer = leg_answer,
		.end = leg_end,
		.proceed = leg_proceed,
		.alert = hosting_alert_from_radios,
		.link_changed = leg_link_changed,
		.radio_seen = leg_radio_seen,
		.floor_request = leg_floor_request,
		.floor_release = leg_floor_release,
	};
	struct radios *radios = &group->radios;

	radios->leg.ops = &ops;
	INIT_LLIST_HEAD(&radios->alerts);
	osmo_timer_setup(&radios->timer, act, group);
}
