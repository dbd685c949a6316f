/* MCPTT to radios: the transmitter's pace, who gets it, and that it is never left keyed. */
#include "state/clock.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define TWO_ROWS SITE_TALKGROUPS "102,Fire 2,sip:fire-2@mc.example.com\n"

static struct fake_leg *start_in_call(const char *settings)
{
	rig_start(settings, TWO_ROWS, "Radio,Name,MCPTT ID\n77,Dispatch,sip:al@mc.example.com\n");
	leg_is_invited(&rig->legs[0], "sip:al@mc.example.com");
	return &rig->legs[0];
}

TEST(speech_leaves_after_the_jitter_buffer_under_the_talkers_radio_id)
{
	struct fake_leg *leg =
		start_in_call(SITE_GATEWAY "radios = radios.csv\n" SITE_SYSTEM SITE_LINK);
	int64_t began_ms = clock_now_ms();

	for (unsigned int i = 0; i < 50; i += 2) {
		struct audio_frame pair[] = { numbered_frame(i), numbered_frame(i + 1) };

		leg_frame(leg, &pair[0]);
		fake_clock_advance(39);
		leg_frame(leg, &pair[1]);
		fake_clock_advance(1);
	}
	leg_stops_talking(leg);
	fake_clock_advance(60);
	assert_numbers(&rig->air, 0, 0, 50);
	for (size_t i = 0; i < 50; i++)
		assert_int_equal(rig->air.ms[i], began_ms + 40 + i * AUDIO_FRAME_MS);
	assert_false(rig->keyed);
	assert_string_equal(rig->announced.radio, "77");
	assert_string_equal(rig->announced.name, "Dispatch");
	assert_int_equal(rig->announced.talkgroup, 101);
}

TEST(with_no_jitter_buffer_speech_goes_straight_on)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL "jitter-buffer = 0ms\n");

	for (unsigned int i = 0; i < 50; i++) {
		struct audio_frame frame = numbered_frame(i);

		leg_frame(leg, &frame);
		assert_int_equal(rig->air.count, i + 1);
		fake_clock_advance(i % 2 ? 28 : 12);
	}
}

TEST(a_lead_in_delays_speech_and_covers_none)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL "lead-in = 300ms\n");

	leg_talks(leg, 0, 20);
	leg_stops_talking(leg);
	fake_clock_advance(400);
	assert_true(audio_level_dbfs(&rig->air.frames[14]) <= AUDIO_FLOOR_DBFS);
	assert_numbers(&rig->air, 15, 0, 20);
	assert_int_equal(rig->key_ups, 1);
}

TEST(clumps_are_one_transmission_with_no_long_gap)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);
	unsigned int sent = 0;
	int next = 0;

	random_seed(4);
	for (unsigned int clump = 30; sent < 900; clump = 1 + random_below(15)) {
		if (sent > 30)
			fake_clock_advance(clump * AUDIO_FRAME_MS);
		else if (sent)
			fake_clock_advance(800);
		for (unsigned int i = 0; i < clump; i++) {
			struct audio_frame frame = numbered_frame(sent++);

			leg_frame(leg, &frame);
		}
	}
	leg_stops_talking(leg);
	fake_clock_advance(2000);
	for (size_t i = 0; i < rig->air.count; i++) {
		if (frame_number(&rig->air.frames[i]) >= 0)
			assert_int_equal(frame_number(&rig->air.frames[i]), next++);
		if (i)
			assert_in_range(rig->air.ms[i] - rig->air.ms[i - 1], 1, 60);
	}
	assert_int_equal(next, sent);
	assert_int_equal(rig->key_ups, 1);
}

TEST(a_peer_that_vanishes_unkeys_within_the_hang_time)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);

	leg_talks(leg, 0, 20);
	fake_clock_advance(300);
	assert_true(rig->keyed);
	fake_clock_advance(100);
	assert_false(rig->keyed);
	leg_talks(leg, 20, 5);
	assert_true(rig->keyed);
	leg_hangs_up(leg);
	fake_clock_advance(60);
	assert_false(rig->keyed);
}

TEST(an_endless_talker_is_cut_at_the_talk_limit)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL "talk-limit = 1s\n");

	leg_talks(leg, 0, 200);
	assert_false(rig->keyed);
	assert_int_equal(rig->air.count, 50);
	assert_logged("cut at the link's talk-limit");
	leg_stops_talking(leg);
	leg_talks(leg, 500, 10);
	assert_true(rig->keyed);
}

TEST(when_both_sides_key_at_once_each_is_heard_in_turn)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);

	for (unsigned int i = 0; i < 30; i++) {
		struct audio_frame frame = numbered_frame(1000 + i);

		leg_frame(leg, &frame);
		radio_talks("1", 101, i, 1);
	}
	assert_int_equal(rig->air.count, 0);
	assert_logged("a radio is keyed on the link");
	leg_stops_talking(leg);
	leg_grants(leg);
	radio_unkeys();
	fake_clock_advance(1000);
	assert_numbers(&rig->air, 0, 1000, 30);
	assert_numbers(&leg->tape, 0, 0, 30);
	assert_false(rig->keyed || leg->floor_wanted);
}

TEST(a_radio_that_talks_over_us_stops_the_transmitter_and_loses_nothing)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);

	leg_talks(leg, 1000, 20);
	for (unsigned int i = 0; i < 40; i++) {
		struct audio_frame frame = numbered_frame(1020 + i);

		leg_frame(leg, &frame);
		radio_talks("1", 101, i, 1);
	}
	assert_false(rig->keyed);
	leg_stops_talking(leg);
	leg_grants(leg);
	radio_unkeys();
	fake_clock_advance(1500);
	assert_numbers(&leg->tape, 0, 0, 40);
	assert_numbers(&rig->air, 0, 1000, 60);
}

