#include "state/floor_server.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "state/clock.h"

/* How often, and how many times, a message is repeated: timers T7, T8 and T20, counters C7 and C20.
 */
#define REPEAT_MS 1000
#define SENDS 3
/* Speech and floor control use different ports, so the last packets may follow the end. */
#define STRAGGLE_MS 300
#define MAX_QUEUE 253
#define SOURCE_CONTROLLING 2

/* The causes of a Floor Deny (8.2.6.2) and of a Floor Revoke (8.2.10.2). */
enum cause {
	DENY_TAKEN = 1,
	DENY_RECEIVE_ONLY = 5,
	DENY_QUEUE_FULL = 7,
	REVOKE_TOO_LONG = 2,
	REVOKE_NO_PERMISSION = 3,
	REVOKE_PRE_EMPTED = 4,
};

struct floor_seat {
	struct llist_head in_server;
	struct llist_head in_queue;
	struct floor_server *server;
	struct floor_seat_setup setup;
	char talker[FLOOR_TEXT_SIZE];
	uint8_t asked;
	struct floor_rank rank;
	int64_t scold_ms; /* speech without permission draws no Floor Revoke before this */
};

struct floor_server {
	const struct floor_server_timers *timers;
	const struct floor_server_events *events;
	void *user;
	bool open;
	uint16_t indicator;
	uint16_t sequence;
	struct llist_head seats;
	struct llist_head queue;

	struct floor_seat *holder;
	uint16_t revoked;	 /* the cause, in "pending Floor Revoke" */
	bool speech_began;	 /* the holder has sent some */
	int64_t speech_began_ms; /* when the holder's speech began */
	unsigned int sends;	 /* of the Floor Idle or Floor Granted */
	struct osmo_timer_list t1;
	struct osmo_timer_list limit; /* T4 while idle, T2 while taken, T3 while revoked */
	struct osmo_timer_list repeat;
};

static void send_to(const struct floor_seat *seat, struct floor_msg *msg)
{
	const struct floor_server *server = seat->server;

	msg->indicator = server->indicator | (seat->setup.queueing ? FLOOR_BIT_QUEUEING : 0);
	if (msg->type != FLOOR_ACK)
		msg->fields |= FLOOR_HAS(INDICATOR);
	server->events->send(seat->setup.user, msg);
}

static void send_cause(const struct floor_seat *seat, enum floor_msg_type type, uint16_t cause)
{
	send_to(seat, &(struct floor_msg){
			      .type = type, .fields = FLOOR_HAS(REJECT_CAUSE), .cause = cause });
}

/* A request that is denied does not stay in the queue. */
static void deny(struct floor_seat *seat, uint16_t cause)
{
	llist_del_init(&seat->in_queue);
	send_cause(seat, FLOOR_DENY, cause);
}

/* Grants the floor, for what is left of T2 (6.3.4.4.8). */
static uint16_t seconds_left(const struct floor_server *server)
{
	int64_t left_ms = server->timers->t2_ms;

	if (server->speech_began && !server->holder->setup.untimed)
		left_ms -= clock_now_ms() - server->speech_began_ms;
	return OSMO_MIN(OSMO_MAX(left_ms / 1000, 1), UINT16_MAX);
}

/* Tells a participant how the floor stands. */
static void send_state(const struct floor_seat *seat)
{
	const struct floor_server *server = seat->server;
	struct floor_msg msg = { .type = FLOOR_IDLE,
				 .fields = FLOOR_HAS(SEQUENCE),
				 .sequence = server->sequence };

	if (!server->open)
		return;
	if (server->holder == seat) {
		msg.type = FLOOR_GRANTED;
		msg.fields = FLOOR_HAS(DURATION) | FLOOR_HAS(PRIORITY);
		msg.duration_s = seconds_left(server);
		msg.priority = seat->rank.priority;
	} else if (server->holder) {
		msg.type = FLOOR_TAKEN;
		msg.fields |= FLOOR_HAS(GRANTED_PARTY) | FLOOR_HAS(PERMISSION);
		msg.permission = !(server->indicator & FLOOR_BIT_BROADCAST);
		OSMO_STRLCPY_ARRAY(msg.granted_party, server->holder->talker);
	}
	send_to(seat, &msg);
}

static void send_state_to_all(const struct floor_server *server)
{
	const struct floor_seat *seat;

	llist_for_each_entry(seat, &server->seats, in_server) {
		if (seat != server->holder)
			send_state(seat);
	}
	if (server->holder)
		send_state(server->holder);
}

static void send_position(const struct floor_seat *seat)
{
	struct floor_msg msg = { .type = FLOOR_QUEUE_POSITION_INFO,
				 .fields = FLOOR_HAS(QUEUE_INFO),
				 .queue_position = FLOOR_NOT_QUEUED,
				 .queue_priority = seat->rank.priority };
	const struct floor_seat *other;
	unsigned int position = 0;

	llist_for_each_entry(other, &seat->server->queue, in_queue) {
		position++;
		if (other == seat)
			msg.queue_position = OSMO_MIN(position, MAX_QUEUE);
	}
	send_to(seat, &msg);
}

