/* What the bridge owes the MCPTT side: how it is tried again, and how the last word wins. */
#include "lmr/driver.h"
#include "state/clock.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define ONE_ROW "Talkgroup,MCPTT Group,Call Type\n101,sip:a@mc,\n"
#define EMERGENCY_ROW "Talkgroup,MCPTT Group,Call Type\n101,sip:a@mc,emergency\n"
#define SAYS(...) ((struct indicators){ __VA_ARGS__ })

static struct fake_leg *leg;

static void start(const char *talkgroups)
{
	rig_start(SITE_MINIMAL, talkgroups, NULL);
	leg = &rig->legs[0];
}

static void assert_open(enum indicator_method method, enum urgency level, struct indicators said)
{
	assert_true(leg->owes_answer);
	assert_int_equal(leg->request.method, method);
	assert_int_equal(leg->request.marking.level, level);
	assert_int_equal(leg->request.marking.indicators.emergency, said.emergency);
	assert_int_equal(leg->request.marking.indicators.imminent_peril, said.imminent_peril);
}

static void assert_raises(enum indicator_method method)
{
	assert_open(method, URGENCY_EMERGENCY, SAYS(.emergency = INDICATOR_TRUE));
}

static void assert_cancels(enum indicator_method method)
{
	assert_open(method, URGENCY_NORMAL, SAYS(.emergency = INDICATOR_FALSE));
}

static void assert_next_try_after(unsigned int ms)
{
	fake_clock_advance(ms - 1);
	assert_false(leg->owes_answer);
	fake_clock_advance(1);
	assert_true(leg->owes_answer);
}

static void assert_no_more_requests(void)
{
	unsigned int before = leg->requests;

	assert_false(leg->owes_answer);
	fake_clock_advance(20000);
	assert_int_equal(leg->requests, before);
}

/* Returns a number from the first entry of one of the status's lists. */
static int shown(const char *list, const char *field)
{
	json_t *status = bridge_status(rig->bridge);
	const json_t *value =
		json_object_get(json_array_get(json_object_get(status, list), 0), field);
	int number = json_is_true(value) ? 1 : (int)json_integer_value(value);

	json_decref(status);
	return number;
}

/* Checks the state of the status's only request, or for NULL that there is none. */
static void assert_request_shown(const char *state)
{
	json_t *status = bridge_status(rig->bridge),
	       *requests = json_object_get(status, "requests");

	assert_int_equal(json_array_size(requests), state != NULL);
	if (state)
		assert_string_equal(
			json_string_value(json_object_get(json_array_get(requests, 0), "state")),
			state);
	json_decref(status);
}

static void radio_sends(const char *radio, enum link_command command)
{
	struct link_signal code = { .kind = LINK_SIGNAL_COMMAND,
				    .command = command,
				    .talker.talkgroup = 101 };

	OSMO_STRLCPY_ARRAY(code.talker.radio, radio);
	link_received_signal(rig->link, &code);
	fake_clock_advance(0);
}

static void accept_cancel_by_message(void)
{
	assert_cancels(BY_MESSAGE);
	leg_answers(leg, 200);
	fake_clock_advance(2000);
}

static void enter_emergency_with_no_call(void)
{
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	leg_answers(leg, 200);
	leg_hangs_up(leg);
	/* The emergency tone plays out, so that the radios can be heard again. */
	fake_clock_advance(3000);
}

