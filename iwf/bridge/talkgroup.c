/* Makes a conversation, and passes each event of its leg and its priority machines to the right
 * part. */
#include "iwf/bridge/call.h"
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"

static void on_priority_changed(void *user, const struct priority_change *change)
{
	struct talkgroup *talkgroup = user;

	saved_priority_changed(talkgroup);
	if (!change->radio && talkgroup->priority)
		requests_state_changed(talkgroup,
				       change->machine == priority_machine_name(MACHINE_MEG)
					       ? URGENCY_EMERGENCY
					       : URGENCY_IMMINENT_PERIL);
	/* The precedence that a state gave the call ends with it. */
	if (!change->radio && change->raised_to == URGENCY_NORMAL && talkgroup->priority)
		talkgroup->call.precedence =
			OSMO_MIN(talkgroup->call.precedence,
				 priority_group_level(talkgroup->priority, NULL));
	if (!change->radio && change->raised_to != URGENCY_NORMAL && talkgroup->bridge->running)
		downlink_announce(talkgroup, change->raised_to);
	talkgroup_log(user, LEVEL_INFO, "priority.changed",
		      LOG_TEXT("radio", change->radio ? radio_label(change->radio) : "all"),
		      LOG_TEXT("machine", change->machine), LOG_TEXT("from", change->from),
		      LOG_TEXT("to", change->to), LOG_TEXT("cause", change->cause));
}

static void on_priority_settled(void *user, enum priority_outcome outcome)
{
	requests_settled(user, outcome);
}

static void on_answered(void *user, const struct leg_answer *answer)
{
	requests_answered(user, answer);
}

static bool on_still_wanted(void *user)
{
	return priority_group_request_stands(((struct talkgroup *)user)->priority);
}

static struct priority_marking on_mark(void *user)
{
	return requests_mark(user);
}

static enum urgency on_mark_refresh(void *user, const char *radio)
{
	return priority_group_mark_refresh(((struct talkgroup *)user)->priority, radio);
}

static void on_refreshed(void *user, const struct priority_answer *answer)
{
	priority_group_refreshed(((struct talkgroup *)user)->priority, answer);
	uplink_reconsider(user);
}

static void on_accepted_late(void *user, const char *radio, const struct indicators *sent)
{
	requests_accepted_late(user, radio, sent);
}

static enum urgency on_level(void *user, const char *radio)
{
	return priority_group_level(((struct talkgroup *)user)->priority, radio);
}

static const char *on_make_room(void *user, enum urgency urgency)
{
	struct capacity_claim claim = capacity_claim_of_caller(urgency);
	const char *why = NULL;

	capacity_claim_slot(((struct talkgroup *)user)->bridge->sides.capacity, claim, &why);
	return why;
}

static bool on_link_is_down(void *user)
{
	return talkgroup_link_is_down(user);
}

static void on_invited(void *user, const struct leg_invitation *invitation)
{
	call_invited(user, invitation);
}

static void on_picked_up(void *user)
{
	call_picked_up(user);
}

static void on_ranked(void *user, enum urgency precedence)
{
	((struct talkgroup *)user)->call.precedence = precedence;
}

static void on_announced(void *user, enum indicator_method method,
			 const struct indicators *indicators, const char *cause)
{
	struct talkgroup *talkgroup = user;

	requests_announced(talkgroup, method, indicators);
	priority_group_announce(talkgroup->priority, method, indicators, cause);
	uplink_reconsider(talkgroup);
}

static void on_alert(void *user, const struct leg_alert *alert)
{
	struct talkgroup *talkgroup = user;

	alerts_hear(talkgroup->bridge->alerts, talkgroup->config, alert);
}

static void on_ended(void *user, const char *reason)
{
	call_ended(user, reason);
}

static void on_incomplete(void *user, const char *reason)
{
	talkgroup_log(user, LEVEL_WARNING, "call.incomplete", LOG_TEXT("reason", reason));
	downlink_tone(user, TONE_INCOMPLETE);
}

static void on_missed(void *user)
{
	requests_for_joining(user);
}

static void on_recovered(void *user)
{
	call_rejoin_now(user);
	requests_retry_now(user);
	alerts_retry(((struct talkgroup *)user)->bridge->alerts);
}

static void on_floor_granted(void *user)
{
	uplink_granted(user);
}

