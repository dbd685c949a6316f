/* Makes a conversation, and passes each event of its leg and its priority machines to the right
 * part. */
#include "iwf/bridge/conversation.h"
#include "iwf/bridge/call.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"

static void on_priority_changed(void *user, const struct priority_change *change)
{
	struct conversation *conversation = user;

	bridge_persist_soon(conversation);
	if (!change->radio && conversation->priority)
		bridge_requests_state_changed(conversation,
					      change->machine == priority_machine_name(MACHINE_MEG)
						      ? URGENCY_EMERGENCY
						      : URGENCY_IMMINENT_PERIL);
	/* The precedence that a state gave the call ends with it. */
	if (!change->radio && change->raised_to == URGENCY_NORMAL && conversation->priority)
		conversation->call.precedence =
			OSMO_MIN(conversation->call.precedence,
				 priority_group_level(conversation->priority, NULL));
	if (!change->radio && conversation->talkpath)
		bridge_downlink_update(conversation);
	if (!change->radio && change->raised_to != URGENCY_NORMAL && conversation->bridge->running)
		bridge_downlink_announce(conversation, change->raised_to);
	bridge_log(user, LEVEL_INFO, "priority.changed",
		   LOG_TEXT("radio", change->radio ? bridge_radio_label(change->radio) : "all"),
		   LOG_TEXT("machine", change->machine), LOG_TEXT("from", change->from),
		   LOG_TEXT("to", change->to), LOG_TEXT("cause", change->cause));
}

static void on_priority_settled(void *user, enum priority_outcome outcome)
{
	bridge_requests_settled(user, outcome);
}

static void on_answered(void *user, const struct leg_answer *answer)
{
	bridge_requests_answered(user, answer);
}

static bool on_still_wanted(void *user)
{
	return priority_group_request_stands(((struct conversation *)user)->priority);
}

static struct priority_marking on_mark(void *user)
{
	return bridge_requests_mark(user);
}

static enum urgency on_mark_refresh(void *user, const char *radio)
{
	return priority_group_mark_refresh(((struct conversation *)user)->priority, radio);
}

static void on_refreshed(void *user, const struct priority_answer *answer)
{
	priority_group_refreshed(((struct conversation *)user)->priority, answer);
	bridge_uplink_reconsider(user);
}

static void on_accepted_late(void *user, const char *radio, const struct indicators *sent)
{
	bridge_requests_accepted_late(user, radio, sent);
}

static enum urgency on_level(void *user, const char *radio)
{
	return priority_group_level(((struct conversation *)user)->priority, radio);
}

static int on_make_room(void *user, enum urgency urgency, const char **why)
{
	struct capacity_claim claim = capacity_claim_of_caller(urgency);

	return capacity_claim_slot(((struct conversation *)user)->bridge->sides.capacity, claim,
				   why);
}

static bool on_link_is_down(void *user)
{
	return bridge_link_is_down(user);
}

static void on_invited(void *user, const struct leg_invitation *invitation)
{
	bridge_call_invited(user, invitation);
}

static void on_picked_up(void *user)
{
	bridge_call_picked_up(user);
}

static void on_ranked(void *user, enum urgency precedence)
{
	((struct conversation *)user)->call.precedence = precedence;
	bridge_downlink_update(user);
}

static void on_announced(void *user, enum indicator_method method,
			 const struct indicators *indicators, const char *cause)
{
	struct conversation *conversation = user;

	bridge_requests_announced(conversation, method, indicators);
	priority_group_announce(conversation->priority, method, indicators, cause);
	bridge_uplink_reconsider(conversation);
}

static void on_alert(void *user, const struct leg_alert *alert)
{
	struct conversation *conversation = user;

	alerts_take_news(conversation->bridge->alerts, conversation->config, alert);
}

static bool on_has_alert(void *user, const char *mcptt_id)
{
	const struct conversation *conversation = user;

	return alerts_stands_for(conversation->bridge->alerts, conversation->config, mcptt_id);
}

static void on_ended(void *user, const char *reason)
{
	bridge_call_ended(user, reason);
}

static void on_incomplete(void *user, const char *reason)
{
	bridge_log(user, LEVEL_WARNING, "call.incomplete", LOG_TEXT("reason", reason));
	bridge_downlink_tone(user, TONE_INCOMPLETE);
}

static void on_missed(void *user)
{
	bridge_requests_for_joining(user);
}