TEST(every_request_outlives_every_not_now_with_no_speech)
{
	static const int statuses[] = { 408, 480, 486, 500, 503, 504, 600 };

	for (enum priority_ask ask = ASK_EMERGENCY; ask <= ASK_CANCEL_PERIL; ask++) {
		for (int in_call = 0; in_call < 2; in_call++) {
			unsigned int wait_ms = 500;

			start(ONE_ROW);
			if (in_call)
				leg_is_invited(leg, "sip:al@mc");
			if (priority_ask_cancels(ask))
				leg_announces(leg, ask == ASK_CANCEL_PERIL
							   ? SAYS(.imminent_peril = INDICATOR_TRUE)
							   : SAYS(.emergency = INDICATOR_TRUE));
			operator_asks(0, "1", ask);
			for (size_t i = 0; i < ARRAY_SIZE(statuses); i++) {
				leg_answers(leg, statuses[i]);
				assert_request_shown("pending");
				assert_next_try_after(wait_ms);
				wait_ms = OSMO_MIN(2 * wait_ms, 4000);
			}
			assert_int_equal(rig->command_result, false);
			assert_contains(rig->message, "it is being tried again");
			leg_answers(leg, 200);
			fake_clock_advance(2000);
			assert_request_shown(NULL);
			assert_int_equal(shown("talkgroups", "meg"), ask == ASK_EMERGENCY ? 2 : 1);
			assert_int_equal(shown("talkgroups", "mig"), ask == ASK_PERIL ? 2 : 1);
			rig_stop(NULL);
		}
	}
	start(ONE_ROW);
}

TEST(retry_after_is_obeyed_even_when_the_system_comes_back_or_the_radio_keys)
{
	start(EMERGENCY_ROW);
	radio_talks("1", 101, 0, 5);
	leg_defers(leg, 503, 3000);
	leg->leg.events->recovered(leg->leg.user);
	radio_unkeys();
	radio_frame("1", 101, &(struct audio_frame){ 0 });
	assert_next_try_after(3000);
	assert_raises(BY_INVITE);
}

TEST(an_upgrade_is_tried_at_least_each_second_while_its_radio_talks)
{
	start(EMERGENCY_ROW);
	leg_is_invited(leg, "sip:al@mc");
	radio_talks("1", 101, 0, 5);
	for (int i = 0; i < 6; i++) {
		assert_raises(BY_REINVITE);
		leg_answers(leg, 503);
		radio_talks("1", 101, 0, 50);
	}
	leg_answers(leg, 200);
	assert_int_equal(shown("talkgroups", "meg"), 2);
}

TEST(speech_goes_in_a_normal_call_while_its_urgency_is_put_off)
{
	start(EMERGENCY_ROW);
	radio_talks("1", 101, 0, 5);
	radio_unkeys();
	for (int i = 0; i < 3; i++) {
		fake_clock_advance(i ? 1000 : 0);
		assert_raises(BY_INVITE);
		leg_answers(leg, 500);
	}
	assert_open(BY_INVITE, URGENCY_NORMAL, SAYS(0));
	leg_answers(leg, 200);
	leg_grants(leg);
	fake_clock_advance(1000);
	assert_numbers(&leg->tape, 0, 0, 5);
	assert_raises(BY_REINVITE);
}

TEST(a_request_that_waits_holds_no_other_back)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	leg_defers(leg, 486, 30000);
	radios_hear(TONE_FAILURE);
	radio_talks("2", 101, 0, 5);
	assert_open(BY_INVITE, URGENCY_NORMAL, SAYS(0));
}

TEST(an_unanswered_cancel_by_message_holds_speech_back_for_a_second)
{
	start(ONE_ROW);
	enter_emergency_with_no_call();
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	fake_clock_advance(900);
	radio_talks("2", 101, 0, 6);
	assert_open(BY_INVITE, URGENCY_EMERGENCY, SAYS(0));
	leg_answers(leg, 200);
	fake_clock_advance(500);
	assert_cancels(BY_REINVITE);
}

TEST(a_final_refusal_stays_in_the_status_until_it_is_cancelled)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_PERIL);
	leg_answers(leg, 403);
	radios_hear(TONE_FAILURE);
	assert_no_more_requests();
	rig_restart();
	assert_request_shown("refused");
	operator_asks(0, "", ASK_CANCEL_PERIL);
	assert_int_equal(rig->command_result, true);
	assert_request_shown(NULL);
}

