/* Radios to MCPTT: a radio cannot wait for a grant, so its speech does (bridging rules 5 and 6). */
#include <stdio.h>

#include "iwf/bridge/call.h"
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

#define for_each_talk(talk, conversation) \
	llist_for_each_entry(talk, &(conversation)->uplink.talks, in_queue)

static struct leg_talker talker_of(const struct conversation *conversation, const struct talk *talk)
{
	const struct talker *talker = &talk->record.talker;
	enum urgency level = priority_group_level(conversation->priority, talker->radio);

	/* G.3: in a group's emergency every participant has its priority. */
	return (struct leg_talker){ talker->radio, urgency_max(talker->urgency, level), level };
}

struct talk *bridge_uplink_next(const struct conversation *conversation)
{
	struct talk *talk;

	for_each_talk(talk, conversation) {
		if (talk->state == TALK_WANTED)
			return talk;
	}
	return NULL;
}

bool bridge_uplink_talker(const struct conversation *conversation, const char *radio,
			  struct leg_talker *talker)
{
	const struct talk *talk;

	for_each_talk(talk, conversation) {
		if (talk->state == TALK_WANTED && !strcmp(talk->record.talker.radio, radio)) {
			*talker = talker_of(conversation, talk);
			return true;
		}
	}
	return false;
}

/* Stops sending, and gives up the floor or the request for it. */
static void let_go(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;
	bool has_claim = uplink->state == UPLINK_ASKING || uplink->state == UPLINK_SENDING;

	if (uplink->state == UPLINK_SENDING)
		talkpath_hold(conversation->talkpath);
	uplink->state = UPLINK_IDLE;
	uplink->current = NULL;
	osmo_timer_del(&uplink->timer);
	if (has_claim && conversation->call.state == CALL_UP)
		conversation->leg->ops->floor_release(conversation->leg);
}

/* Drops an over's speech. The radio hears the tone when it has unkeyed. */
static void give_up(struct conversation *conversation, struct talk *talk, const char *reason,
		    enum tone tone)
{
	bridge_log_talk_denied(conversation, TALK_FROM_RADIO, &talk->record, reason, false);
	talk->state = TALK_DISCARDED;
	talkpath_discard(conversation->talkpath, talk->number, tone);
}

static void ask(struct conversation *conversation, struct talk *talk)
{
	struct leg_talker talker = talker_of(conversation, talk);

	conversation->uplink.state = UPLINK_ASKING;
	conversation->uplink.current = talk;
	osmo_timer_del(&conversation->uplink.timer);
	conversation->leg->ops->floor_request(conversation->leg, &talker);
}

static bool is_barred_by_broadcast(const struct conversation *conversation, const struct talk *talk)
{
	return conversation->call.broadcast && conversation->call.incoming &&
	       talk->record.talker.urgency == URGENCY_NORMAL;
}

/* Asks for the floor for the over whose turn it is, unless one is being sent. */
static void advance(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;
	bool in_call = conversation->call.state == CALL_UP;
	struct talk *talk;

	if (uplink->state == UPLINK_SENDING && uplink->current->state != TALK_DISCARDED)
		return;
	for_each_talk(talk, conversation) {
		if (in_call && talk->state == TALK_WANTED &&
		    is_barred_by_broadcast(conversation, talk))
			give_up(conversation, talk,
				"only its originator may talk in a broadcast call", TONE_BUSY);
	}
	talk = bridge_uplink_next(conversation);
	if (talk == uplink->current)
		return;
	let_go(conversation);
	if (talk && in_call && !conversation->call.leave_reason)
		ask(conversation, talk);
}

static struct talk *talk_numbered(const struct conversation *conversation, unsigned int number)
{
	struct talk *talk;

	for_each_talk(talk, conversation) {
		if (talk->number == number)
			return talk;
	}
	return NULL;
}

void bridge_uplink_emptied(void *user, unsigned int number)
{
	struct talk *talk = talk_numbered(user, number);

	if (talk && talk->state == TALK_WANTED)
		talk->state = TALK_EMPTIED;
}

