/* The floor control server (TS 24.380 6.3.4 and 6.3.5), on the fake clock. */
#include "state/floor_server.h"

#include <stdio.h>
#include <string.h>

#include "state/clock.h"
#include "tests/support/test.h"

#define T1 4000
#define T2 10000
#define T3 2500
#define T4 30000
#define CROWD 256

static struct person {
	struct floor_seat *seat;
	struct floor_rank rank;
	struct floor_msg last;
	bool granted; /* as far as it has been told */
	bool waiting;
} people[CROWD];

static struct person *const a = people, *const b = people + 1, *const c = people + 2;
static struct floor_server *server;
static struct person *holder;
static int64_t held_since_ms;
static int64_t last_speech_ms;
static char story[512];

static void note(const char *word)
{
	size_t used = strlen(story);

	snprintf(story + used, sizeof(story) - used, "%s%s", used ? " " : "", word);
}

/* What has been sent since the last call: to whom, what, and its cause or place in the queue. */
#define assert_story(expected)                        \
	do {                                          \
		assert_string_equal(story, expected); \
		*story = '\0';                        \
	} while (0)

static void on_send(void *user, struct floor_msg *msg)
{
	static const char *const names[] = {
		[FLOOR_GRANTED] = "granted", [FLOOR_TAKEN] = "taken",
		[FLOOR_DENY] = "deny",	     [FLOOR_IDLE] = "idle",
		[FLOOR_REVOKE] = "revoke",   [FLOOR_QUEUE_POSITION_INFO] = "queued",
		[FLOOR_ACK] = "ack"
	};
	struct person *person = user;
	char word[32];

	snprintf(word, sizeof(word), "%c:%s%.0d", 'a' + (int)(person - people) % 26,
		 names[msg->type], msg->cause + msg->queue_position);
	note(word);
	person->last = *msg;
	if (msg->type == FLOOR_GRANTED || msg->type == FLOOR_TAKEN || msg->type == FLOOR_IDLE)
		person->granted = msg->type == FLOOR_GRANTED;
	if (msg->type == FLOOR_GRANTED || msg->type == FLOOR_DENY)
		person->waiting = false;
}

static struct floor_rank on_rank(void *user, const char *talker, uint8_t asked)
{
	(void)talker;
	(void)asked;
	return ((struct person *)user)->rank;
}

static void on_talker(void *user, void *seat_user, const char *talker)
{
	(void)user;
	(void)talker;
	holder = seat_user;
	held_since_ms = clock_now_ms();
}

static void on_inactive(void *user)
{
	(void)user;
	note("inactive");
}

static void join(struct person *person, struct floor_seat_setup setup)
{
	setup.identity = "sip:someone@mc";
	setup.user = person;
	person->seat = floor_server_join(server, &setup);
}

static void say(struct person *person, enum floor_msg_type type)
{
	floor_server_receive(person->seat, &(struct floor_msg){ .type = type });
}

static void talk(struct person *person, unsigned int ms)
{
	for (; ms; ms -= 100) {
		assert_true(floor_server_media(person->seat));
		fake_clock_advance(100);
	}
}

static int64_t on_last_speech_asked(void *user)
{
	(void)user;
	return last_speech_ms;
}

/* Not yet open. a and b have queueing, and c has not. */
static int set_up(void **state)
{
	static const struct floor_server_timers timers = { T1, T2, T3, T4 };
	static const struct floor_server_events events = { on_send, on_rank, on_talker, on_inactive,
							   on_last_speech_asked };

	fake_clock_start();
	memset(people, 0, sizeof(people));
	*story = '\0';
	holder = NULL;
	*state = server = floor_server_new(NULL, &timers, &events, NULL);
	for (struct person *each = a; each <= c; each++)
		join(each, (struct floor_seat_setup){ .queueing = each != c });
	return 0;
}

static int tear_down(void **state)
{
	return talloc_free(*state);
}

static void give_to_a(void)
{
	say(a, FLOOR_REQUEST);
	floor_server_open(server);
	assert_story("a:queued1 b:taken c:taken a:granted");
}

TEST(an_idle_floor_is_announced_three_times_and_then_inactive)
{
	floor_server_open(server);
	fake_clock_advance(T4 - 1);
	assert_story("a:idle b:idle c:idle a:idle b:idle c:idle a:idle b:idle c:idle");
	fake_clock_advance(1);
	assert_story("inactive");
	fake_clock_advance(T4);
	assert_story("inactive");
}