static bool pre_empts(const struct floor_seat *seat)
{
	const struct floor_seat *holder = seat->server->holder;

	return holder && seat->rank.standing > holder->rank.standing;
}

/* Without queueing, a seat waits only for the floor to open or for a talker that it pre-empts. */
static bool may_wait(const struct floor_seat *seat)
{
	return seat->setup.queueing || !seat->server->holder || pre_empts(seat);
}

/* Passes the floor to the first in the queue, or to nobody (6.3.4.3.2 and 6.3.4.4.2). */
static void hand_on(struct floor_server *server)
{
	struct floor_seat *seat, *after;
	struct floor_seat *next =
		llist_first_entry_or_null(&server->queue, struct floor_seat, in_queue);

	if (server->holder)
		server->holder->scold_ms = clock_now_ms() + STRAGGLE_MS;
	if (next)
		llist_del_init(&next->in_queue);
	server->holder = next;
	server->revoked = 0;
	server->speech_began = false;
	server->sends = 1;
	server->sequence++;
	clock_timer_start(&server->t1, next ? server->timers->t1_ms : CLOCK_NEVER);
	clock_timer_start(&server->limit, next ? CLOCK_NEVER : server->timers->t4_ms);
	clock_timer_start(&server->repeat, REPEAT_MS);
	server->events->talker(server->user, next ? next->setup.user : NULL,
			       next ? next->talker : NULL);
	send_state_to_all(server);
	llist_for_each_entry_safe(seat, after, &server->queue, in_queue) {
		if (!may_wait(seat))
			deny(seat, DENY_TAKEN);
	}
}

/* 6.3.4.5 */
static void revoke_floor(struct floor_server *server, uint16_t cause)
{
	if (server->revoked)
		return;
	server->revoked = cause;
	osmo_timer_del(&server->t1);
	clock_timer_start(&server->limit, server->timers->t3_ms);
	clock_timer_start(&server->repeat, REPEAT_MS);
	send_cause(server->holder, FLOOR_REVOKE, cause);
}

static void take_rank(struct floor_seat *seat)
{
	seat->rank = seat->server->events->rank(seat->setup.user, seat->talker, seat->asked);
}

static int weight(const struct floor_seat *seat)
{
	return seat->rank.standing << 8 | seat->rank.priority;
}

static void enqueue(struct floor_seat *seat, bool first)
{
	struct llist_head *queue = &seat->server->queue, *before;

	llist_del_init(&seat->in_queue);
	for (before = queue->prev; before != queue; before = before->prev) {
		if (weight(llist_entry(before, struct floor_seat, in_queue)) + !first >
		    weight(seat))
			break;
	}
	llist_add(&seat->in_queue, before);
}

/* 6.3.5.4.4 */
static void take_request(struct floor_seat *seat, bool first)
{
	struct floor_server *server = seat->server;
	bool queued = !llist_empty(&seat->in_queue);
	int weight_before = weight(seat);

	take_rank(seat);
	if (seat == server->holder) {
		if (server->revoked)
			send_cause(seat, FLOOR_REVOKE, server->revoked);
		else
			send_state(seat);
	} else if (seat->rank.receive_only) {
		deny(seat, DENY_RECEIVE_ONLY);
	} else if (!may_wait(seat)) {
		deny(seat, DENY_TAKEN);
	} else if (!queued && !pre_empts(seat) && llist_count(&server->queue) >= MAX_QUEUE) {
		deny(seat, DENY_QUEUE_FULL);
	} else {
		if (!queued || weight(seat) != weight_before)
			enqueue(seat, first);
		if (server->open && !server->holder)
			hand_on(server);
		else if (pre_empts(seat))
			revoke_floor(server, REVOKE_PRE_EMPTED);
		if (server->holder != seat && seat->setup.queueing && (server->open || !first))
			send_position(seat);
	}
}

static void take_release(struct floor_seat *seat)
{
	llist_del_init(&seat->in_queue);
	if (seat == seat->server->holder)
		hand_on(seat->server);
	else
		send_state(seat);
}

void floor_server_receive(struct floor_seat *seat, const struct floor_msg *msg)
{
	if (msg->ack_wanted)
		send_to(seat,
			&(struct floor_msg){ .type = FLOOR_ACK,
					     .fields = FLOOR_HAS(SOURCE) | FLOOR_HAS(MESSAGE_TYPE),
					     .source = SOURCE_CONTROLLING,
					     .acked_type = msg->type });
	if (msg->type == FLOOR_REQUEST) {
		seat->asked = msg->fields & FLOOR_HAS(PRIORITY) ? msg->priority : 0;
		if (seat != seat->server->holder)
			OSMO_STRLCPY_ARRAY(seat->talker,
					   *msg->user_id ? msg->user_id : seat->setup.identity);
		take_request(seat, seat->setup.first && !seat->server->open);
	} else if (msg->type == FLOOR_RELEASE) {
		take_release(seat);
	} else if (msg->type == FLOOR_QUEUE_POSITION_REQUEST) {
		send_position(seat);
	}
}