static void forget(struct conversation *conversation, struct talk *talk)
{
	struct uplink *uplink = &conversation->uplink;

	if (uplink->state == UPLINK_CLOSING)
		talk->record.end_reason = conversation->bridge->closing_reason;
	bridge_log_talk_finished(conversation, TALK_FROM_RADIO, &talk->record);
	if (talk == uplink->keyed) {
		uplink->keyed = NULL;
		llist_del(&conversation->in_receiving);
	}
	llist_del(&talk->in_queue);
	talloc_free(talk);
}

void bridge_uplink_finished(void *user, unsigned int number, const struct talk_record *counts)
{
	struct conversation *conversation = user;
	struct talk *talk = talk_numbered(conversation, number);
	const struct call *call = &conversation->call;
	bool spoke;

	if (!talk)
		return;
	spoke = talk->record.started;
	talk->record.sent = counts->sent;
	talk->record.dropped = counts->dropped;
	talk->record.drop_reason = counts->drop_reason;
	talk->record.ended_ms = counts->ended_ms;
	if (talk == conversation->uplink.current)
		let_go(conversation);
	forget(conversation, talk);
	if (conversation->uplink.state == UPLINK_CLOSING)
		return;
	/*
	 * TS 24.380 6.2.4.6.4: a broadcast call is one over long. If that was denied, nobody else
	 * may talk until the call ends.
	 */
	if ((spoke || llist_empty(&conversation->uplink.talks)) && call->state == CALL_UP &&
	    call->broadcast && !call->incoming)
		bridge_call_leave_soon(conversation, "the broadcast is over");
	bridge_call_used(conversation);
	advance(conversation);
}

static void ask_again(void *data)
{
	let_go(data);
	advance(data);
}

void bridge_uplink_reconsider(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;

	if (uplink->state == UPLINK_ASKING && conversation->call.state == CALL_UP)
		ask(conversation, uplink->current);
	advance(conversation);
}

/* Adds an over behind those that are as urgent, and never ahead of one that is being sent. */
static struct talk *add_talk(struct conversation *conversation, enum urgency urgency)
{
	struct talk *talk = talloc_zero(conversation, struct talk);
	struct uplink *uplink = &conversation->uplink;
	struct llist_head *before = uplink->talks.prev;

	OSMO_ASSERT(talk);
	for (; before != &uplink->talks; before = before->prev) {
		const struct talk *other = llist_entry(before, struct talk, in_queue);

		if ((other == uplink->current && uplink->state == UPLINK_SENDING) ||
		    other->record.talker.urgency >= urgency)
			break;
	}
	llist_add(&talk->in_queue, before);
	talk->number = ++uplink->talks_made;
	talk->record.talker.urgency = urgency;
	return talk;
}

void bridge_uplink_key_up(struct conversation *conversation, const struct link_talker *talker,
			  unsigned int held_ms)
{
	enum urgency urgency = urgency_for(conversation, talker->radio, talker->urgency);
	struct talk *talk = add_talk(conversation, urgency);

	OSMO_STRLCPY_ARRAY(talk->record.talker.radio, talker->radio);
	talk->record.began_ms = clock_now_ms() - held_ms;
	talk->signalled = talker->urgency;
	conversation->uplink.keyed = talk;
	talkpath_take(conversation->talkpath, talk->number, urgency, talk->record.began_ms);
	conversation->leg->ops->radio_seen(conversation->leg, talker->radio);
	bridge_requests_for_speech(conversation, talk->record.talker.radio, urgency);
	/* After the request, whose transition gives the floor request its indicator. */
	clock_timer_start(&conversation->requests.timer, 0);
}

