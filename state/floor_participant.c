#include "state/floor_participant.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "state/clock.h"

/* How often a queued request asks for its position, to learn that the server still holds it. */
#define QUEUE_POLL_MS 5000

struct floor_participant {
	enum floor_state state;
	const struct floor_timers *timers;
	const struct floor_participant_events *events;
	void *user;
	bool queueing;
	bool overridden; /* another user talks too, on a dual floor */

	bool wanted;
	struct floor_claim claim; /* what the user wants */
	struct floor_claim asked; /* what the server was last asked for */

	struct osmo_timer_list retry; /* T100, T101 or T104, by the state */
	unsigned int attempt;	      /* C100, C101 or C104 */
	struct osmo_timer_list t103;
};

/* The causes of a Floor Deny, in words (8.2.6.2). */
static const struct value_string deny_causes[] = {
	{ 1, "another user has the floor" },
	{ 2, "internal error in the floor control server" },
	{ 3, "there is only one participant" },
	{ 4, "the retry-after time is not over" },
	{ 5, "receive only" },
	{ 6, "no resources" },
	{ 7, "the queue is full" },
	{ 0, NULL },
};

/* The causes of a Floor Revoke, in words (8.2.10.2). */
static const struct value_string revoke_causes[] = {
	{ 1, "only one participant is left" },
	{ 2, "talked too long" },
	{ 3, "no permission to send" },
	{ 4, "pre-empted" },
	{ 6, "no resources" },
	{ 7, "revoked by another user" },
	{ 0, NULL },
};

/* Sends, or sends again, the message that the state waits to have answered. */
static void transmit(struct floor_participant *floor)
{
	struct floor_msg msg = { .fields = FLOOR_HAS(USER_ID) | FLOOR_HAS(INDICATOR),
				 .indicator = floor->asked.indicator,
				 .priority = floor->asked.priority };
	uint32_t timeout_ms;

	OSMO_STRLCPY_ARRAY(msg.user_id, floor->asked.user_id);
	if (floor->state == FLOOR_PENDING_REQUEST) {
		msg.type = FLOOR_REQUEST;
		msg.fields |=
			FLOOR_HAS(LOCATION) | (floor->asked.has_priority ? FLOOR_HAS(PRIORITY) : 0);
		timeout_ms = floor->timers->t101_ms;
	} else if (floor->state == FLOOR_PENDING_RELEASE) {
		msg.type = FLOOR_RELEASE;
		timeout_ms = floor->timers->t100_ms;
	} else {
		msg.type = FLOOR_QUEUE_POSITION_REQUEST;
		msg.fields = FLOOR_HAS(USER_ID);
		timeout_ms = floor->timers->t104_ms;
	}
	if (!*msg.user_id)
		msg.fields &= ~FLOOR_HAS(USER_ID);
	floor->attempt++;
	clock_timer_start(&floor->retry, timeout_ms);
	floor->events->send(floor->user, &msg);
}

static void enter(struct floor_participant *floor, enum floor_state state)
{
	floor->state = state;
	floor->attempt = 0;
	floor->overridden = false;
	osmo_timer_del(&floor->retry);
}

static void send_request(struct floor_participant *floor)
{
	floor->asked = floor->claim;
	enter(floor, FLOOR_PENDING_REQUEST);
	transmit(floor);
}

static void send_release(struct floor_participant *floor)
{
	enter(floor, FLOOR_PENDING_RELEASE);
	transmit(floor);
}

/* Takes the one step, if any, that leads from the present state towards what the user wants. */
static void pursue(struct floor_participant *floor)
{
	if (floor->state == FLOOR_START_STOP || floor->state == FLOOR_PENDING_RELEASE)
		return;
	if (floor->state == FLOOR_NO_PERMISSION) {
		if (floor->wanted)
			send_request(floor); /* 6.2.4.3.5 */
	} else if (!floor->wanted || strcmp(floor->claim.user_id, floor->asked.user_id) != 0) {
		send_release(floor); /* 6.2.4.4.8, 6.2.4.5.3, 6.2.4.9 */
	} else if (floor->state != FLOOR_HAS_PERMISSION &&
		   floor->claim.priority > floor->asked.priority) {
		send_request(floor); /* the waiting request has become more urgent */
	}
}

