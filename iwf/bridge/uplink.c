/* Radios to MCPTT: a radio cannot wait for a grant, so its speech does (bridging rules 5 and 6). */
#include <stdio.h>

#include "iwf/bridge/call.h"
#include "iwf/bridge/downlink.h"
#include "iwf/bridge/log.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"
#include "iwf/config/radios.h"
#include "state/rights.h"

#define ASK_AGAIN_MS 500
/* Calls that may end under one over before it is given up. */
#define MAX_ENDED_CALLS 3

/* What the radio's key-up asks for, as far as its rights go. */
static enum urgency urgency_for(struct conversation *conversation, const char *radio,
				enum urgency signalled)
{
	static const unsigned int needed[] = { 0, RIGHT_IMMINENT_PERIL, RIGHT_EMERGENCY };
	enum call_type type = conversation->config->call_type;
	unsigned int rights = radio_rights(conversation->bridge->config, radio);
	enum urgency urgency = signalled;

	/* TS 24.379 G.1: while MES is set, every call that the user starts is an emergency call. */
	if (priority_roster_get(priority_group_roster(conversation->priority), radio).mes)
		return URGENCY_EMERGENCY;
	if (type == CALL_TYPE_EMERGENCY)
		urgency = URGENCY_EMERGENCY;
	else if (type == CALL_TYPE_IMMINENT_PERIL)
		urgency = urgency_max(urgency, URGENCY_IMMINENT_PERIL);
	if ((rights & needed[urgency]) == needed[urgency])
		return urgency;
	bridge_log(conversation, LEVEL_ERROR, "priority.refused",
		   LOG_TEXT("radio", bridge_radio_label(radio)),
		   LOG_TEXT("reason",
			    urgency == URGENCY_EMERGENCY
				    ? "the radio's Rights do not allow an emergency call"
				    : "the radio's Rights do not allow an imminent peril call"));
	return URGENCY_NORMAL;
}

static struct leg_talker talker_of(const struct conversation *conversation, const struct over *over)
{
	enum urgency level = priority_group_level(conversation->priority, over->radio);

	/* G.3: in a group's emergency every participant has its priority. */
	return (struct leg_talker){ over->radio, urgency_max(over->urgency, level), level };
}

bool bridge_uplink_talker(const struct conversation *conversation, const char *radio,
			  struct leg_talker *talker)
{
	const struct over *over;

	llist_for_each_entry(over, &conversation->uplink.queue.overs, in_queue) {
		if (!over->discarding && !over_is_done(over) && !strcmp(over->radio, radio)) {
			*talker = talker_of(conversation, over);
			return true;
		}
	}
	return false;
}

static void let_go(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;
	bool has_claim = uplink->state == UPLINK_ASKING || uplink->state == UPLINK_SENDING;

	if (uplink->current)
		over_stop_sending(uplink->current);
	uplink->state = UPLINK_IDLE;
	uplink->current = NULL;
	osmo_timer_del(&uplink->timer);
	if (has_claim && conversation->call.state == CALL_UP)
		conversation->leg->ops->floor_release(conversation->leg);
}

static void finish(struct conversation *conversation, struct over *over)
{
	enum tone tone = over->dropped && !over->apology ? TONE_FAILURE : over->apology;
	const struct call *call = &conversation->call;
	bool spoke = over->announced;

	if (over == conversation->uplink.current)
		let_go(conversation);
	bridge_log_talk_finished(conversation, over);
	over_free(over);
	if (tone != TONE_NONE)
		bridge_downlink_tone(conversation, tone);
	/* TS 24.380 6.2.4.6.4: a broadcast call is one over long. If that was denied, nobody else
	 * may talk until the call ends. */
	if ((spoke || llist_empty(&conversation->uplink.queue.overs)) && call->state == CALL_UP &&
	    call->broadcast && !call->incoming)
		bridge_call_leave_soon(conversation, "the broadcast is over");
	bridge_call_used(conversation);
}

static void give_up(struct conversation *conversation, struct over *over, const char *reason,
		    enum tone tone)
{
	bridge_log_talk_denied(conversation, over, reason, false);
	over->apology = tone;
	over_discard(over);
}