static void on_floor_lost(void *user, enum floor_loss loss, const char *reason)
{
	uplink_lost(user, loss, reason);
}

static void on_floor_queued(void *user, unsigned int position)
{
	uplink_queued(user, position);
}

static void on_floor_idle(void *user)
{
	uplink_floor_idle(user);
}

static void on_talker(void *user, const char *talker, enum urgency urgency)
{
	downlink_talker(user, talker, urgency);
}

static void on_audio(void *user, const struct audio_frame *frame, enum amrwb_content content)
{
	downlink_audio(user, frame, content);
}

static void on_talk_ended(void *user)
{
	downlink_talk_ended(user, NULL);
}

static void on_log(void *user, enum log_level level, const char *event,
		   const struct log_field *fields, size_t count)
{
	talkgroup_write_log(user, call_id(user), level, event, fields, count);
}

static const struct leg_events leg_events = {
	.answered = on_answered,
	.still_wanted = on_still_wanted,
	.mark = on_mark,
	.mark_refresh = on_mark_refresh,
	.refreshed = on_refreshed,
	.accepted_late = on_accepted_late,
	.level = on_level,
	.make_room = on_make_room,
	.link_is_down = on_link_is_down,
	.invited = on_invited,
	.picked_up = on_picked_up,
	.ranked = on_ranked,
	.announced = on_announced,
	.alert = on_alert,
	.ended = on_ended,
	.incomplete = on_incomplete,
	.missed = on_missed,
	.recovered = on_recovered,
	.floor_granted = on_floor_granted,
	.floor_lost = on_floor_lost,
	.floor_queued = on_floor_queued,
	.floor_idle = on_floor_idle,
	.talker = on_talker,
	.audio = on_audio,
	.talk_ended = on_talk_ended,
	.log = on_log,
};

static int talkgroup_destroy(struct talkgroup *talkgroup)
{
	uplink_close(talkgroup);
	call_leave(talkgroup, talkgroup->bridge->closing_reason);
	requests_close(talkgroup);
	downlink_close(talkgroup);
	saved_priority_close(talkgroup);
	osmo_timer_del(&talkgroup->call.rejoin_timer);
	osmo_timer_del(&talkgroup->link_watch.grace);
	talkgroup->leg->events = NULL;
	return 0;
}

struct talkgroup *talkgroup_new(struct bridge *bridge, const struct talkgroup_config *config,
				struct leg *leg)
{
	static const struct priority_group_events priority_events = { on_priority_changed,
								      on_priority_settled };
	struct talkgroup *talkgroup = talloc_zero(bridge, struct talkgroup);
	bool one_user = config->system->attach == ATTACH_CLIENT;

	OSMO_ASSERT(talkgroup);
	talkgroup->bridge = bridge;
	talkgroup->config = config;
	talkgroup->channel = bridge->channels[config->link->section.index];
	talkgroup->leg = leg;
	leg->events = &leg_events;
	leg->user = talkgroup;
	priority_domain_init(&talkgroup->own_domain, bridge->config->mes_time_limit_ms);
	talkgroup->priority =
		priority_group_new(talkgroup, one_user ? &talkgroup->own_domain : &bridge->domain,
				   &bridge->config->priority_timers, &priority_events, talkgroup);
	if (one_user)
		priority_group_act_as_one_user(talkgroup->priority);
	call_init(talkgroup);
	requests_init(talkgroup);
	uplink_init(talkgroup);
	downlink_init(talkgroup);
	link_watch_init(talkgroup);
	saved_priority_restore(talkgroup);
	talloc_set_destructor(talkgroup, talkgroup_destroy);
	return talkgroup;
}

void bridge_make_lists(struct bridge *bridge)
{
	const struct config *config = bridge->config;

	bridge->channels = talloc_zero_array(bridge, struct channel *, config->link_count);
	bridge->talkgroups = talloc_zero_array(bridge, struct talkgroup *, config->talkgroup_count);
	OSMO_ASSERT(bridge->channels && bridge->talkgroups);
}

void bridge_add_talkgroups(struct bridge *bridge)
{
	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		const struct talkgroup_config *row = &bridge->config->talkgroups[i];

		if (!bridge->talkgroups[i])
			bridge->talkgroups[i] = talkgroup_new(
				bridge, row, bridge->sides.leg(bridge->sides.user, row));
	}
}