bool floor_server_media(struct floor_seat *seat)
{
	struct floor_server *server = seat->server;

	if (seat != server->holder) {
		if (clock_now_ms() >= seat->scold_ms) {
			seat->scold_ms = clock_now_ms() + REPEAT_MS;
			send_cause(seat, FLOOR_REVOKE, REVOKE_NO_PERMISSION);
		}
		return false;
	}
	clock_timer_start(&server->t1, server->timers->t1_ms);
	if (server->speech_began)
		return true;
	server->speech_began = true;
	server->speech_began_ms = clock_now_ms();
	if (!server->revoked && !seat->setup.untimed)
		clock_timer_start(&server->limit, server->timers->t2_ms);
	return true;
}

static void on_t1(void *data)
{
	struct floor_server *server = data;
	int64_t left_ms = 0;

	if (server->events->last_speech_ms)
		left_ms = server->events->last_speech_ms(server->user) + server->timers->t1_ms -
			  clock_now_ms();
	if (left_ms > 0)
		clock_timer_start(&server->t1, left_ms);
	else
		hand_on(server);
}

static void on_limit(void *data)
{
	struct floor_server *server = data;

	if (server->revoked) {
		hand_on(server);
	} else if (server->holder) {
		revoke_floor(server, REVOKE_TOO_LONG);
	} else {
		clock_timer_start(&server->limit, server->timers->t4_ms);
		server->events->inactive(server->user);
	}
}

static void on_repeat(void *data)
{
	struct floor_server *server = data;

	if (!server->revoked && (server->speech_began || server->sends++ == SENDS))
		return;
	clock_timer_start(&server->repeat, REPEAT_MS);
	if (server->revoked)
		send_cause(server->holder, FLOOR_REVOKE, server->revoked);
	else if (server->holder)
		send_state(server->holder);
	else
		send_state_to_all(server);
}

void floor_server_open(struct floor_server *server)
{
	if (server->open)
		return;
	server->open = true;
	hand_on(server);
}

void floor_server_mark(struct floor_server *server, uint16_t indicator)
{
	struct floor_seat *seat, *next;
	LLIST_HEAD(waiting);

	server->indicator = indicator;
	if (server->holder)
		take_rank(server->holder);
	llist_splice_init(&server->queue, &waiting);
	llist_for_each_entry_safe(seat, next, &waiting, in_queue) {
		take_rank(seat);
		enqueue(seat, false);
		if (seat->rank.receive_only)
			deny(seat, DENY_RECEIVE_ONLY);
		else if (!may_wait(seat))
			deny(seat, DENY_TAKEN);
		else if (pre_empts(seat))
			revoke_floor(server, REVOKE_PRE_EMPTED);
	}
}

/* 6.3.5.2.2 */
struct floor_seat *floor_server_join(struct floor_server *server,
				     const struct floor_seat_setup *setup)
{
	struct floor_seat *seat = talloc_zero(server, struct floor_seat);

	OSMO_ASSERT(seat);
	seat->server = server;
	seat->setup = *setup;
	seat->setup.identity = talloc_strdup(seat, setup->identity);
	OSMO_STRLCPY_ARRAY(seat->talker, setup->identity);
	INIT_LLIST_HEAD(&seat->in_queue);
	llist_add_tail(&seat->in_server, &server->seats);
	if (server->holder || !setup->requests)
		send_state(seat);
	if (setup->requests)
		take_request(seat, setup->first);
	return seat;
}

void floor_server_leave(struct floor_seat *seat)
{
	llist_del(&seat->in_server);
	llist_del(&seat->in_queue);
	if (seat == seat->server->holder)
		hand_on(seat->server);
	talloc_free(seat);
}

static int server_destroy(struct floor_server *server)
{
	osmo_timer_del(&server->t1);
	osmo_timer_del(&server->limit);
	osmo_timer_del(&server->repeat);
	return 0;
}

struct floor_server *floor_server_new(void *ctx, const struct floor_server_timers *timers,
				      const struct floor_server_events *events, void *user)
{
	struct floor_server *server = talloc(ctx, struct floor_server);

	OSMO_ASSERT(server);
	*server = (struct floor_server){
		.timers = timers, .events = events, .user = user, .indicator = FLOOR_BIT_NORMAL
	};
	INIT_LLIST_HEAD(&server->seats);
	INIT_LLIST_HEAD(&server->queue);
	osmo_timer_setup(&server->t1, on_t1, server);
	osmo_timer_setup(&server->limit, on_limit, server);
	osmo_timer_setup(&server->repeat, on_repeat, server);
	talloc_set_destructor(server, server_destroy);
	return server;
}
