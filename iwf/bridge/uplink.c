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
static enum urgency urgency_for(struct talkgroup *talkgroup, const char *radio,
				enum urgency signalled)
{
	static const unsigned int needed[] = { 0, RIGHT_IMMINENT_PERIL, RIGHT_EMERGENCY };
	enum call_type type = talkgroup->config->call_type;
	unsigned int rights = radio_rights(talkgroup->bridge->config, radio);
	enum urgency urgency = signalled;

	/* TS 24.379 G.1: while MES is set, every call that the user starts is an emergency call. */
	if (priority_roster_get(priority_group_roster(talkgroup->priority), radio).mes)
		return URGENCY_EMERGENCY;
	if (type == CALL_TYPE_EMERGENCY)
		urgency = URGENCY_EMERGENCY;
	else if (type == CALL_TYPE_IMMINENT_PERIL)
		urgency = urgency_max(urgency, URGENCY_IMMINENT_PERIL);
	if ((rights & needed[urgency]) == needed[urgency])
		return urgency;
	talkgroup_log(talkgroup, LEVEL_ERROR, "priority.refused",
		      LOG_TEXT("radio", radio_label(radio)),
		      LOG_TEXT("reason",
			       urgency == URGENCY_EMERGENCY
				       ? "the radio's Rights do not allow an emergency call"
				       : "the radio's Rights do not allow an imminent peril call"));
	return URGENCY_NORMAL;
}

static struct leg_talker talker_of(const struct talkgroup *talkgroup, const struct over *over)
{
	enum urgency level = priority_group_level(talkgroup->priority, over->radio);

	/* G.3: in a group's emergency every participant has its priority. */
	return (struct leg_talker){ over->radio, urgency_max(over->urgency, level), level };
}

bool uplink_talker(const struct talkgroup *talkgroup, const char *radio, struct leg_talker *talker)
{
	const struct over *over;

	llist_for_each_entry(over, &talkgroup->uplink.queue.overs, in_queue) {
		if (!over->discarding && !over_is_done(over) && !strcmp(over->radio, radio)) {
			*talker = talker_of(talkgroup, over);
			return true;
		}
	}
	return false;
}

static void let_go(struct talkgroup *talkgroup)
{
	struct uplink *uplink = &talkgroup->uplink;
	bool has_claim = uplink->state == UPLINK_ASKING || uplink->state == UPLINK_SENDING;

	if (uplink->current)
		over_stop_sending(uplink->current);
	uplink->state = UPLINK_IDLE;
	uplink->current = NULL;
	osmo_timer_del(&uplink->timer);
	if (has_claim && talkgroup->call.state == CALL_UP)
		talkgroup->leg->ops->floor_release(talkgroup->leg);
}

static void finish(struct talkgroup *talkgroup, struct over *over)
{
	enum tone tone = over->dropped && !over->apology ? TONE_FAILURE : over->apology;
	const struct call *call = &talkgroup->call;
	bool spoke = over->announced;

	if (over == talkgroup->uplink.current)
		let_go(talkgroup);
	talk_log_finished(talkgroup, over);
	over_free(over);
	if (tone != TONE_NONE)
		downlink_tone(talkgroup, tone);
	/* TS 24.380 6.2.4.6.4: a broadcast call is one over long. If that was denied, nobody else
	 * may talk until the call ends. */
	if ((spoke || llist_empty(&talkgroup->uplink.queue.overs)) && call->state == CALL_UP &&
	    call->broadcast && !call->incoming)
		call_leave_soon(talkgroup, "the broadcast is over");
	call_used(talkgroup);
}

static void give_up(struct talkgroup *talkgroup, struct over *over, const char *reason,
		    enum tone tone)
{
	talk_log_denied(talkgroup, over, reason, false);
	over->apology = tone;
	over_discard(over);
}

static void ask(struct talkgroup *talkgroup, struct over *over)
{
	struct leg_talker talker = talker_of(talkgroup, over);

	talkgroup->uplink.state = UPLINK_ASKING;
	talkgroup->uplink.current = over;
	osmo_timer_del(&talkgroup->uplink.timer);
	talkgroup->leg->ops->floor_request(talkgroup->leg, &talker);
}