TEST(our_own_echo_and_a_short_key_after_it_start_nothing)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);
	struct wav_clip *clip = speech_clip(rig, 1);
	size_t echoed = 0;

	for (size_t i = 0; i < clip->count + 40; i++) {
		if (i < clip->count)
			leg_frame(leg, &clip->frames[i]);
		else if (i == clip->count)
			leg_stops_talking(leg);
		if (i >= 30 && echoed < rig->air.count)
			radio_frame("", 101, &rig->air.frames[echoed++]);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	radio_unkeys();
	assert_int_equal(rig->air.count, clip->count);

	leg_talks(leg, 1000, 10);
	leg_stops_talking(leg);
	fake_clock_advance(80);
	assert_false(rig->keyed);
	radio_talks("", 101, 0, 2);
	radio_unkeys();
	fake_clock_advance(2000);
	assert_int_equal(leg->floor_requests, 0);
}

TEST(the_more_urgent_talkgroup_gets_the_transmitter_and_the_other_follows)
{
	struct fake_leg *routine = start_in_call(SITE_MINIMAL), *urgent = &rig->legs[1];

	leg_is_invited(urgent, "sip:bo@mc.example.com");
	leg_announces(urgent, (struct indicators){ .emergency = INDICATOR_TRUE });
	radios_hear(TONE_EMERGENCY);
	leg_talks(routine, 0, 12);
	for (unsigned int i = 0; i < 20; i++) {
		struct audio_frame frame = numbered_frame(1000 + i);

		leg_frame(urgent, &frame);
		leg_talks(routine, 12 + i, 1);
	}
	assert_int_equal(rig->announced.talkgroup, 102);
	assert_int_equal(rig->announced.urgency, URGENCY_EMERGENCY);
	leg_stops_talking(urgent);
	leg_stops_talking(routine);
	fake_clock_advance(3000);
	assert_numbers(&rig->air, 0, 0, 11);
	assert_numbers(&rig->air, rig->air.count - 21 - 20, 1000, 20);
	assert_numbers(&rig->air, rig->air.count - 21, 11, 21);
	assert_logged("the transmitter is carrying talkgroup 102");
}

TEST(a_tone_announces_a_call_and_delays_speech_without_covering_it)
{
	struct fake_leg *leg;
	size_t at;

	rig_start(SITE_MINIMAL, "Talkgroup,MCPTT Group,Tones\n101,sip:a@mc,all\n", NULL);
	leg = &rig->legs[0];

	leg_is_invited(leg, "sip:al@mc");
	leg_talks(leg, 0, 30);
	assert_true(tape_has_tone(&rig->air, 0, TONE_CALL));
	at = rig->air.count;
	leg_announces(leg, (struct indicators){ .imminent_peril = INDICATOR_TRUE });
	leg_talks(leg, 30, 30);
	leg_stops_talking(leg);
	fake_clock_advance(2000);
	assert_numbers(&rig->air, 10, 0, at - 10);
	assert_true(tape_has_tone(&rig->air, at, TONE_IMMINENT_PERIL));
	assert_numbers(&rig->air, at + 29, at - 10, 60 - (at - 10));
}

TEST(an_urgent_tone_that_cuts_a_ring_short_outlasts_a_radio_that_keys_over_it)
{
	struct fake_leg *leg;
	size_t before;

	rig_start(SITE_MINIMAL, TWO_ROWS, NULL);
	leg = &rig->legs[0];
	leg->leg.events->invited(
		leg->leg.user,
		&(struct leg_invitation){ .caller = "", .resource_priority = "", .rings = true });
	fake_clock_advance(50);
	leg_hangs_up(leg);
	leg_announces(leg, (struct indicators){ .emergency = INDICATOR_TRUE });
	radio_talks("1", 999, 1000, 40);
	assert_false(rig->keyed);
	before = rig->air.count;
	radio_unkeys();
	fake_clock_advance(2000);
	assert_true(rig->air.count > before);
}

TEST(stopping_in_mid_speech_unkeys)
{
	leg_talks(start_in_call(SITE_MINIMAL), 0, 10);
	assert_true(rig->keyed);
	TALLOC_FREE(rig->bridge);
	assert_false(rig->keyed);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(speech_leaves_after_the_jitter_buffer_under_the_talkers_radio_id),
		RIG_TEST(with_no_jitter_buffer_speech_goes_straight_on),
		RIG_TEST(a_lead_in_delays_speech_and_covers_none),
		RIG_TEST(clumps_are_one_transmission_with_no_long_gap),
		RIG_TEST(a_peer_that_vanishes_unkeys_within_the_hang_time),
		RIG_TEST(an_endless_talker_is_cut_at_the_talk_limit),
		RIG_TEST(when_both_sides_key_at_once_each_is_heard_in_turn),
		RIG_TEST(a_radio_that_talks_over_us_stops_the_transmitter_and_loses_nothing),
		RIG_TEST(our_own_echo_and_a_short_key_after_it_start_nothing),
		RIG_TEST(the_more_urgent_talkgroup_gets_the_transmitter_and_the_other_follows),
		RIG_TEST(a_tone_announces_a_call_and_delays_speech_without_covering_it),
		RIG_TEST(an_urgent_tone_that_cuts_a_ring_short_outlasts_a_radio_that_keys_over_it),
		RIG_TEST(stopping_in_mid_speech_unkeys),
	};

	return test_main(tests, argc, argv);
}