static void ask(struct conversation *conversation, struct over *over)
{
	struct leg_talker talker = talker_of(conversation, over);

	conversation->uplink.state = UPLINK_ASKING;
	conversation->uplink.current = over;
	osmo_timer_del(&conversation->uplink.timer);
	conversation->leg->ops->floor_request(conversation->leg, &talker);
}

/* Sends what is due. Returns false when the over has been sent to its end. */
static bool send_due(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;
	struct audio_frame frame;

	for (;;) {
		int64_t wait_ms = pacer_wait_ms(&uplink->pacer, clock_now_ms(),
						over_is_live(uplink->current) ? PACER_SLACK_MS : 0);

		/* The end waits too, so that the Floor Release does not overtake the last packet.
		 */
		if (wait_ms > 0) {
			if (!over_is_empty(uplink->current) || !uplink->current->open)
				clock_timer_start(&uplink->timer, wait_ms);
			return true;
		}
		if (!over_take(uplink->current, &frame))
			return uplink->current->open;
		pacer_sent(&uplink->pacer, clock_now_ms());
		conversation->leg->ops->audio(conversation->leg, &frame);
	}
}

static bool is_barred_by_broadcast(const struct conversation *conversation, const struct over *over)
{
	return conversation->call.broadcast && conversation->call.incoming &&
	       over->urgency == URGENCY_NORMAL;
}

static void advance(void *data)
{
	struct conversation *conversation = data;
	struct uplink *uplink = &conversation->uplink;
	bool in_call = conversation->call.state == CALL_UP;
	struct over *over, *next;

	if (uplink->state == UPLINK_SENDING && send_due(conversation))
		return;
	llist_for_each_entry_safe(over, next, &uplink->queue.overs, in_queue) {
		if (in_call && !over->discarding && is_barred_by_broadcast(conversation, over))
			give_up(conversation, over,
				"only its originator may talk in a broadcast call", TONE_BUSY);
		if (over_is_done(over))
			finish(conversation, over);
	}
	over = over_queue_next(&uplink->queue);
	if (over == uplink->current)
		return;
	let_go(conversation);
	if (over && in_call && !conversation->call.leave_reason)
		ask(conversation, over);
}

static void on_timer(void *data)
{
	struct conversation *conversation = data;

	if (conversation->uplink.state == UPLINK_WAITING_TO_ASK)
		let_go(conversation);
	advance(conversation);
}

void bridge_uplink_reconsider(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;

	if (uplink->state == UPLINK_ASKING && conversation->call.state == CALL_UP)
		ask(conversation, uplink->current);
	advance(conversation);
}

void bridge_uplink_key_up(struct conversation *conversation, const struct link_talker *talker,
			  unsigned int held_ms)
{
	enum urgency urgency = urgency_for(conversation, talker->radio, talker->urgency);
	struct over *over =
		over_add(&conversation->uplink.queue, urgency, clock_now_ms() - held_ms);

	OSMO_STRLCPY_ARRAY(over->radio, talker->radio);
	over->signalled = talker->urgency;
	conversation->uplink.keyed = over;
	conversation->leg->ops->radio_seen(conversation->leg, over->radio);
	bridge_requests_for_speech(conversation, over->radio, urgency);
	/* After the request, whose transition gives the floor request its indicator. */
	clock_timer_start(&conversation->requests.timer, 0);
}

void bridge_uplink_talker_changed(struct conversation *conversation,
				  const struct link_talker *talker)
{
	struct over *over = conversation->uplink.keyed;
	enum urgency urgency;

	if (*talker->radio)
		OSMO_STRLCPY_ARRAY(over->radio, talker->radio);
	over->signalled = talker->urgency;
	urgency = urgency_for(conversation, over->radio, talker->urgency);
	over->urgency = urgency_max(over->urgency, urgency);
	conversation->leg->ops->radio_seen(conversation->leg, over->radio);
	/* Not the over's own urgency: the radio may have cancelled that since it keyed. */
	bridge_requests_for_speech(conversation, over->radio, urgency);
	clock_timer_start(&conversation->requests.timer, 0);
}

void bridge_uplink_urgency_only(struct conversation *conversation, const struct link_talker *talker)
{
	enum urgency urgency = urgency_for(conversation, talker->radio, talker->urgency);

	if (urgency == URGENCY_NORMAL)
		return;
	conversation->leg->ops->radio_seen(conversation->leg, talker->radio);
	bridge_requests_for_code(conversation, talker->radio,
				 urgency == URGENCY_EMERGENCY ? ASK_EMERGENCY : ASK_PERIL);
}

