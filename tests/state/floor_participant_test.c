/* The floor participant (TS 24.380 6.2.4), on the fake clock. */
#include "state/floor_participant.h"

#include <stdio.h>
#include <string.h>

#include "state/clock.h"
#include "tests/support/test.h"

static const struct floor_timers timers = { 300, 500, 4000, 400, 3 };
static const struct floor_claim normal = { "sip:1@lmr", true, 5, FLOOR_BIT_NORMAL };
static const struct floor_claim urgent = { "sip:1@lmr", true, 15, FLOOR_BIT_EMERGENCY };
static const struct floor_claim other = { "sip:2@lmr", true, 5, FLOOR_BIT_NORMAL };

static struct floor_participant *machine;
static struct floor_msg last_sent;
static char story[512];

static void note(const char *word)
{
	size_t used = strlen(story);

	snprintf(story + used, sizeof(story) - used, "%s%s", used ? " " : "", word);
}

/* What has been sent (in capitals) and reported since the last call. */
#define assert_story(expected)                        \
	do {                                          \
		assert_string_equal(story, expected); \
		*story = '\0';                        \
	} while (0)

static void on_send(void *user, struct floor_msg *msg)
{
	static const char *const names[] = { [FLOOR_REQUEST] = "REQUEST",
					     [FLOOR_RELEASE] = "RELEASE",
					     [FLOOR_QUEUE_POSITION_REQUEST] = "POSITION",
					     [FLOOR_ACK] = "ACK" };

	(void)user;
	last_sent = *msg;
	note(names[msg->type]);
}

static void on_message(void *user, const struct floor_msg *msg)
{
	(void)user;
	note(msg && msg->type == FLOOR_TAKEN ? "taken" : "granted");
}

static void on_lost(void *user, enum floor_loss loss, const char *reason)
{
	static const char *const names[] = { "denied", "revoked", "unanswered" };

	(void)user;
	assert_true(strlen(reason) > 10);
	note(names[loss]);
}

static void on_queued(void *user, unsigned int position)
{
	(void)user;
	note(position == 2 ? "queued" : "queued-elsewhere");
}

static void on_slow(void *user)
{
	(void)user;
	note("slow");
}

static void on_idle(void *user)
{
	(void)user;
	note("idle");
}

static int64_t last_speech_ms;

static int64_t on_last_speech_asked(void *user)
{
	(void)user;
	return last_speech_ms;
}

static int set_up(void **state)
{
	static const struct floor_participant_events events = { on_send, on_message,
								on_lost, on_queued,
								on_slow, on_message,
								on_idle, on_last_speech_asked };

	fake_clock_start();
	*story = '\0';
	*state = machine = floor_participant_new(NULL, &timers, &events, NULL);
	return 0;
}

static int tear_down(void **state)
{
	return talloc_free(*state);
}

static void receive(enum floor_msg_type type)
{
	floor_participant_receive(machine,
				  &(struct floor_msg){ .type = type, .queue_position = 2 });
}

static void start_and_press(bool queueing, const struct floor_claim *claim)
{
	floor_participant_start(machine, &(struct floor_start){ .queueing = queueing });
	floor_participant_press(machine, claim);
	assert_story("REQUEST");
}

TEST(request_grant_release)
{
	start_and_press(false, &normal);
	assert_string_equal(last_sent.user_id, "sip:1@lmr");
	assert_int_equal(last_sent.priority, 5);
	floor_participant_receive(machine,
				  &(struct floor_msg){ .type = FLOOR_GRANTED, .ack_wanted = true });
	assert_story("ACK granted");
	assert_int_equal(last_sent.acked_type, FLOOR_GRANTED);
	assert_false(floor_participant_media(machine));
	floor_participant_release(machine);
	receive(FLOOR_IDLE);
	fake_clock_advance(10000);
	assert_story("RELEASE idle");
}

TEST(a_request_and_a_release_are_each_sent_three_times)
{
	start_and_press(false, &normal);
	fake_clock_advance(1499);
	assert_story("REQUEST slow REQUEST");
	fake_clock_advance(1);
	assert_story("unanswered");

	/* The grant comes after all, and must not block the group. */
	receive(FLOOR_GRANTED);
	fake_clock_advance(899);
	assert_story("RELEASE RELEASE RELEASE");
	assert_int_equal(floor_participant_state(machine), FLOOR_PENDING_RELEASE);
	fake_clock_advance(1);
	assert_int_equal(floor_participant_state(machine), FLOOR_NO_PERMISSION);
}

TEST(an_implicit_request_counts_as_the_first_try)
{
	floor_participant_press(machine, &normal);
	floor_participant_start(machine, &(struct floor_start){ .implicit = &normal });
	assert_story("");
	fake_clock_advance(1500);
	assert_story("REQUEST slow REQUEST unanswered");
}

TEST(a_grant_in_the_answer_needs_no_message)
{
	floor_participant_press(machine, &normal);
	floor_participant_start(machine,
				&(struct floor_start){ .implicit = &normal, .granted = true });
	fake_clock_advance(5000);
	assert_story("granted");
}

TEST(an_implicit_request_that_nobody_wants_now_is_released)
{
	floor_participant_start(machine,
				&(struct floor_start){ .implicit = &normal, .granted = true });
	assert_story("RELEASE");
}

