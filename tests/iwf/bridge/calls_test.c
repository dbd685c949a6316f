/* Calls and priority in the bridge: bridging rules 1, 4 and 7. */
#include "state/clock.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define HEADER "Talkgroup,MCPTT Group,Call Type,Session\n"
#define THREE_ROWS HEADER "101,sip:a@mc,,\n102,sip:b@mc,imminent-peril,\n103,sip:c@mc,emergency,\n"
#define WITH_RADIOS SITE_GATEWAY "radios = radios.csv\n" SITE_SYSTEM SITE_LINK

static void assert_request(const struct fake_leg *leg, enum indicator_method method,
			   enum urgency level, enum indicator emergency)
{
	assert_true(leg->owes_answer);
	assert_int_equal(leg->request.method, method);
	assert_int_equal(leg->request.marking.level, level);
	assert_int_equal(leg->request.marking.indicators.emergency, emergency);
}

TEST(a_refused_emergency_still_carries_the_speech)
{
	struct fake_leg *leg;

	rig_start(SITE_MINIMAL, THREE_ROWS, NULL);
	leg = &rig->legs[2];
	radio_talks("1", 103, 0, 10);
	radio_unkeys();
	assert_request(leg, BY_INVITE, URGENCY_EMERGENCY, INDICATOR_TRUE);
	leg_answers(leg, 403);
	assert_request(leg, BY_INVITE, URGENCY_NORMAL, INDICATOR_ABSENT);
	leg_answers(leg, 200);
	assert_int_equal(leg->talker.level, URGENCY_NORMAL);
	leg_grants(leg);
	fake_clock_advance(300);
	assert_numbers(&leg->tape, 0, 0, 10);
	assert_logged("error   priority.refused");

	/* MES is set, so the radio's next call is an emergency on any talkgroup. */
	radio_talks("1", 101, 0, 1);
	assert_request(&rig->legs[0], BY_INVITE, URGENCY_EMERGENCY, INDICATOR_TRUE);
}

TEST(an_emergency_that_reaches_nobody_is_tried_again_and_a_normal_call_is_not)
{
	rig_start(SITE_MINIMAL, THREE_ROWS, NULL);
	radio_talks("1", 103, 0, 10);
	radio_unkeys();
	leg_answers(&rig->legs[2], 503);
	fake_clock_advance(1000);
	assert_request(&rig->legs[2], BY_INVITE, URGENCY_EMERGENCY, INDICATOR_TRUE);
	leg_answers(&rig->legs[2], 200);
	leg_grants(&rig->legs[2]);
	radios_hear(TONE_EMERGENCY);
	assert_numbers(&rig->legs[2].tape, 0, 0, 10);

	radio_talks("2", 101, 0, 10);
	radio_unkeys();
	fake_clock_advance(12000);
	assert_int_equal(rig->legs[0].requests, 1);
	assert_logged("no answer from system 'county' within answer-timeout");
	assert_true(tape_has_tone(&rig->air, 0, TONE_FAILURE));
}

TEST(the_groups_state_outlives_the_call_until_a_403_shows_it_stale)
{
	struct fake_leg *leg;

	rig_start(SITE_MINIMAL, THREE_ROWS, NULL);
	leg = &rig->legs[0];
	operator_asks(0, "", ASK_PERIL);
	assert_false(leg->implicit);
	leg_answers(leg, 200);
	assert_int_equal(rig->command_result, true);
	assert_contains(rig->message, "mcpttp.8");
	radios_hear(TONE_IMMINENT_PERIL);
	leg_hangs_up(leg);

	radio_talks("5", 101, 0, 5);
	assert_request(leg, BY_INVITE, URGENCY_IMMINENT_PERIL, INDICATOR_ABSENT);
	assert_int_equal(leg->request.marking.indicators.imminent_peril, INDICATOR_ABSENT);
	leg_answers(leg, 403);
	assert_request(leg, BY_INVITE, URGENCY_NORMAL, INDICATOR_ABSENT);
	leg_answers(leg, 403);
	assert_false(leg->owes_answer);
}

TEST(mes_that_was_cleared_through_another_talkgroup_stays_clear_after_a_restart)
{
	rig_start(SITE_MINIMAL, THREE_ROWS, NULL);
	operator_asks(0, "1", ASK_EMERGENCY);
	leg_answers(&rig->legs[0], 403);
	operator_asks(1, "1", ASK_CANCEL_EMERGENCY);
	assert_contains(rig->message, "emergency state is cleared");
	rig_restart();
	radio_talks("1", 101, 0, 1);
	assert_request(&rig->legs[0], BY_INVITE, URGENCY_NORMAL, INDICATOR_ABSENT);
}

TEST(a_client_cancels_with_the_last_radio_though_it_restarted_after_the_first)
{
	struct fake_leg *leg;

	rig_start(SITE_GATEWAY SITE_SYSTEM "attach = client\nuser = sip:gw@mc\n" SITE_LINK,
		  SITE_TALKGROUPS, NULL);
	leg = &rig->legs[0];
	operator_asks(0, "1", ASK_PERIL);
	leg_answers(leg, 200);
	operator_asks(0, "2", ASK_PERIL);
	leg_hangs_up(leg);
	operator_asks(0, "1", ASK_CANCEL_PERIL);
	assert_contains(rig->message, "goes on for the others");
	rig_restart();
	operator_asks(0, "2", ASK_CANCEL_PERIL);
	assert_request(leg, BY_MESSAGE, URGENCY_NORMAL, INDICATOR_ABSENT);
}