static void on_recovered(void *user)
{
	bridge_call_rejoin_now(user);
	bridge_requests_retry_now(user);
	alerts_retry(((struct conversation *)user)->bridge->alerts);
}

static void on_floor_granted(void *user)
{
	bridge_uplink_granted(user);
}

static void on_floor_lost(void *user, enum floor_loss loss, const char *reason)
{
	bridge_uplink_lost(user, loss, reason);
}

static void on_floor_queued(void *user, unsigned int position)
{
	bridge_uplink_queued(user, position);
}

static void on_floor_idle(void *user)
{
	bridge_uplink_floor_idle(user);
}

static void on_talker(void *user, const char *talker, enum urgency urgency)
{
	bridge_downlink_talker(user, talker, urgency);
}

static void on_talk_ended(void *user)
{
	bridge_downlink_talk_ended(user, NULL);
}

static void on_log(void *user, enum log_level level, const char *event,
		   const struct log_field *fields, size_t count)
{
	bridge_write_log(user, bridge_call_id(user), level, event, fields, count);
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
	.has_alert = on_has_alert,
	.ended = on_ended,
	.incomplete = on_incomplete,
	.missed = on_missed,
	.recovered = on_recovered,
	.floor_granted = on_floor_granted,
	.floor_lost = on_floor_lost,
	.floor_queued = on_floor_queued,
	.floor_idle = on_floor_idle,
	.talker = on_talker,
	.talk_ended = on_talk_ended,
	.log = on_log,
};

static int conversation_destroy(struct conversation *conversation)
{
	bridge_uplink_close(conversation);
	bridge_call_leave(conversation, conversation->bridge->closing_reason);
	bridge_requests_close(conversation);
	talkpath_close(conversation->talkpath);
	bridge_persist_close(conversation);
	osmo_timer_del(&conversation->call.rejoin_timer);
	osmo_timer_del(&conversation->link_watch.grace);
	conversation->leg->events = NULL;
	conversation->leg->talkpath = NULL;
	return 0;
}

struct conversation *bridge_conversation_new(struct bridge *bridge,
					     const struct talkgroup_config *config, struct leg *leg)
{
	static const struct priority_group_events priority_events = { on_priority_changed,
								      on_priority_settled };
	static const struct talkpath_events talkpath_events = { bridge_uplink_emptied,
								bridge_uplink_finished,
								bridge_downlink_take_news };
	struct conversation *conversation = talloc_zero(bridge, struct conversation);
	bool one_user = config->system->attach == ATTACH_CLIENT;
	struct talkpath_standing standing;

	OSMO_ASSERT(conversation);
	conversation->bridge = bridge;
	conversation->config = config;
	conversation->channel = bridge->channels[config->link->section.index];
	conversation->leg = leg;
	leg->events = &leg_events;
	leg->user = conversation;
	priority_domain_init(&conversation->own_domain, bridge->config->mes_time_limit_ms);
	conversation->priority = priority_group_new(
		conversation, one_user ? &conversation->own_domain : &bridge->domain,
		&bridge->config->priority_timers, &priority_events, conversation);
	if (one_user)
		priority_group_act_as_one_user(conversation->priority);
	standing = bridge_downlink_standing(conversation);
	conversation->talkpath = leg->talkpath = talkpath_new(
		conversation->channel->path, &standing, &talkpath_events, conversation);
	bridge_call_init(conversation);
	bridge_requests_init(conversation);
	bridge_uplink_init(conversation);
	bridge_link_watch_init(conversation);
	bridge_persist_restore(conversation);
	bridge_downlink_update(conversation);
	talloc_set_destructor(conversation, conversation_destroy);
	return conversation;
}

void bridge_make_lists(struct bridge *bridge)
{
	const struct config *config = bridge->config;

	bridge->channels = talloc_zero_array(bridge, struct channel *, config->link_count);
	bridge->conversations =
		talloc_zero_array(bridge, struct conversation *, config->talkgroup_count);
	OSMO_ASSERT(bridge->channels && bridge->conversations);
}

void bridge_add_conversations(struct bridge *bridge)
{
	for (unsigned int i = 0; i < bridge->config->talkgroup_count; i++) {
		const struct talkgroup_config *row = &bridge->config->talkgroups[i];

		if (!bridge->conversations[i])
			bridge->conversations[i] = bridge_conversation_new(
				bridge, row, bridge->sides.leg(bridge->sides.user, row));
	}
}