TEST(a_grant_is_repeated_until_t1_ends_it)
{
	uint16_t sequence;

	give_to_a();
	sequence = b->last.sequence;
	fake_clock_advance(T1 - 1);
	assert_story("a:granted a:granted");
	fake_clock_advance(1);
	assert_story("a:idle b:idle c:idle");
	assert_int_equal(b->last.sequence, sequence + 1);
}

TEST(t1_runs_from_the_last_packet_though_only_the_first_is_reported)
{
	give_to_a();
	assert_true(floor_server_media(a->seat));
	fake_clock_advance(T1 - 500);
	last_speech_ms = clock_now_ms();
	fake_clock_advance(T1 - 1);
	assert_story("");
	fake_clock_advance(1);
	assert_story("a:idle b:idle c:idle");
}

TEST(t2_runs_from_the_first_speech_and_t3_is_its_grace)
{
	give_to_a();
	assert_int_equal(a->last.duration_s, 10);
	fake_clock_advance(900);
	talk(a, 6000);
	say(a, FLOOR_REQUEST);
	assert_int_equal(a->last.duration_s, 4);
	talk(a, T2 - 6100);
	assert_story("a:granted");
	talk(a, T3);
	assert_story("a:revoke2 a:revoke2 a:revoke2");
	talk(a, 100);
	assert_story("a:idle b:idle c:idle");
	assert_false(floor_server_media(a->seat));
}

TEST(an_untimed_seat_has_no_t2)
{
	floor_server_open(server);
	join(c + 1, (struct floor_seat_setup){ .untimed = true, .requests = true });
	talk(c + 1, 3 * T2);
	assert_int_equal(c[1].last.type, FLOOR_GRANTED);
}

TEST(a_request_while_another_talks_is_queued_once_or_denied)
{
	give_to_a();
	say(b, FLOOR_QUEUE_POSITION_REQUEST);
	say(b, FLOOR_REQUEST);
	say(b, FLOOR_REQUEST);
	say(c, FLOOR_REQUEST);
	assert_story("b:queued254 b:queued1 b:queued1 c:deny1");
	floor_server_receive(a->seat,
			     &(struct floor_msg){ .type = FLOOR_RELEASE, .ack_wanted = true });
	assert_story("a:ack a:taken c:taken b:granted");
	say(a, FLOOR_REQUEST);
	say(a, FLOOR_RELEASE);
	floor_server_leave(b->seat);
	assert_story("a:queued1 a:taken a:idle c:idle");
}

TEST(the_queue_is_by_priority_then_arrival_and_has_an_end)
{
	give_to_a();
	for (int i = 1; i <= 253; i++) {
		c[i].rank.priority = i == 3;
		join(c + i, (struct floor_seat_setup){ .queueing = true, .requests = true });
		assert_int_equal(c[i].last.queue_position, i == 3 ? 1 : i);
	}
	*story = '\0';
	say(b, FLOOR_REQUEST);
	assert_story("b:deny7");
	b->rank.standing = 1;
	say(b, FLOOR_REQUEST);
	assert_story("a:revoke4 b:queued1");
}

TEST(a_pre_emptor_needs_no_queueing_and_waits_at_most_t3)
{
	give_to_a();
	c->rank.standing = 1;
	say(b, FLOOR_REQUEST);
	say(c, FLOOR_REQUEST);
	talk(a, T3);
	assert_story("b:queued1 a:revoke4 a:revoke4 a:revoke4 a:taken b:taken c:granted");
	b->rank.standing = 1;
	say(b, FLOOR_REQUEST);
	assert_story("b:queued1");
}

TEST(a_seat_without_queueing_that_loses_the_race_is_denied)
{
	say(a, FLOOR_REQUEST);
	say(c, FLOOR_REQUEST);
	floor_server_open(server);
	say(a, FLOOR_RELEASE);
	assert_story("a:queued1 b:taken c:taken a:granted c:deny1 a:idle b:idle c:idle");
}