static void lose(struct floor_participant *floor, enum floor_loss loss, const char *reason)
{
	floor->wanted = false;
	floor->events->lost(floor->user, loss, reason);
}

static void lose_by(struct floor_participant *floor, const struct floor_msg *msg)
{
	bool denied = msg->type == FLOOR_DENY;
	const char *text =
		get_value_string_or_null(denied ? deny_causes : revoke_causes, msg->cause);
	char reason[FLOOR_TEXT_SIZE + 96];

	snprintf(reason, sizeof(reason), "Floor %s, cause %u: %s%s%s", denied ? "Deny" : "Revoke",
		 msg->cause, text ? text : "other reason", *msg->phrase ? "; " : "", msg->phrase);
	lose(floor, denied ? FLOOR_LOSS_DENIED : FLOOR_LOSS_REVOKED, reason);
}

static void show_talker(struct floor_participant *floor, const struct floor_msg *msg)
{
	clock_timer_start(&floor->t103, floor->timers->t103_ms);
	floor->events->taken(floor->user, msg);
}

static void show_idle(struct floor_participant *floor, const struct floor_msg *msg)
{
	(void)msg;
	osmo_timer_del(&floor->t103);
	floor->events->idle(floor->user);
}

static void take_grant(struct floor_participant *floor, const struct floor_msg *msg)
{
	enter(floor, FLOOR_HAS_PERMISSION);
	osmo_timer_del(&floor->t103);
	floor->events->granted(floor->user, msg);
}

static void give_back(struct floor_participant *floor, const struct floor_msg *msg)
{
	(void)msg;
	send_release(floor);
}

static void take_deny(struct floor_participant *floor, const struct floor_msg *msg)
{
	enter(floor, FLOOR_NO_PERMISSION);
	lose_by(floor, msg);
}

static void take_revoke(struct floor_participant *floor, const struct floor_msg *msg)
{
	send_release(floor);
	lose_by(floor, msg);
}

static void take_queue_info(struct floor_participant *floor, const struct floor_msg *msg)
{
	bool was_queued = floor->state == FLOOR_QUEUED;

	if (msg->queue_position == FLOOR_NOT_QUEUED) {
		/* While a request is pending, T101 asks again. */
		if (was_queued)
			enter(floor, FLOOR_NO_PERMISSION);
		return;
	}
	enter(floor, FLOOR_QUEUED);
	clock_timer_start(&floor->retry, QUEUE_POLL_MS);
	if (!was_queued)
		floor->events->queued(floor->user, msg->queue_position);
}

static void taken_while_asking(struct floor_participant *floor, const struct floor_msg *msg)
{
	bool urgent = floor_indicator_urgency(floor->asked.indicator) != URGENCY_NORMAL;

	show_talker(floor, msg);
	/* A request that may yet be queued, or pre-empt, still has its own answer coming. */
	if (floor->queueing || urgent)
		return;
	enter(floor, FLOOR_NO_PERMISSION);
	lose(floor, FLOOR_LOSS_DENIED, "another user took the floor first");
}

static void taken_while_talking(struct floor_participant *floor, const struct floor_msg *msg)
{
	if (msg->indicator & FLOOR_BIT_DUAL) {
		floor->overridden = true;
		show_talker(floor, msg);
	}
}

static void idle_while_talking(struct floor_participant *floor, const struct floor_msg *msg)
{
	if (floor->overridden) {
		floor->overridden = false;
		show_idle(floor, msg);
	}
}

static void end_by_idle(struct floor_participant *floor, const struct floor_msg *msg)
{
	enter(floor, FLOOR_NO_PERMISSION);
	show_idle(floor, msg);
}

