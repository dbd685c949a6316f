/* What the radios hear: acknowledgements, the MCPTT talker's ID, and tones. */
#include <string.h>

#include "tests/iwf/alerts/alert_rig.h"

#define EMERGENCY_ACK 0x20
#define GENERAL_ACK 0x23
#define PTT_ID 0x01
#define LEG (&rig->legs[0])

static unsigned int acks_soon(void)
{
	fake_clock_advance(1500);
	assert_false(rig->keyed);
	return air_packets(EMERGENCY_ACK, 0x1234);
}

static void assert_all_speech(unsigned int count)
{
	unsigned int next = 0;

	for (size_t i = 0; i < rig->air.count; i++) {
		if (frame_number(&rig->air.frames[i]) >= 0)
			assert_int_equal(frame_number(&rig->air.frames[i]), next++);
	}
	assert_int_equal(next, count);
}

TEST(an_alarm_is_acknowledged_once_accepted_and_each_repeat_again)
{
	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	alert_rig_sync();
	radio_sends(mdc_packet_alarm(0x1234));
	assert_int_equal(acks_soon(), 0);
	system_answers(200);
	assert_int_equal(acks_soon(), 1);
	radio_sends(mdc_packet_alarm(0x1234));
	assert_int_equal(acks_soon(), 2);
	assert_int_equal(alerts_sent, 1);
	assert_int_equal(test_count_of(rig->site->log, "alert.raised"), 1);
	assert_int_equal(LEG->requests, 0);
}

TEST(a_refused_alert_is_not_acknowledged_and_a_repeat_tries_again)
{
	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	system_answers(403);
	assert_int_equal(acks_soon(), 0);
	radio_sends(mdc_packet_alarm(0x1234));
	system_answers(200);
	assert_int_equal(acks_soon(), 1);
	assert_int_equal(test_count_of(rig->site->log, "alert.raised"), 1);
}