TEST(requests_wait_their_turn_with_the_most_urgent_first)
{
	struct fake_leg *leg;

	rig_start(SITE_MINIMAL, THREE_ROWS, NULL);
	leg = &rig->legs[0];
	radio_talks("1", 101, 0, 5);
	operator_asks(0, "2", ASK_PERIL);
	operator_asks(0, "3", ASK_EMERGENCY);
	leg_answers(leg, 200);
	assert_request(leg, BY_REINVITE, URGENCY_EMERGENCY, INDICATOR_TRUE);
	leg_answers(leg, 200);
	assert_int_equal(leg->talker.level, URGENCY_EMERGENCY);
	assert_int_equal(rig->command_result, false);
	assert_contains(rig->message, "outranks");

	/* The call ends under the cancel, which then goes by MESSAGE. */
	radio_unkeys();
	leg_grants(leg);
	radios_hear(TONE_EMERGENCY);
	operator_asks(0, "", ASK_CANCEL_EMERGENCY);
	assert_request(leg, BY_REINVITE, URGENCY_NORMAL, INDICATOR_FALSE);
	leg_hangs_up(leg);
	assert_request(leg, BY_MESSAGE, URGENCY_NORMAL, INDICATOR_FALSE);
	leg_answers(leg, 200);

	/* A key-up does not wait for the receipt. */
	radio_talks("3", 101, 0, 1);
	assert_int_equal(rig->command_result, true);
	assert_request(leg, BY_INVITE, URGENCY_NORMAL, INDICATOR_ABSENT);
}

TEST(the_rights_column_limits_a_radio_but_not_an_operator)
{
	rig_start(WITH_RADIOS, THREE_ROWS, "Radio,Rights\n1,imminent-peril\n");
	radio_talks("1", 103, 0, 5);
	radio_unkeys();
	assert_request(&rig->legs[2], BY_INVITE, URGENCY_NORMAL, INDICATOR_ABSENT);
	assert_logged("Rights do not allow an emergency call");
	radio_talks("1", 102, 0, 5);
	assert_request(&rig->legs[1], BY_INVITE, URGENCY_IMMINENT_PERIL, INDICATOR_ABSENT);
	operator_asks(0, "1", ASK_EMERGENCY);
	assert_request(&rig->legs[0], BY_INVITE, URGENCY_EMERGENCY, INDICATOR_TRUE);
}

TEST(urgency_wins_the_call_slots)
{
	rig_start(SITE_GATEWAY "max-calls = 1\n" SITE_SYSTEM SITE_LINK, THREE_ROWS, NULL);
	leg_is_invited(&rig->legs[0], "sip:al@mc");
	for (unsigned int i = 1; i < 3; i++) {
		radio_talks(i == 1 ? "1" : "2", 101 + i, 0, 5);
		radio_unkeys();
		assert_false(rig->legs[i - 1].in_call);
		leg_answers(&rig->legs[i], 200);
		leg_grants(&rig->legs[i]);
		radios_hear(i == 1 ? TONE_IMMINENT_PERIL : TONE_EMERGENCY);
	}
	radio_talks("3", 101, 0, 5);
	radio_unkeys();
	assert_int_equal(rig->legs[0].requests, 0);
	assert_true(rig->legs[2].in_call);
	assert_logged("reason=\"max-calls is reached\"");
}

TEST(a_broadcast_is_one_over_long)
{
	struct fake_leg *leg;

	rig_start(SITE_MINIMAL, HEADER "101,sip:a@mc,broadcast,\n", NULL);
	leg = &rig->legs[0];
	radio_talks("1", 101, 0, 5);
	radio_unkeys();
	radio_talks("2", 101, 0, 5);
	radio_unkeys();
	for (int i = 0; i < 2; i++) {
		assert_true(leg->request.broadcast);
		assert_string_equal(leg->radio, i ? "2" : "1");
		leg_answers(leg, 200);
		leg_grants(leg);
		fake_clock_advance(200);
		assert_false(leg->in_call);
	}
	assert_int_equal(leg->requests, 2);
}

TEST(a_broadcast_whose_over_is_denied_ends_too)
{
	struct fake_leg *leg;

	rig_start(SITE_MINIMAL, HEADER "101,sip:a@mc,broadcast,\n", NULL);
	leg = &rig->legs[0];
	radio_talks("1", 101, 0, 5);
	radio_unkeys();
	leg_answers(leg, 200);
	leg->leg.events->floor_lost(leg->leg.user, FLOOR_LOSS_UNANSWERED, "nothing came");
	fake_clock_advance(200);
	assert_false(leg->in_call);
}