void bridge_uplink_audio(struct conversation *conversation, const struct audio_frame *frame)
{
	over_put(conversation->uplink.keyed, frame);
	if (conversation->uplink.state == UPLINK_SENDING)
		advance(conversation);
}

void bridge_uplink_unkey(struct conversation *conversation, const char *reason, unsigned int lost)
{
	struct over *over = conversation->uplink.keyed;

	conversation->uplink.keyed = NULL;
	over->open = false;
	over->lost = lost;
	if (!over->end_reason)
		over->end_reason = reason;
	advance(conversation);
}

void bridge_uplink_granted(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;

	if (uplink->state != UPLINK_ASKING)
		return;
	uplink->state = UPLINK_SENDING;
	over_start_sending(uplink->current, 0);
	bridge_log_talk_started(conversation, uplink->current);
	advance(conversation);
}

void bridge_uplink_lost(struct conversation *conversation, enum floor_loss loss, const char *reason)
{
	struct uplink *uplink = &conversation->uplink;
	struct over *over = uplink->current;

	if (uplink->state != UPLINK_ASKING && uplink->state != UPLINK_SENDING)
		return;
	over_stop_sending(over);
	uplink->state = UPLINK_WAITING_TO_ASK;
	clock_timer_start(&uplink->timer, ASK_AGAIN_MS);
	if (talker_of(conversation, over).urgency == URGENCY_NORMAL) {
		over->end_reason = "the floor was lost";
		give_up(conversation, over, reason,
			loss == FLOOR_LOSS_UNANSWERED ? TONE_FAILURE : TONE_BUSY);
	} else if (!over->denial_logged) {
		over->denial_logged = true;
		bridge_log_talk_denied(conversation, over, reason, true);
	}
	advance(conversation);
}

void bridge_uplink_queued(struct conversation *conversation, unsigned int position)
{
	char reason[64] = "queued for the floor";

	if (position && position < FLOOR_NOT_QUEUED)
		snprintf(reason, sizeof(reason), "queued for the floor, in place %u", position);
	if (conversation->uplink.current)
		bridge_log_talk_waiting(conversation, conversation->uplink.current, reason);
}

void bridge_uplink_floor_idle(struct conversation *conversation)
{
	if (conversation->uplink.state == UPLINK_WAITING_TO_ASK)
		on_timer(conversation);
}

static void redial(struct conversation *conversation)
{
	struct over *over;

	llist_for_each_entry(over, &conversation->uplink.queue.overs, in_queue) {
		if (!over->discarding && !over_is_done(over))
			bridge_requests_for_speech(
				conversation, over->radio,
				over->urgency
					? urgency_for(conversation, over->radio, over->signalled)
					: URGENCY_NORMAL);
	}
}

void bridge_uplink_call_ended(struct conversation *conversation)
{
	struct over *over = conversation->uplink.current;

	let_go(conversation);
	if (over && !over->discarding && ++over->ended_calls == MAX_ENDED_CALLS)
		give_up(conversation, over, "each call that was made for it ended", TONE_FAILURE);
	advance(conversation);
	redial(conversation);
}

void bridge_uplink_call_failed(struct conversation *conversation, const char *radio,
			       const char *reason)
{
	struct over *over;

	llist_for_each_entry(over, &conversation->uplink.queue.overs, in_queue) {
		if (!over->discarding && !strcmp(over->radio, radio))
			give_up(conversation, over, reason, TONE_FAILURE);
	}
	advance(conversation);
}

void bridge_uplink_init(struct conversation *conversation)
{
	const struct config *config = conversation->bridge->config;
	struct uplink *uplink = &conversation->uplink;

	over_queue_init(&uplink->queue, conversation, config->speech_buffer_ms,
			config->speech_max_age_ms, advance, conversation);
	osmo_timer_setup(&uplink->timer, on_timer, conversation);
}

void bridge_uplink_close(struct conversation *conversation)
{
	struct over *over, *next;

	let_go(conversation);
	llist_for_each_entry_safe(over, next, &conversation->uplink.queue.overs, in_queue) {
		over->end_reason = conversation->bridge->closing_reason;
		bridge_log_talk_finished(conversation, over);
		over_free(over);
	}
}