TEST(a_queued_seat_that_becomes_receive_only_is_never_granted)
{
	give_to_a();
	say(b, FLOOR_REQUEST);
	b->rank.receive_only = true;
	say(b, FLOOR_REQUEST);
	say(b, FLOOR_QUEUE_POSITION_REQUEST);
	assert_story("b:queued1 b:deny5 b:queued254");
	b->rank.receive_only = false;
	say(b, FLOOR_REQUEST);
	b->rank.receive_only = true;
	floor_server_mark(server, FLOOR_BIT_NORMAL);
	say(a, FLOOR_RELEASE);
	assert_story("b:queued1 b:deny5 a:idle b:idle c:idle");
}

TEST(an_upgrade_lets_a_queued_seat_pre_empt)
{
	give_to_a();
	say(b, FLOOR_REQUEST);
	b->rank.standing = 2;
	floor_server_mark(server, FLOOR_BIT_EMERGENCY);
	assert_story("b:queued1 a:revoke4");
	assert_int_equal(a->last.indicator, FLOOR_BIT_EMERGENCY | FLOOR_BIT_QUEUEING);
}

TEST(a_broadcast_gives_no_permission_to_ask)
{
	give_to_a();
	assert_int_equal(b->last.permission, 1);
	floor_server_mark(server, FLOOR_BIT_BROADCAST);
	join(c + 1, (struct floor_seat_setup){ 0 });
	assert_story("d:taken");
	assert_int_equal(c[1].last.permission, 0);
}

TEST(speech_without_permission_is_revoked_once_a_second)
{
	give_to_a();
	for (int i = 0; i < 15; i++) {
		assert_false(floor_server_media(b->seat));
		talk(a, 100);
	}
	assert_story("b:revoke3 b:revoke3");
}

static void act_at_random(struct person *person)
{
	unsigned int act = random_below(10);

	if (!person->seat) {
		person->waiting = act % 2;
		join(person, (struct floor_seat_setup){ .queueing = act > 2, .requests = act % 2 });
	} else if (act < 4) {
		person->waiting = person != holder;
		say(person, FLOOR_REQUEST);
	} else if (act == 4) {
		person->waiting = false;
		say(person, FLOOR_RELEASE);
	} else if (act == 5) {
		floor_server_leave(person->seat);
		*person = (struct person){ 0 };
	} else if (act == 6) {
		person->rank =
			(struct floor_rank){ !random_below(6), random_below(3), random_below(3) };
		floor_server_mark(server, FLOOR_BIT_NORMAL);
	} else {
		assert_int_equal(floor_server_media(person->seat), person == holder);
	}
}

/* The holder never stops talking by itself. */
static void pass_time(unsigned int ms, size_t count)
{
	if (holder)
		floor_server_media(holder->seat);
	fake_clock_advance(ms);
	for (size_t i = 0; i < count; i++) {
		assert_int_equal(people[i].granted, &people[i] == holder);
		assert_true(holder || !people[i].waiting);
	}
	assert_true(!holder || clock_now_ms() - held_since_ms <= T1 + T2 + T3);
}

TEST(whatever_happens_one_holds_the_floor_for_a_time_and_every_request_is_answered)
{
	const size_t count = 6;

	floor_server_open(server);
	for (int seed = 1; seed <= 20; seed++) {
		random_seed(seed);
		for (int step = 0; step < 300; step++) {
			act_at_random(&people[random_below(count)]);
			pass_time(random_below(300), count);
		}
		for (size_t ms = 0; ms < count * (T1 + T2 + T3); ms += 500)
			pass_time(500, count);
		assert_null(holder);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(
			an_idle_floor_is_announced_three_times_and_then_inactive, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(a_grant_is_repeated_until_t1_ends_it, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(
			t1_runs_from_the_last_packet_though_only_the_first_is_reported, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(t2_runs_from_the_first_speech_and_t3_is_its_grace,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(an_untimed_seat_has_no_t2, set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			a_request_while_another_talks_is_queued_once_or_denied, set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			the_queue_is_by_priority_then_arrival_and_has_an_end, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_pre_emptor_needs_no_queueing_and_waits_at_most_t3,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			a_seat_without_queueing_that_loses_the_race_is_denied, set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			a_queued_seat_that_becomes_receive_only_is_never_granted, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(an_upgrade_lets_a_queued_seat_pre_empt, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(a_broadcast_gives_no_permission_to_ask, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(speech_without_permission_is_revoked_once_a_second,
						set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			whatever_happens_one_holds_the_floor_for_a_time_and_every_request_is_answered,
			set_up, tear_down),
	};

	return test_main(tests, argc, argv);
}
