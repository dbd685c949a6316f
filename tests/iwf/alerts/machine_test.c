/* MEA (TS 24.379 12.1.1), how MES ends (rule 4), and what must never swallow or erase an alert. */
#include "tests/iwf/alerts/alert_rig.h"

#define LEG (&rig->legs[0])
#define DISPATCHER "sip:dispatcher@mc.example.com"
#define CHIEF "sip:chief@mc.example.com"

static void alarm_answered(int status)
{
	radio_sends(mdc_packet_alarm(0x1234));
	system_answers(status);
	fake_clock_advance(1000);
}

static void merge(const char *id, const char *user, bool told, bool cancelled)
{
	struct state_target target = { ALERT_GROUP, "", told };
	struct state_alert alert = { .id = id,
				     .user = user,
				     .origin = "sip:other.example.org",
				     .targets = &target,
				     .target_count = 1,
				     .cancelled = cancelled,
				     .cancelled_by = DISPATCHER };

	assert_int_equal(alerts_merge(bridge_alerts(rig->bridge), &alert, "a NOTIFY"), 0);
	fake_clock_advance(0);
}

TEST(mea_follows_the_alert_and_its_cancel)
{
	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	assert_radio(true, 2);
	system_answers(200);
	assert_radio(true, 3);
	operator_cancels_alert(0, "1234");
	assert_radio(false, 4);
	system_answers(403);
	assert_radio(false, 3);
	assert_int_equal(rig->command_result, 0);
	operator_cancels_alert(0, "1234");
	system_answers(200);
	assert_radio(false, 4);
	fake_clock_advance(2000);
	assert_string_equal(radios_shown(), "[]");
	assert_int_equal(rig->command_result, 1);
}

TEST(a_refusal_leaves_mes_set_and_no_cancel_from_the_system_hides_it)
{
	alert_rig_start("", NULL);
	alarm_answered(403);
	assert_radio(true, 1);
	system_says(false, ALERT_USER, DISPATCHER);
	assert_contains(alerts_shown(), "\"state\":\"refused\"");
	radio_talks("1234", 101, 0, 60);
	assert_int_equal(LEG->request.marking.indicators.emergency, INDICATOR_TRUE);
}

TEST(delivery_is_retried_for_as_long_as_it_takes)
{
	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	for (unsigned int i = 1; i <= 30; i++) {
		assert_int_equal(alerts_sent, i);
		system_answers(i % 2 ? 503 : 408);
		fake_clock_advance(4000);
	}
	assert_in_range(test_count_of(rig->site->log, "alert.failed"), 3, 6);
	assert_radio(true, 2);
	system_answers(200);
	assert_radio(true, 3);
}

TEST(the_groups_cancel_spares_an_alert_and_an_operators_does_not)
{
	alert_rig_start("", NULL);
	alarm_answered(200);
	leg_announces(LEG, (struct indicators){ .emergency = INDICATOR_TRUE });
	leg_announces(LEG, (struct indicators){ .emergency = INDICATOR_FALSE });
	operator_asks(0, "", ASK_CANCEL_EMERGENCY);
	assert_radio(true, 3);
	operator_asks(0, "1234", ASK_CANCEL_EMERGENCY);
	assert_radio(false, 3);
}

TEST(the_time_limit_ends_mes_and_a_new_press_sets_it_again)
{
	alert_rig_start("[priority]\nradio-emergency-limit = 40s\n", NULL);
	alarm_answered(200);
	fake_clock_advance(40000);
	assert_radio(false, 3);
	alarm_answered(200);
	assert_radio(true, 3);
	assert_int_equal(test_count_of(alerts_shown(), "\"id\""), 1);
	assert_true(alerts_sent == 2 && cancels_sent == 0);
}

TEST(a_second_press_starts_the_time_limit_again)
{
	alert_rig_start("[priority]\nradio-emergency-limit = 40s\n", NULL);
	alarm_answered(200);
	fake_clock_advance(35000);
	alarm_answered(200);
	fake_clock_advance(35000);
	assert_radio(true, 3);
}

TEST(a_radio_without_the_right_is_logged_as_an_error)
{
	alert_rig_start("", "Radio,Rights\n1234,none\n");
	radio_sends(mdc_packet_alarm(0x1234));
	assert_int_equal(alerts_sent, 0);
	assert_logged("alert.failed");
}