TEST(imminent_peril_is_given_up_after_ten_minutes_and_an_emergency_is_not)
{
	for (int emergency = 0; emergency < 2; emergency++) {
		if (emergency)
			rig_stop(NULL);
		start(ONE_ROW);
		radio_sends("1",
			    emergency ? LINK_COMMAND_START_EMERGENCY : LINK_COMMAND_START_PERIL);
		for (int minute = 0; minute < 12 && leg->owes_answer; minute++) {
			leg_defers(leg, 503, 60000);
			fake_clock_advance(60000);
		}
		assert_request_shown(emergency ? "pending" : "refused");
	}
}

TEST(what_is_owed_outlives_a_restart)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	rig_restart();
	assert_raises(BY_INVITE);
	assert_string_equal(leg->radio, "1");
	leg_answers(leg, 200);
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	leg_answers(leg, 503);
	rig_restart();
	accept_cancel_by_message();
	assert_int_equal(shown("talkgroups", "meg"), 1);
}

TEST(the_last_of_start_cancel_start_stands)
{
	start(ONE_ROW);
	leg_is_invited(leg, "sip:al@mc");
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	while (leg->owes_answer)
		leg_answers(leg, 200);
	assert_int_equal(shown("talkgroups", "meg"), 2);
	assert_true(shown("radios", "mes"));
}

TEST(the_last_of_cancel_start_cancel_stands)
{
	start(ONE_ROW);
	enter_emergency_with_no_call();
	leg_is_invited(leg, "sip:al@mc");
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	while (leg->owes_answer)
		leg_answers(leg, 200);
	assert_int_equal(shown("talkgroups", "meg"), 1);
	assert_false(shown("radios", "mes"));
}

TEST(a_cancel_takes_back_a_raise_that_the_peer_has_put_off)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	leg_answers(leg, 486);
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	assert_no_more_requests();
	assert_request_shown(NULL);
}

TEST(another_radios_cancel_does_not_take_back_a_raise)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	leg_answers(leg, 486);
	radio_sends("2", LINK_COMMAND_CANCEL_EMERGENCY);
	assert_next_try_after(500);
	assert_raises(BY_INVITE);
}

TEST(a_raise_that_was_never_answered_is_cancelled_at_the_peer)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	fake_clock_advance(10000);
	assert_int_equal(shown("talkgroups", "meg"), 1);
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	leg_answers(leg, 503);
	assert_next_try_after(500);
	accept_cancel_by_message();
	assert_no_more_requests();
	assert_int_equal(shown("radios", "meg"), 0);
}

TEST(a_cancel_that_is_owed_never_ends_a_newer_emergency)
{
	for (int by_radio = 0; by_radio < 2; by_radio++) {
		if (by_radio)
			rig_stop(NULL);
		start(ONE_ROW);
		enter_emergency_with_no_call();
		radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
		leg_answers(leg, 503);
		if (by_radio) {
			radio_sends("2", LINK_COMMAND_START_EMERGENCY);
			leg_answers(leg, 200);
		} else {
			leg_announces(leg, SAYS(.emergency = INDICATOR_TRUE));
		}
		assert_no_more_requests();
		assert_int_equal(shown("talkgroups", "meg"), 2);
	}
}

TEST(a_dispatchers_cancel_ends_the_tries_only_of_an_emergency_that_it_knew)
{
	start(ONE_ROW);
	enter_emergency_with_no_call();
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	leg_answers(leg, 503);
	radio_sends("2", LINK_COMMAND_START_EMERGENCY);
	leg_answers(leg, 503);
	leg_announces(leg, SAYS(.emergency = INDICATOR_FALSE));
	assert_next_try_after(500);
	assert_string_equal(leg->radio, "2");
	leg_answers(leg, 200);
	assert_no_more_requests();
}

TEST(a_raise_that_an_end_has_crossed_is_said_once_more)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	leg_announces(leg, SAYS(.emergency = INDICATOR_FALSE));
	leg_answers(leg, 200);
	assert_raises(BY_REINVITE);
	leg_answers(leg, 200);
	assert_no_more_requests();
	assert_int_equal(shown("radios", "megc"), 3);
}