void bridge_uplink_talker_changed(struct conversation *conversation,
				  const struct link_talker *talker)
{
	struct talk *talk = conversation->uplink.keyed;
	struct talker *known = &talk->record.talker;
	enum urgency urgency;

	if (*talker->radio)
		OSMO_STRLCPY_ARRAY(known->radio, talker->radio);
	talk->signalled = talker->urgency;
	urgency = urgency_for(conversation, known->radio, talker->urgency);
	known->urgency = urgency_max(known->urgency, urgency);
	talkpath_raise(conversation->talkpath, talk->number, known->urgency);
	conversation->leg->ops->radio_seen(conversation->leg, known->radio);
	/* Not the over's own urgency: the radio may have cancelled that since it keyed. */
	bridge_requests_for_speech(conversation, known->radio, urgency);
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

void bridge_uplink_unkey(struct conversation *conversation, const char *reason, unsigned int lost)
{
	struct talk *talk = conversation->uplink.keyed;

	conversation->uplink.keyed = NULL;
	talk->record.lost = lost;
	if (!talk->record.end_reason)
		talk->record.end_reason = reason;
	advance(conversation);
}

void bridge_uplink_granted(struct conversation *conversation)
{
	struct uplink *uplink = &conversation->uplink;
	struct talk *talk = uplink->current;

	if (uplink->state != UPLINK_ASKING)
		return;
	uplink->state = UPLINK_SENDING;
	talkpath_send(conversation->talkpath, talk->number);
	if (talk->record.started)
		return;
	talk->record.started = true;
	talk->record.started_ms = clock_now_ms();
	bridge_log_talk_started(conversation, TALK_FROM_RADIO, &talk->record);
}

void bridge_uplink_lost(struct conversation *conversation, enum floor_loss loss, const char *reason)
{
	struct uplink *uplink = &conversation->uplink;
	struct talk *talk = uplink->current;

	if (uplink->state != UPLINK_ASKING && uplink->state != UPLINK_SENDING)
		return;
	talkpath_hold(conversation->talkpath);
	uplink->state = UPLINK_WAITING_TO_ASK;
	clock_timer_start(&uplink->timer, ASK_AGAIN_MS);
	if (talker_of(conversation, talk).urgency == URGENCY_NORMAL) {
		talk->record.end_reason = "the floor was lost";
		give_up(conversation, talk, reason,
			loss == FLOOR_LOSS_UNANSWERED ? TONE_FAILURE : TONE_BUSY);
	} else {
		if (!talk->denial_logged)
			bridge_log_talk_denied(conversation, TALK_FROM_RADIO, &talk->record, reason,
					       true);
		talk->denial_logged = true;
	}
	advance(conversation);
}

void bridge_uplink_queued(struct conversation *conversation, unsigned int position)
{
	struct talk *talk = conversation->uplink.current;
	char reason[64] = "queued for the floor";

	if (!talk || talk->wait_logged)
		return;
	talk->wait_logged = true;
	if (position && position < FLOOR_NOT_QUEUED)
		snprintf(reason, sizeof(reason), "queued for the floor, in place %u", position);
	bridge_log_talk_waiting(conversation, TALK_FROM_RADIO, &talk->record, reason);
}

void bridge_uplink_floor_idle(struct conversation *conversation)
{
	if (conversation->uplink.state == UPLINK_WAITING_TO_ASK)
		ask_again(conversation);
}

static void redial(struct conversation *conversation)
{
	struct talk *talk;

	for_each_talk(talk, conversation) {
		const struct talker *talker = &talk->record.talker;

		if (talk->state == TALK_WANTED)
			bridge_requests_for_speech(
				conversation, talker->radio,
				talker->urgency
					? urgency_for(conversation, talker->radio, talk->signalled)
					: URGENCY_NORMAL);
	}
}

void bridge_uplink_call_ended(struct conversation *conversation)
{
	struct talk *talk = conversation->uplink.current;

	let_go(conversation);
	if (talk && talk->state == TALK_WANTED && ++talk->ended_calls == MAX_ENDED_CALLS)
		give_up(conversation, talk, "each call that was made for it ended", TONE_FAILURE);
	advance(conversation);
	redial(conversation);
}

void bridge_uplink_call_failed(struct conversation *conversation, const char *radio,
			       const char *reason)
{
	struct talk *talk;

	for_each_talk(talk, conversation) {
		if (talk->state == TALK_WANTED && !strcmp(talk->record.talker.radio, radio))
			give_up(conversation, talk, reason, TONE_FAILURE);
	}
	advance(conversation);
}

void bridge_uplink_init(struct conversation *conversation)
{
	INIT_LLIST_HEAD(&conversation->uplink.talks);
	osmo_timer_setup(&conversation->uplink.timer, ask_again, conversation);
}

void bridge_uplink_close(struct conversation *conversation)
{
	struct talk *talk, *next;

	let_go(conversation);
	conversation->uplink.state = UPLINK_CLOSING;
	talkpath_flush(conversation->talkpath, conversation->bridge->closing_reason);
	/* Any that are left are on a worker that is hung. */
	llist_for_each_entry_safe(talk, next, &conversation->uplink.talks, in_queue)
		forget(conversation, talk);
}