/* Sends what is due. Returns false when the over has been sent to its end. */
static bool send_due(struct talkgroup *talkgroup)
{
	struct uplink *uplink = &talkgroup->uplink;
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
		talkgroup->leg->ops->audio(talkgroup->leg, &frame);
	}
}

static bool is_barred_by_broadcast(const struct talkgroup *talkgroup, const struct over *over)
{
	return talkgroup->call.broadcast && talkgroup->call.incoming &&
	       over->urgency == URGENCY_NORMAL;
}

static void advance(void *data)
{
	struct talkgroup *talkgroup = data;
	struct uplink *uplink = &talkgroup->uplink;
	bool in_call = talkgroup->call.state == CALL_UP;
	struct over *over, *next;

	if (uplink->state == UPLINK_SENDING && send_due(talkgroup))
		return;
	llist_for_each_entry_safe(over, next, &uplink->queue.overs, in_queue) {
		if (in_call && !over->discarding && is_barred_by_broadcast(talkgroup, over))
			give_up(talkgroup, over, "only its originator may talk in a broadcast call",
				TONE_BUSY);
		if (over_is_done(over))
			finish(talkgroup, over);
	}
	over = over_queue_next(&uplink->queue);
	if (over == uplink->current)
		return;
	let_go(talkgroup);
	if (over && in_call && !talkgroup->call.leave_reason)
		ask(talkgroup, over);
}

static void on_timer(void *data)
{
	struct talkgroup *talkgroup = data;

	if (talkgroup->uplink.state == UPLINK_WAITING_TO_ASK)
		let_go(talkgroup);
	advance(talkgroup);
}

void uplink_reconsider(struct talkgroup *talkgroup)
{
	struct uplink *uplink = &talkgroup->uplink;

	if (uplink->state == UPLINK_ASKING && talkgroup->call.state == CALL_UP)
		ask(talkgroup, uplink->current);
	advance(talkgroup);
}

void uplink_key_up(struct talkgroup *talkgroup, const struct link_talker *talker,
		   unsigned int held_ms)
{
	enum urgency urgency = urgency_for(talkgroup, talker->radio, talker->urgency);
	struct over *over = over_add(&talkgroup->uplink.queue, urgency, clock_now_ms() - held_ms);

	OSMO_STRLCPY_ARRAY(over->radio, talker->radio);
	over->signalled = talker->urgency;
	talkgroup->uplink.keyed = over;
	talkgroup->leg->ops->radio_seen(talkgroup->leg, over->radio);
	requests_for_speech(talkgroup, over->radio, urgency);
	/* After the request, whose transition gives the floor request its indicator. */
	clock_timer_start(&talkgroup->requests.timer, 0);
}

void uplink_talker_changed(struct talkgroup *talkgroup, const struct link_talker *talker)
{
	struct over *over = talkgroup->uplink.keyed;
	enum urgency urgency;

	if (*talker->radio)
		OSMO_STRLCPY_ARRAY(over->radio, talker->radio);
	over->signalled = talker->urgency;
	urgency = urgency_for(talkgroup, over->radio, talker->urgency);
	over->urgency = urgency_max(over->urgency, urgency);
	talkgroup->leg->ops->radio_seen(talkgroup->leg, over->radio);
	/* Not the over's own urgency: the radio may have cancelled that since it keyed. */
	requests_for_speech(talkgroup, over->radio, urgency);
	clock_timer_start(&talkgroup->requests.timer, 0);
}

void uplink_urgency_only(struct talkgroup *talkgroup, const struct link_talker *talker)
{
	enum urgency urgency = urgency_for(talkgroup, talker->radio, talker->urgency);

	if (urgency == URGENCY_NORMAL)
		return;
	talkgroup->leg->ops->radio_seen(talkgroup->leg, talker->radio);
	requests_for_code(talkgroup, talker->radio,
			  urgency == URGENCY_EMERGENCY ? ASK_EMERGENCY : ASK_PERIL);
}

void uplink_audio(struct talkgroup *talkgroup, const struct audio_frame *frame)
{
	over_put(talkgroup->uplink.keyed, frame);
	if (talkgroup->uplink.state == UPLINK_SENDING)
		advance(talkgroup);
}