TEST(deny_and_revoke_drop_the_claim)
{
	start_and_press(false, &normal);
	receive(FLOOR_DENY);
	assert_story("denied");
	floor_participant_press(machine, &normal);
	receive(FLOOR_GRANTED);
	receive(FLOOR_REVOKE);
	receive(FLOOR_REVOKE);
	receive(FLOOR_TAKEN);
	assert_story("REQUEST granted RELEASE revoked taken");
	assert_int_equal(floor_participant_state(machine), FLOOR_NO_PERMISSION);
}

TEST(taken_ends_a_normal_request_but_not_one_that_may_pre_empt)
{
	start_and_press(false, &normal);
	receive(FLOOR_TAKEN);
	assert_story("taken denied");
	floor_participant_press(machine, &urgent);
	receive(FLOOR_TAKEN);
	receive(FLOOR_GRANTED);
	assert_story("REQUEST taken granted");
}

TEST(a_queued_request_is_watched_raised_and_granted)
{
	start_and_press(true, &normal);
	receive(FLOOR_TAKEN);
	receive(FLOOR_QUEUE_POSITION_INFO);
	assert_true(floor_participant_media(machine));
	fake_clock_advance(5000);
	receive(FLOOR_QUEUE_POSITION_INFO);
	assert_story("taken queued idle POSITION");

	floor_participant_press(machine, &urgent);
	assert_int_equal(last_sent.priority, 15);
	assert_int_equal(last_sent.indicator, FLOOR_BIT_EMERGENCY);
	receive(FLOOR_QUEUE_POSITION_INFO);
	receive(FLOOR_GRANTED);
	assert_story("REQUEST queued granted");
}

TEST(a_queue_that_forgets_us_is_asked_again_and_a_silent_one_is_left)
{
	start_and_press(true, &normal);
	receive(FLOOR_QUEUE_POSITION_INFO);
	receive(FLOOR_IDLE);
	receive(FLOOR_QUEUE_POSITION_INFO);
	assert_story("queued idle REQUEST queued");
	fake_clock_advance(5000 + 3 * 400);
	assert_story("POSITION POSITION POSITION RELEASE unanswered");
}

TEST(the_next_talker_asks_once_the_release_is_answered)
{
	start_and_press(false, &normal);
	receive(FLOOR_GRANTED);
	floor_participant_press(machine, &other);
	assert_string_equal(last_sent.user_id, "sip:1@lmr");
	receive(FLOOR_IDLE);
	assert_story("granted RELEASE idle REQUEST");
	assert_string_equal(last_sent.user_id, "sip:2@lmr");
}

TEST(t103_runs_from_the_last_packet_though_only_the_first_is_reported)
{
	floor_participant_start(machine, &(struct floor_start){ 0 });
	assert_true(floor_participant_media(machine));
	fake_clock_advance(timers.t103_ms - 500);
	last_speech_ms = clock_now_ms();
	fake_clock_advance(timers.t103_ms - 1);
	assert_story("");
	fake_clock_advance(1);
	assert_story("idle");
}

TEST(a_dual_floor_is_heard_while_we_talk)
{
	start_and_press(false, &normal);
	receive(FLOOR_GRANTED);
	floor_participant_receive(
		machine, &(struct floor_msg){ .type = FLOOR_TAKEN, .indicator = FLOOR_BIT_DUAL });
	assert_true(floor_participant_media(machine));
	receive(FLOOR_IDLE);
	assert_story("granted taken idle");
	assert_int_equal(floor_participant_state(machine), FLOOR_HAS_PERMISSION);
}

TEST(after_any_events_a_release_leaves_no_floor_held_and_no_timer)
{
	const struct floor_claim *const claims[] = { &normal, &urgent, &other };

	random_seed(7);
	floor_participant_start(machine, &(struct floor_start){ .queueing = true });
	for (int round = 0; round < 300; round++) {
		for (int step = 0; step < 20; step++) {
			unsigned int choice = random_below(16);

			if (choice <= FLOOR_ACK)
				receive(choice);
			else if (choice < 14)
				floor_participant_press(machine, claims[random_below(3)]);
			else
				fake_clock_advance(random_below(600));
		}
		floor_participant_release(machine);
		fake_clock_advance(timers.t103_ms);
		assert_int_equal(floor_participant_state(machine), FLOOR_NO_PERMISSION);
		assert_int_equal(osmo_timers_check(), 0);
	}
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(request_grant_release),
		CASE(a_request_and_a_release_are_each_sent_three_times),
		CASE(an_implicit_request_counts_as_the_first_try),
		CASE(a_grant_in_the_answer_needs_no_message),
		CASE(an_implicit_request_that_nobody_wants_now_is_released),
		CASE(deny_and_revoke_drop_the_claim),
		CASE(taken_ends_a_normal_request_but_not_one_that_may_pre_empt),
		CASE(a_queued_request_is_watched_raised_and_granted),
		CASE(a_queue_that_forgets_us_is_asked_again_and_a_silent_one_is_left),
		CASE(the_next_talker_asks_once_the_release_is_answered),
		CASE(t103_runs_from_the_last_packet_though_only_the_first_is_reported),
		CASE(a_dual_floor_is_heard_while_we_talk),
		CASE(after_any_events_a_release_leaves_no_floor_held_and_no_timer),
	};

	return test_main(tests, argc, argv);
}