static void peer_accepts_late(struct indicators sent)
{
	leg->leg.events->accepted_late(leg->leg.user, "1", &sent);
	fake_clock_advance(0);
}

TEST(a_late_acceptance_is_taken_up_or_undone)
{
	start(ONE_ROW);
	radio_sends("1", LINK_COMMAND_START_EMERGENCY);
	fake_clock_advance(10000);
	peer_accepts_late(SAYS(.emergency = INDICATOR_TRUE));
	assert_int_equal(shown("talkgroups", "meg"), 2);

	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	accept_cancel_by_message();
	peer_accepts_late(SAYS(.emergency = INDICATOR_TRUE));
	accept_cancel_by_message();
	assert_int_equal(shown("talkgroups", "meg"), 1);

	enter_emergency_with_no_call();
	peer_accepts_late(SAYS(.emergency = INDICATOR_FALSE));
	assert_raises(BY_INVITE);
}

TEST(imminent_peril_that_is_accepted_late_in_an_emergency_needs_no_cancel)
{
	start(ONE_ROW);
	enter_emergency_with_no_call();
	peer_accepts_late(SAYS(.imminent_peril = INDICATOR_TRUE));
	assert_no_more_requests();
}

TEST(imminent_peril_that_overtakes_the_answer_to_our_cancel_is_taken)
{
	for (int between_tries = 0; between_tries < 2; between_tries++) {
		if (between_tries)
			rig_stop(NULL);
		start(ONE_ROW);
		enter_emergency_with_no_call();
		radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
		if (between_tries)
			leg_answers(leg, 503);
		leg_announces(leg, SAYS(.imminent_peril = INDICATOR_TRUE));
		fake_clock_advance(500);
		accept_cancel_by_message();
		assert_no_more_requests();
		assert_int_equal(shown("talkgroups", "meg"), 1);
		assert_int_equal(shown("talkgroups", "mig"), 2);
	}
}

TEST(imminent_peril_is_raised_again_after_a_late_emergency_is_undone)
{
	start(ONE_ROW);
	leg_announces(leg, SAYS(.imminent_peril = INDICATOR_TRUE));
	peer_accepts_late(SAYS(.emergency = INDICATOR_TRUE));
	accept_cancel_by_message();
	assert_open(BY_INVITE, URGENCY_IMMINENT_PERIL, SAYS(.imminent_peril = INDICATOR_TRUE));
}

TEST(a_cancel_that_is_accepted_late_brings_back_no_older_emergency)
{
	start(ONE_ROW);
	enter_emergency_with_no_call();
	operator_asks(0, "2", ASK_CANCEL_EMERGENCY);
	leg_announces(leg, SAYS(.emergency = INDICATOR_TRUE));
	peer_accepts_late(SAYS(.emergency = INDICATOR_FALSE));
	assert_no_more_requests();
}

TEST(raising_an_emergency_again_puts_no_radio_back_in_it)
{
	rig_start(SITE_MINIMAL, ONE_ROW "102,sip:b@mc,\n", NULL);
	leg = &rig->legs[0];
	enter_emergency_with_no_call();
	operator_asks(1, "1", ASK_CANCEL_EMERGENCY);
	peer_accepts_late(SAYS(.emergency = INDICATOR_FALSE));
	assert_raises(BY_INVITE);
	leg_answers(leg, 200);
	assert_int_equal(shown("talkgroups", "meg"), 2);
	assert_false(shown("radios", "mes"));
}

TEST(a_cancel_that_is_refused_by_message_goes_in_a_call)
{
	start(ONE_ROW);
	leg_announces(leg, SAYS(.imminent_peril = INDICATOR_TRUE));
	operator_asks(0, "", ASK_CANCEL_PERIL);
	leg_answers(leg, 400);
	assert_open(BY_INVITE, URGENCY_IMMINENT_PERIL, SAYS(0));
	leg_answers(leg, 200);
	assert_open(BY_REINVITE, URGENCY_NORMAL, SAYS(.imminent_peril = INDICATOR_FALSE));
	leg_answers(leg, 200);
	assert_int_equal(rig->command_result, true);
	assert_int_equal(shown("talkgroups", "mig"), 1);
}