void uplink_unkey(struct talkgroup *talkgroup, const char *reason, unsigned int lost)
{
	struct over *over = talkgroup->uplink.keyed;

	talkgroup->uplink.keyed = NULL;
	over->open = false;
	over->lost = lost;
	if (!over->end_reason)
		over->end_reason = reason;
	advance(talkgroup);
}

void uplink_granted(struct talkgroup *talkgroup)
{
	struct uplink *uplink = &talkgroup->uplink;

	if (uplink->state != UPLINK_ASKING)
		return;
	uplink->state = UPLINK_SENDING;
	over_start_sending(uplink->current, 0);
	talk_log_started(talkgroup, uplink->current);
	advance(talkgroup);
}

void uplink_lost(struct talkgroup *talkgroup, enum floor_loss loss, const char *reason)
{
	struct uplink *uplink = &talkgroup->uplink;
	struct over *over = uplink->current;

	if (uplink->state != UPLINK_ASKING && uplink->state != UPLINK_SENDING)
		return;
	over_stop_sending(over);
	uplink->state = UPLINK_WAITING_TO_ASK;
	clock_timer_start(&uplink->timer, ASK_AGAIN_MS);
	if (talker_of(talkgroup, over).urgency == URGENCY_NORMAL) {
		over->end_reason = "the floor was lost";
		give_up(talkgroup, over, reason,
			loss == FLOOR_LOSS_UNANSWERED ? TONE_FAILURE : TONE_BUSY);
	} else if (!over->denial_logged) {
		over->denial_logged = true;
		talk_log_denied(talkgroup, over, reason, true);
	}
	advance(talkgroup);
}

void uplink_queued(struct talkgroup *talkgroup, unsigned int position)
{
	char reason[64] = "queued for the floor";

	if (position && position < FLOOR_NOT_QUEUED)
		snprintf(reason, sizeof(reason), "queued for the floor, in place %u", position);
	if (talkgroup->uplink.current)
		talk_log_waiting(talkgroup, talkgroup->uplink.current, reason);
}

void uplink_floor_idle(struct talkgroup *talkgroup)
{
	if (talkgroup->uplink.state == UPLINK_WAITING_TO_ASK)
		on_timer(talkgroup);
}

static void redial(struct talkgroup *talkgroup)
{
	struct over *over;

	llist_for_each_entry(over, &talkgroup->uplink.queue.overs, in_queue) {
		if (!over->discarding && !over_is_done(over))
			requests_for_speech(
				talkgroup, over->radio,
				over->urgency ? urgency_for(talkgroup, over->radio, over->signalled)
					      : URGENCY_NORMAL);
	}
}

void uplink_call_ended(struct talkgroup *talkgroup)
{
	struct over *over = talkgroup->uplink.current;

	let_go(talkgroup);
	if (over && !over->discarding && ++over->ended_calls == MAX_ENDED_CALLS)
		give_up(talkgroup, over, "each call that was made for it ended", TONE_FAILURE);
	advance(talkgroup);
	redial(talkgroup);
}

void uplink_call_failed(struct talkgroup *talkgroup, const char *radio, const char *reason)
{
	struct over *over;

	llist_for_each_entry(over, &talkgroup->uplink.queue.overs, in_queue) {
		if (!over->discarding && !strcmp(over->radio, radio))
			give_up(talkgroup, over, reason, TONE_FAILURE);
	}
	advance(talkgroup);
}

void uplink_init(struct talkgroup *talkgroup)
{
	const struct config *config = talkgroup->bridge->config;
	struct uplink *uplink = &talkgroup->uplink;

	over_queue_init(&uplink->queue, talkgroup, config->speech_buffer_ms,
			config->speech_max_age_ms, advance, talkgroup);
	osmo_timer_setup(&uplink->timer, on_timer, talkgroup);
}

void uplink_close(struct talkgroup *talkgroup)
{
	struct over *over, *next;

	let_go(talkgroup);
	llist_for_each_entry_safe(over, next, &talkgroup->uplink.queue.overs, in_queue) {
		over->end_reason = talkgroup->bridge->closing_reason;
		talk_log_finished(talkgroup, over);
		over_free(over);
	}
}