TEST(a_chat_group_is_joined_and_rejoined_and_a_silent_call_is_left)
{
	struct fake_leg *chat;

	rig_start(SITE_GATEWAY SITE_SYSTEM "idle-time = 3s\n" SITE_LINK,
		  HEADER "101,sip:a@mc,,chat\n102,sip:b@mc,,\n", NULL);
	chat = &rig->legs[0];
	leg_is_invited(&rig->legs[1], "sip:al@mc");
	fake_clock_advance(100);
	assert_false(chat->implicit);
	leg_answers(chat, 503);
	fake_clock_advance(1000);
	leg_answers(chat, 200);
	fake_clock_advance(5000);
	assert_true(chat->in_call);
	assert_false(rig->legs[1].in_call);
	leg_hangs_up(chat);
	fake_clock_advance(2000);
	assert_true(chat->owes_answer);
}

static void happen_at_random(struct fake_leg *leg, unsigned int row)
{
	static const int statuses[] = { 200, 200, 200, 403, 486, 503 };
	static const char *const radios[] = { "", "1", "2" };
	const char *radio = radios[random_below(3)];
	unsigned int choice = random_below(14);

	if (choice < 2)
		radio_talks(radio, 101 + row, 0, 1 + random_below(40));
	else if (choice == 2)
		radio_unkeys();
	else if (choice < 6 && leg->owes_answer)
		leg_answers(leg, statuses[random_below(ARRAY_SIZE(statuses))]);
	else if (choice < 7 && leg->floor_wanted)
		leg_grants(leg);
	else if (choice == 7 && leg->floor_wanted)
		leg_takes_floor_away(leg, random_below(3));
	else if (choice == 8 && leg->in_call)
		leg_talks(leg, 1000, 1 + random_below(40));
	else if (choice == 9 && leg->in_call)
		random_below(2) ? leg_stops_talking(leg) : leg_hangs_up(leg);
	else if (choice == 10 && !leg->in_call &&
		 !(leg->owes_answer && leg->request.method == BY_INVITE))
		leg_is_invited(leg, "sip:al@mc");
	else if (choice == 11)
		leg_announces(leg, (struct indicators){ .emergency = random_below(3),
							.imminent_peril = random_below(3) });
	else if (choice == 12)
		operator_asks(row, radio, 1 + random_below(4));
	else
		fake_clock_advance(random_below(4) ? random_below(300) : random_below(3000));
}

TEST(after_any_events_nothing_stays_keyed_held_or_pending)
{
	for (uint64_t seed = 1; seed <= 30; seed++) {
		json_t *status, *radio;
		size_t i;

		random_seed(seed);
		rig_start(SITE_GATEWAY "max-calls = 2\nspeech-max-age = 4s\n" SITE_SYSTEM SITE_LINK
				       "[priority]\nanswer-timeout = 1s\n",
			  HEADER
			  "101,sip:a@mc,,\n102,sip:b@mc,broadcast,\n103,sip:c@mc,emergency,\n",
			  NULL);
		for (int step = 0; step < 400; step++) {
			unsigned int row = random_below(RIG_TALKGROUPS);

			happen_at_random(&rig->legs[row], row);
		}
		/* What is owed is tried until the peer answers, so from here on it does. */
		for (int tenth = 0; tenth < 300; tenth++) {
			for (i = 0; i < RIG_TALKGROUPS; i++) {
				if (rig->legs[i].owes_answer)
					leg_answers(&rig->legs[i], 200);
			}
			fake_clock_advance(100);
		}
		assert_false(rig->keyed);
		for (i = 0; i < RIG_TALKGROUPS; i++)
			assert_false(rig->legs[i].floor_wanted || rig->legs[i].owes_answer);
		status = bridge_status(rig->bridge);
		json_array_foreach(json_object_get(status, "radios"), i, radio) {
			assert_in_range(json_integer_value(json_object_get(radio, "meg")), 1, 2);
			assert_in_range(json_integer_value(json_object_get(radio, "mig")), 1, 2);
		}
		json_decref(status);
		assert_int_not_equal(rig->command_result, -1);
		rig_stop(NULL);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_refused_emergency_still_carries_the_speech),
		RIG_TEST(an_emergency_that_reaches_nobody_is_tried_again_and_a_normal_call_is_not),
		RIG_TEST(the_groups_state_outlives_the_call_until_a_403_shows_it_stale),
		RIG_TEST(
			mes_that_was_cleared_through_another_talkgroup_stays_clear_after_a_restart),
		RIG_TEST(a_client_cancels_with_the_last_radio_though_it_restarted_after_the_first),
		RIG_TEST(requests_wait_their_turn_with_the_most_urgent_first),
		RIG_TEST(the_rights_column_limits_a_radio_but_not_an_operator),
		RIG_TEST(urgency_wins_the_call_slots),
		RIG_TEST(a_broadcast_is_one_over_long),
		RIG_TEST(a_broadcast_whose_over_is_denied_ends_too),
		RIG_TEST(a_chat_group_is_joined_and_rejoined_and_a_silent_call_is_left),
		cmocka_unit_test(after_any_events_nothing_stays_keyed_held_or_pending),
	};

	return test_main(tests, argc, argv);
}