TEST(a_radios_code_cancels_every_copy_of_its_alert)
{
	alert_rig_start("emergency-cancel = status:9\n", NULL);
	alarm_answered(200);
	merge("heard-by-another-gateway", ALERT_USER, true, false);
	fake_clock_advance(2000);
	radio_sends(mdc_packet_status(0x1234, 9));
	assert_int_equal(cancels_sent, 1);
	system_answers(200);
	fake_clock_advance(2000);
	assert_string_equal(alerts_shown(), "[]");
	assert_string_equal(radios_shown(), "[]");
}

TEST(a_late_echo_of_our_cancel_spares_the_newer_alert)
{
	alert_rig_start("", NULL);
	alarm_answered(200);
	operator_cancels_alert(0, "1234");
	system_answers(200);
	alarm_answered(200);
	system_says(false, ALERT_USER, ALERT_USER);
	assert_radio(true, 3);
	system_says(false, ALERT_USER, DISPATCHER);
	assert_string_equal(radios_shown(), "[]");
}

TEST(a_cancel_that_is_still_being_retried_never_follows_a_newer_alert)
{
	alert_rig_start("", NULL);
	alarm_answered(200);
	operator_cancels_alert(0, "1234");
	radio_sends(mdc_packet_alarm(0x1234));
	system_answers(503);
	system_answers(200);
	fake_clock_advance(10000);
	assert_true(alerts_sent == 2 && cancels_sent == 1);
	assert_radio(true, 3);
}

TEST(the_echo_of_a_delayed_alert_raises_nothing_after_its_cancel)
{
	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	fake_clock_advance(20000);
	system_answers(200);
	operator_cancels_alert(0, "1234");
	system_says(true, ALERT_USER, ALERT_USER);
	assert_int_equal(test_count_of(rig->site->log, "alert.raised"), 1);
}

TEST(an_alert_replaced_by_a_refused_one_is_still_withdrawn)
{
	alert_rig_start("", NULL);
	alarm_answered(200);
	fake_clock_advance(31000);
	alarm_answered(403);
	operator_cancels_alert(0, "1234");
	assert_int_equal(cancels_sent, 1);
}

TEST(an_old_record_of_a_user_does_not_silence_a_new_alert)
{
	alert_rig_start("", NULL);
	merge("over", CHIEF, true, true);
	system_says(true, CHIEF, CHIEF);
	assert_contains(alerts_shown(), CHIEF);
	radios_hear(TONE_EMERGENCY);

	merge("never-cancelled", DISPATCHER, true, false);
	radios_hear(TONE_EMERGENCY);
	fake_clock_advance(60000);
	system_says(true, DISPATCHER, DISPATCHER);
	radios_hear(TONE_EMERGENCY);
	assert_int_equal(alerts_sent, 0);
}

TEST(a_restart_makes_no_repeat_of_a_new_press)
{
	alert_rig_start("[priority]\nalarm-repeat-time = 400ms\n", NULL);
	alarm_answered(200);
	alert_rig_restart(400);
	assert_int_equal(alerts_sent, 1);
	radio_sends(mdc_packet_alarm(0x1234));
	assert_int_equal(alerts_sent, 2);
}

TEST(a_restart_resumes_a_cancel)
{
	alert_rig_start("", NULL);
	alarm_answered(200);
	operator_cancels_alert(0, "1234");
	alert_rig_restart(0);
	assert_true(alerts_sent == 1 && cancels_sent == 2);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(mea_follows_the_alert_and_its_cancel),
		RIG_TEST(a_refusal_leaves_mes_set_and_no_cancel_from_the_system_hides_it),
		RIG_TEST(delivery_is_retried_for_as_long_as_it_takes),
		RIG_TEST(the_groups_cancel_spares_an_alert_and_an_operators_does_not),
		RIG_TEST(the_time_limit_ends_mes_and_a_new_press_sets_it_again),
		RIG_TEST(a_second_press_starts_the_time_limit_again),
		RIG_TEST(a_radio_without_the_right_is_logged_as_an_error),
		RIG_TEST(a_radios_code_cancels_every_copy_of_its_alert),
		RIG_TEST(a_late_echo_of_our_cancel_spares_the_newer_alert),
		RIG_TEST(a_cancel_that_is_still_being_retried_never_follows_a_newer_alert),
		RIG_TEST(the_echo_of_a_delayed_alert_raises_nothing_after_its_cancel),
		RIG_TEST(an_alert_replaced_by_a_refused_one_is_still_withdrawn),
		RIG_TEST(an_old_record_of_a_user_does_not_silence_a_new_alert),
		RIG_TEST(a_restart_makes_no_repeat_of_a_new_press),
		RIG_TEST(a_restart_resumes_a_cancel),
	};

	return test_main(tests, argc, argv);
}