TEST(imminent_peril_waits_for_the_cancel_of_the_emergency)
{
	start(ONE_ROW);
	enter_emergency_with_no_call();
	radio_sends("1", LINK_COMMAND_CANCEL_EMERGENCY);
	leg_answers(leg, 503);
	radio_sends("1", LINK_COMMAND_START_PERIL);
	assert_next_try_after(500);
	accept_cancel_by_message();
	assert_open(BY_INVITE, URGENCY_IMMINENT_PERIL, SAYS(.imminent_peril = INDICATOR_TRUE));
}

TEST(a_request_that_is_held_back_is_marked_anew)
{
	struct priority_marking marking;

	start(ONE_ROW);
	operator_asks(0, "1", ASK_PERIL);
	leg_announces(leg, SAYS(.emergency = INDICATOR_TRUE));
	marking = leg->leg.events->mark(leg->leg.user);
	assert_int_equal(marking.level, URGENCY_EMERGENCY);
	assert_int_equal(marking.indicators.imminent_peril, INDICATOR_ABSENT);
	leg_answers(leg, 200);
	assert_contains(rig->message, "as an emergency");
}

TEST(a_403_does_not_wipe_out_a_state_that_is_newer_than_its_request)
{
	start(ONE_ROW);
	leg_announces(leg, SAYS(.imminent_peril = INDICATOR_TRUE));
	radios_hear(TONE_IMMINENT_PERIL);
	radio_talks("1", 101, 0, 5);
	leg_announces(leg, SAYS(.emergency = INDICATOR_TRUE));
	leg_answers(leg, 403);
	assert_open(BY_INVITE, URGENCY_EMERGENCY, SAYS(0));
}

TEST(not_now_to_imminent_peril_leaves_the_radio_in_its_groups_state)
{
	start(ONE_ROW);
	leg_announces(leg, SAYS(.imminent_peril = INDICATOR_TRUE));
	radios_hear(TONE_IMMINENT_PERIL);
	radio_sends("1", LINK_COMMAND_START_PERIL);
	leg_defers(leg, 503, 5000);
	radios_hear(TONE_FAILURE);
	radio_talks("1", 101, 0, 5);
	assert_open(BY_INVITE, URGENCY_IMMINENT_PERIL, SAYS(0));
}

static void link_goes(bool up)
{
	link_report_health(rig->link, up, "the test says so");
	fake_clock_advance(0);
}

TEST(a_call_is_left_when_its_speech_goes_nowhere_and_joined_when_the_link_returns)
{
	start(ONE_ROW);
	leg_is_invited(leg, "sip:al@mc");
	link_goes(false);
	fake_clock_advance(5000);
	assert_true(leg->in_call);
	leg_talks(leg, 0, 101);
	assert_false(leg->in_call);
	link_goes(true);
	assert_open(BY_INVITE, URGENCY_NORMAL, SAYS(0));
}

TEST(a_link_that_returns_joins_only_a_group_that_is_in_danger)
{
	start(ONE_ROW);
	link_goes(false);
	link_goes(true);
	assert_no_more_requests();
	link_goes(false);
	leg_announces(leg, SAYS(.emergency = INDICATOR_TRUE));
	fake_clock_advance(120000);
	link_goes(true);
	leg_answers(leg, 503);
	assert_next_try_after(500);
	assert_open(BY_INVITE, URGENCY_EMERGENCY, SAYS(0));
}

/* To a client's server the radios are one user, and a second radio's raise is usually not sent. */
TEST(a_raise_after_an_unanswered_cancel_is_sent_though_another_radio_had_raised)
{
	rig_start(SITE_GATEWAY SITE_SYSTEM "attach = client\nuser = sip:gw@mc\n" SITE_LINK, ONE_ROW,
		  NULL);
	leg = &rig->legs[0];
	operator_asks(0, "1", ASK_EMERGENCY);
	leg_answers(leg, 200);
	leg_hangs_up(leg);
	operator_asks(0, "", ASK_CANCEL_EMERGENCY);
	assert_cancels(BY_MESSAGE);
	operator_asks(0, "2", ASK_EMERGENCY);
	leg_is_invited(leg, "sip:al@mc");
	fake_clock_advance(1500);
	assert_raises(BY_REINVITE);
}