TEST(stored_acknowledges_once_it_is_on_disk)
{
	alert_rig_start("alarm-ack = stored\n", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	assert_int_equal(acks_soon(), 0);
	alert_rig_sync();
	assert_int_equal(acks_soon(), 1);
	system_answers(200);
	assert_int_equal(acks_soon(), 1);
}

TEST(never_keeps_the_channel_silent)
{
	alert_rig_start("alarm-ack = never\n", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	alert_rig_sync();
	system_answers(200);
	fake_clock_advance(1500);
	assert_int_equal(rig->key_ups, 0);
}

TEST(an_acknowledgement_is_spliced_into_speech)
{
	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	leg_is_invited(LEG, "sip:dispatcher@mc.example.com");
	leg_talks(LEG, 0, 30);
	system_answers(200);
	leg_talks(LEG, 30, 50);
	assert_int_equal(air_packets(EMERGENCY_ACK, 0x1234), 1);
	leg_stops_talking(LEG);
	assert_int_equal(acks_soon(), 1);
	assert_all_speech(80);
	assert_int_equal(rig->key_ups, 1);
}

TEST(an_acknowledgement_outlasts_a_busy_channel)
{
	const struct audio_frame carrier = { 0 };

	alert_rig_start("", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	radio_frame("", 101, &carrier);
	system_answers(200);
	for (int i = 0; i < 1000; i++) {
		radio_frame("", 101, &carrier);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	assert_int_equal(rig->key_ups, 0);
	radio_unkeys();
	assert_int_equal(acks_soon(), 1);
}

TEST(an_acknowledgement_ended_by_the_talk_limit_is_sent_for_the_repeat)
{
	alert_rig_start("talk-limit = 1s\n", NULL);
	radio_sends(mdc_packet_alarm(0x1234));
	leg_is_invited(LEG, "sip:dispatcher@mc.example.com");
	leg_talks(LEG, 0, 51);
	fake_clock_advance(10);
	assert_true(rig->keyed);
	system_answers(200);
	leg_stops_talking(LEG);
	fake_clock_advance(3000);
	radio_sends(mdc_packet_alarm(0x1234));
	assert_in_range(acks_soon(), 1, 2);
}

TEST(a_listed_mcptt_talker_is_announced_by_id)
{
	alert_rig_start("", "Radio,MCPTT ID\nA7C,sip:chief@mc.example.com\n");
	leg_is_invited(LEG, "sip:chief@mc.example.com");
	for (int listed = 1; listed >= 0; listed--) {
		rig->air.count = 0;
		LEG->leg.events->talker(LEG->leg.user,
					listed ? "sip:chief@mc.example.com"
					       : "sip:other@mc.example.com",
					URGENCY_NORMAL);
		leg_talks(LEG, 0, 30);
		leg_stops_talking(LEG);
		fake_clock_advance(1500);
		assert_int_equal(air_packets(PTT_ID, 0x0a7c), listed);
		assert_int_equal(frame_number(&rig->air.frames[0]), listed ? -1 : 0);
		assert_all_speech(30);
	}
}

TEST(a_status_code_is_answered_and_starts_peril)
{
	alert_rig_start("peril-start = status:3\n", NULL);
	radio_sends(mdc_packet_status(0x1234, 3));
	assert_int_equal(LEG->request.marking.indicators.imminent_peril, INDICATOR_TRUE);
	assert_string_equal(LEG->radio, "1234");
	fake_clock_advance(1500);
	assert_int_equal(air_packets(GENERAL_ACK, 0x1234), 1);
}

TEST(anothers_alert_sounds_and_delays_speech_without_covering_it)
{
	bool found = false;

	alert_rig_start("", NULL);
	leg_is_invited(LEG, "sip:dispatcher@mc.example.com");
	leg_talks(LEG, 0, 30);
	system_says(true, "sip:chief@mc.example.com", "sip:chief@mc.example.com");
	leg_talks(LEG, 30, 30);
	leg_stops_talking(LEG);
	fake_clock_advance(2000);
	for (size_t i = 0; i < rig->air.count; i++)
		found |= tape_has_tone(&rig->air, i, TONE_EMERGENCY);
	assert_true(found);
	assert_all_speech(60);
}

TEST(only_the_tone_for_normal_calls_can_be_turned_off)
{
	rig_start(SITE_MINIMAL,
		  "Talkgroup,MCPTT Group,Tones\n101," ALERT_GROUP
		  ",urgent\n102,sip:ems@mc.example.com,all\n",
		  NULL);
	leg_is_invited(LEG, "sip:dispatcher@mc.example.com");
	fake_clock_advance(1500);
	assert_int_equal(rig->key_ups, 0);
	leg_is_invited(&rig->legs[1], "sip:dispatcher@mc.example.com");
	radios_hear(TONE_CALL);
	leg_announces(LEG, (struct indicators){ .imminent_peril = INDICATOR_TRUE });
	radios_hear(TONE_IMMINENT_PERIL);
	leg_announces(LEG, (struct indicators){ .emergency = INDICATOR_TRUE });
	radios_hear(TONE_EMERGENCY);
}

TEST(the_five_tones_are_distinct)
{
	static const enum tone tones[] = { TONE_EMERGENCY, TONE_IMMINENT_PERIL, TONE_CALL,
					   TONE_BUSY, TONE_FAILURE };
	struct audio_frame frames[ARRAY_SIZE(tones)][10];

	alert_rig_start("", NULL);
	for (size_t i = 0; i < ARRAY_SIZE(tones); i++) {
		for (unsigned int n = 0; n < 10; n++)
			assert_true(tone_frame(tones[i], n, &frames[i][n]));
		assert_true(audio_level_dbfs(&frames[i][1]) > -25);
		for (size_t j = 0; j < i; j++)
			assert_true(speech_find(frames[i], 10, frames[j], 10).likeness < 0.5);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_alarm_is_acknowledged_once_accepted_and_each_repeat_again),
		RIG_TEST(a_refused_alert_is_not_acknowledged_and_a_repeat_tries_again),
		RIG_TEST(stored_acknowledges_once_it_is_on_disk),
		RIG_TEST(never_keeps_the_channel_silent),
		RIG_TEST(an_acknowledgement_is_spliced_into_speech),
		RIG_TEST(an_acknowledgement_outlasts_a_busy_channel),
		RIG_TEST(an_acknowledgement_ended_by_the_talk_limit_is_sent_for_the_repeat),
		RIG_TEST(a_listed_mcptt_talker_is_announced_by_id),
		RIG_TEST(a_status_code_is_answered_and_starts_peril),
		RIG_TEST(anothers_alert_sounds_and_delays_speech_without_covering_it),
		RIG_TEST(only_the_tone_for_normal_calls_can_be_turned_off),
		RIG_TEST(the_five_tones_are_distinct),
	};

	return test_main(tests, argc, argv);
}