static void end_by_taken(struct floor_participant *floor, const struct floor_msg *msg)
{
	enter(floor, FLOOR_NO_PERMISSION);
	show_talker(floor, msg);
}

/* A message with no row in the present state is dropped, unacknowledged (6.2.4.1). */
static const struct row {
	enum floor_state state;
	enum floor_msg_type received;
	void (*action)(struct floor_participant *floor, const struct floor_msg *msg);
} rows[] = {
	{ FLOOR_NO_PERMISSION, FLOOR_IDLE, show_idle },	   /* 6.2.4.3.2 */
	{ FLOOR_NO_PERMISSION, FLOOR_TAKEN, show_talker }, /* 6.2.4.3.3 */
	/* Ours: a grant that nobody waits for would block the group until the server's T1. */
	{ FLOOR_NO_PERMISSION, FLOOR_GRANTED, give_back },

	{ FLOOR_PENDING_REQUEST, FLOOR_GRANTED, take_grant },		       /* 6.2.4.4.2 */
	{ FLOOR_PENDING_REQUEST, FLOOR_DENY, take_deny },		       /* 6.2.4.4.4 */
	{ FLOOR_PENDING_REQUEST, FLOOR_QUEUE_POSITION_INFO, take_queue_info }, /* 6.2.4.4.9 */
	{ FLOOR_PENDING_REQUEST, FLOOR_TAKEN, taken_while_asking },	       /* 6.2.4.4.11 */
	{ FLOOR_PENDING_REQUEST, FLOOR_IDLE, show_idle },     /* ours: ends the over being heard */
	{ FLOOR_PENDING_REQUEST, FLOOR_REVOKE, take_revoke }, /* ours: the grant was lost */

	{ FLOOR_HAS_PERMISSION, FLOOR_REVOKE, take_revoke },	    /* 6.2.4.5.4 */
	{ FLOOR_HAS_PERMISSION, FLOOR_GRANTED, take_grant },	    /* 6.2.4.5.5 */
	{ FLOOR_HAS_PERMISSION, FLOOR_IDLE, idle_while_talking },   /* 6.2.4.5.7 */
	{ FLOOR_HAS_PERMISSION, FLOOR_TAKEN, taken_while_talking }, /* 6.2.4.5.8 */

	{ FLOOR_PENDING_RELEASE, FLOOR_IDLE, end_by_idle },   /* 6.2.4.6.4 */
	{ FLOOR_PENDING_RELEASE, FLOOR_TAKEN, end_by_taken }, /* 6.2.4.6.5 */
	{ FLOOR_PENDING_RELEASE, FLOOR_REVOKE, NULL },	      /* 6.2.4.6.7 */
	{ FLOOR_PENDING_RELEASE, FLOOR_GRANTED, NULL },	      /* 6.2.4.6.8 */

	/* 6.2.4.9. The speech is waiting, so a grant is accepted at once and T132 never runs. */
	{ FLOOR_QUEUED, FLOOR_GRANTED, take_grant },
	{ FLOOR_QUEUED, FLOOR_TAKEN, show_talker },
	{ FLOOR_QUEUED, FLOOR_DENY, take_deny },
	{ FLOOR_QUEUED, FLOOR_IDLE, end_by_idle },
	{ FLOOR_QUEUED, FLOOR_QUEUE_POSITION_INFO, take_queue_info },
	{ FLOOR_QUEUED, FLOOR_REVOKE, take_revoke }, /* ours: the grant was lost */
};

void floor_participant_receive(struct floor_participant *floor, const struct floor_msg *msg)
{
	for (const struct row *row = rows; row < rows + ARRAY_SIZE(rows); row++) {
		if (row->state != floor->state || row->received != msg->type)
			continue;
		if (msg->ack_wanted) {
			struct floor_msg ack = { .type = FLOOR_ACK,
						 .fields = FLOOR_HAS(SOURCE) |
							   FLOOR_HAS(MESSAGE_TYPE),
						 .source = FLOOR_SOURCE_PARTICIPANT,
						 .acked_type = msg->type };

			floor->events->send(floor->user, &ack);
		}
		if (row->action)
			row->action(floor, msg);
		pursue(floor);
		return;
	}
}