TEST(a_raise_after_a_waiting_cancel_is_not_merged_with_the_one_before_it)
{
	start(EMERGENCY_ROW);
	leg_is_invited(leg, "sip:al@mc");
	radio_talks("1", 101, 0, 5);
	radio_unkeys();
	assert_raises(BY_REINVITE);
	operator_asks(0, "2", ASK_CANCEL_EMERGENCY);
	radio_talks("1", 101, 5, 5);
	radio_unkeys();
	leg_answers(leg, 200);
	assert_cancels(BY_REINVITE);
	leg_answers(leg, 200);
	assert_raises(BY_REINVITE);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_raise_after_a_waiting_cancel_is_not_merged_with_the_one_before_it),
		RIG_TEST(
			a_raise_after_an_unanswered_cancel_is_sent_though_another_radio_had_raised),
		RIG_TEST(every_request_outlives_every_not_now_with_no_speech),
		RIG_TEST(retry_after_is_obeyed_even_when_the_system_comes_back_or_the_radio_keys),
		RIG_TEST(an_upgrade_is_tried_at_least_each_second_while_its_radio_talks),
		RIG_TEST(speech_goes_in_a_normal_call_while_its_urgency_is_put_off),
		RIG_TEST(a_request_that_waits_holds_no_other_back),
		RIG_TEST(an_unanswered_cancel_by_message_holds_speech_back_for_a_second),
		RIG_TEST(a_final_refusal_stays_in_the_status_until_it_is_cancelled),
		RIG_TEST(imminent_peril_is_given_up_after_ten_minutes_and_an_emergency_is_not),
		RIG_TEST(what_is_owed_outlives_a_restart),
		RIG_TEST(the_last_of_start_cancel_start_stands),
		RIG_TEST(the_last_of_cancel_start_cancel_stands),
		RIG_TEST(a_cancel_takes_back_a_raise_that_the_peer_has_put_off),
		RIG_TEST(another_radios_cancel_does_not_take_back_a_raise),
		RIG_TEST(a_raise_that_was_never_answered_is_cancelled_at_the_peer),
		RIG_TEST(a_cancel_that_is_owed_never_ends_a_newer_emergency),
		RIG_TEST(a_dispatchers_cancel_ends_the_tries_only_of_an_emergency_that_it_knew),
		RIG_TEST(a_raise_that_an_end_has_crossed_is_said_once_more),
		RIG_TEST(a_late_acceptance_is_taken_up_or_undone),
		RIG_TEST(imminent_peril_that_is_accepted_late_in_an_emergency_needs_no_cancel),
		RIG_TEST(imminent_peril_that_overtakes_the_answer_to_our_cancel_is_taken),
		RIG_TEST(imminent_peril_is_raised_again_after_a_late_emergency_is_undone),
		RIG_TEST(a_cancel_that_is_accepted_late_brings_back_no_older_emergency),
		RIG_TEST(raising_an_emergency_again_puts_no_radio_back_in_it),
		RIG_TEST(a_cancel_that_is_refused_by_message_goes_in_a_call),
		RIG_TEST(imminent_peril_waits_for_the_cancel_of_the_emergency),
		RIG_TEST(a_request_that_is_held_back_is_marked_anew),
		RIG_TEST(a_403_does_not_wipe_out_a_state_that_is_newer_than_its_request),
		RIG_TEST(not_now_to_imminent_peril_leaves_the_radio_in_its_groups_state),
		RIG_TEST(
			a_call_is_left_when_its_speech_goes_nowhere_and_joined_when_the_link_returns),
		RIG_TEST(a_link_that_returns_joins_only_a_group_that_is_in_danger),
	};

	return test_main(tests, argc, argv);
}