bool floor_participant_listens(const struct floor_participant *floor)
{
	return floor->state != FLOOR_START_STOP &&
	       (floor->state != FLOOR_HAS_PERMISSION || floor->overridden);
}

bool floor_participant_media(struct floor_participant *floor)
{
	if (!floor_participant_listens(floor))
		return false;
	/* 6.2.4.3.4, 6.2.4.4.7, 6.2.4.6.6, 6.2.4.9 */
	clock_timer_start(&floor->t103, floor->timers->t103_ms);
	return true;
}

/* 6.2.4.3.6 */
static void on_t103(void *data)
{
	struct floor_participant *floor = data;
	int64_t left_ms = 0;

	if (floor->events->last_speech_ms)
		left_ms = floor->events->last_speech_ms(floor->user) + floor->timers->t103_ms -
			  clock_now_ms();
	if (left_ms > 0)
		clock_timer_start(&floor->t103, left_ms);
	else
		show_idle(floor, NULL);
}

static void on_retry(void *data)
{
	struct floor_participant *floor = data;
	enum floor_state state = floor->state;

	if (floor->attempt < floor->timers->attempts) {
		transmit(floor); /* 6.2.4.4.5, 6.2.4.6.2, 6.2.4.9 */
		if (state == FLOOR_PENDING_REQUEST && floor->attempt == 2)
			floor->events->slow(floor->user);
		return;
	}
	if (state == FLOOR_QUEUED)
		send_release(floor); /* 6.2.4.9 */
	else
		enter(floor, FLOOR_NO_PERMISSION); /* 6.2.4.4.6, 6.2.4.6.3 */
	if (state != FLOOR_PENDING_RELEASE)
		lose(floor, FLOOR_LOSS_UNANSWERED, "the floor control server did not answer");
	pursue(floor);
}

/* 6.2.4.2.2 */
void floor_participant_start(struct floor_participant *floor, const struct floor_start *start)
{
	floor->queueing = start->queueing;
	enter(floor, start->implicit ? FLOOR_PENDING_REQUEST : FLOOR_NO_PERMISSION);
	if (start->implicit) {
		floor->asked = *start->implicit;
		floor->attempt = 1;
		clock_timer_start(&floor->retry, floor->timers->t101_ms);
		if (start->granted && floor->wanted &&
		    !strcmp(floor->claim.user_id, floor->asked.user_id))
			take_grant(floor, NULL);
	}
	pursue(floor);
}

void floor_participant_press(struct floor_participant *floor, const struct floor_claim *claim)
{
	floor->wanted = true;
	floor->claim = *claim;
	pursue(floor);
}

void floor_participant_release(struct floor_participant *floor)
{
	floor->wanted = false;
	pursue(floor);
}

enum floor_state floor_participant_state(const struct floor_participant *floor)
{
	return floor->state;
}

/* 6.2.4.7.2, 6.2.4.8.2 */
static int floor_destroy(struct floor_participant *floor)
{
	osmo_timer_del(&floor->retry);
	osmo_timer_del(&floor->t103);
	return 0;
}

struct floor_participant *floor_participant_new(void *ctx, const struct floor_timers *timers,
						const struct floor_participant_events *events,
						void *user)
{
	struct floor_participant *floor = talloc_zero(ctx, struct floor_participant);

	OSMO_ASSERT(floor);
	floor->timers = timers;
	floor->events = events;
	floor->user = user;
	osmo_timer_setup(&floor->retry, on_retry, floor);
	osmo_timer_setup(&floor->t103, on_t103, floor);
	talloc_set_destructor(floor, floor_destroy);
	return floor;
}
