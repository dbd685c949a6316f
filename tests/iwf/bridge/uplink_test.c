/* Radios to MCPTT: bridging rules 5 and 6, and what goes wrong in service. */
#include "state/clock.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define EMERGENCY_ROW "Talkgroup,MCPTT Group,Call Type\n101,sip:fire-1@mc.example.com,emergency\n"

static struct fake_leg *start(const char *settings, const char *talkgroups)
{
	rig_start(settings, talkgroups, NULL);
	return &rig->legs[0];
}

static struct fake_leg *start_in_call(const char *settings)
{
	leg_is_invited(start(settings, SITE_TALKGROUPS), "sip:al@mc.example.com");
	return &rig->legs[0];
}

TEST(speech_waits_for_the_grant_and_catches_up_in_the_pauses)
{
	struct fake_leg *leg = start(SITE_MINIMAL, SITE_TALKGROUPS);
	struct wav_clip *clip = speech_from_first_syllable(rig, 1, 100);
	int64_t last_said_ms = 0;

	for (size_t i = 0; i < 200; i++) {
		static const struct audio_frame pause;
		struct audio_frame last = numbered_frame(7);

		radio_frame("1234", 101, i < 100 ? &clip->frames[i] : i < 199 ? &pause : &last);
		last_said_ms = clock_now_ms();
		if (i == 10)
			leg_answers(leg, 200);
		if (i == 35)
			leg_grants(leg);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	assert_true(leg->implicit);
	assert_string_equal(leg->radio, "1234");
	assert_memory_equal(leg->tape.frames, clip->frames, 10 * sizeof(struct audio_frame));
	assert_speech_arrived(clip->frames, 100, leg->tape.frames, leg->tape.count);
	assert_int_equal(frame_number(&leg->tape.frames[leg->tape.count - 1]), 7);
	assert_int_equal(leg->tape.ms[leg->tape.count - 1], last_said_ms);
	assert_logged("radio=1234 access_ms=700");
}

TEST(short_overs_that_end_before_the_grant_are_delivered_in_turn)
{
	struct fake_leg *leg = start(SITE_MINIMAL, SITE_TALKGROUPS);

	radio_talks("1", 101, 0, 10);
	radio_unkeys();
	radio_talks("2", 101, 100, 15);
	radio_unkeys();
	leg_answers(leg, 200);
	assert_string_equal(leg->talker_radio, "1");
	leg_grants(leg);
	fake_clock_advance(150);
	assert_true(leg->floor_held);
	fake_clock_advance(100);
	assert_string_equal(leg->talker_radio, "2");
	leg_grants(leg);
	fake_clock_advance(400);
	assert_numbers(&leg->tape, 0, 0, 10);
	assert_numbers(&leg->tape, 10, 100, 15);
	assert_false(leg->floor_wanted);
	assert_int_equal(leg->requests, 1);
}

TEST(clumps_for_90_s_are_one_paced_transmission_with_nothing_dropped)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);
	static const struct audio_frame pause;
	unsigned int sent = 0;

	random_seed(3);
	for (unsigned int clump = 30; sent < 4500; clump = 1 + random_below(15)) {
		for (unsigned int i = 0; i < clump; i++, sent++) {
			struct audio_frame frame = numbered_frame(sent);

			radio_frame("1", 101, sent < 4000 ? &frame : &pause);
			if (!sent)
				leg_grants(leg);
		}
		fake_clock_advance(clump * AUDIO_FRAME_MS);
	}
	radio_unkeys();
	fake_clock_advance(100);
	assert_numbers(&leg->tape, 0, 0, 4000);
	assert_int_equal(leg->tape.count, sent);
	assert_int_equal(leg->floor_requests, 1);
	assert_false(leg->floor_wanted);
}

TEST(a_lost_unkey_releases_the_floor_within_the_hang_time)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL "hang-time = 300ms\n");

	radio_talks("1", 101, 0, 1);
	leg_grants(leg);
	radio_talks("1", 101, 1, 20);
	fake_clock_advance(270);
	assert_true(leg->floor_held);
	fake_clock_advance(10);
	assert_false(leg->floor_held);
	assert_logged("frames=21 lost=0 reason=\"no speech came for hang-time\"");
}

TEST(a_stuck_microphone_is_cut_and_others_are_served)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL "talk-limit = 2s\n");

	radio_talks("1", 101, 0, 1);
	leg_grants(leg);
	radio_talks("1", 101, 1, 150);
	assert_in_range(leg->tape.count, 99, 101);
	assert_false(leg->floor_wanted);
	assert_logged("link.stuck");

	for (unsigned int i = 0; i < 20; i++) {
		struct audio_frame stuck = numbered_frame(200 + i);

		radio_frame("1", 101, &stuck);
		leg_talks(leg, 1000 + i, 1);
	}
	leg_stops_talking(leg);
	radio_talks("1", 101, 220, 20);
	assert_numbers(&rig->air, 0, 1000, 20);
	radio_talks("2", 101, 500, 1);
	assert_true(leg->floor_wanted);
	assert_string_equal(leg->talker_radio, "2");
}

TEST(denied_speech_is_dropped_and_a_busy_tone_follows_the_unkey)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);

	for (enum floor_loss loss = FLOOR_LOSS_DENIED; loss <= FLOOR_LOSS_REVOKED; loss++) {
		size_t heard;

		radio_talks("1", 101, 0, 5);
		if (loss == FLOOR_LOSS_REVOKED)
			leg_grants(leg);
		leg_takes_floor_away(leg, loss);
		heard = leg->tape.count;
		rig->air.count = 0;
		radio_talks("1", 101, 5, 100);
		assert_false(leg->floor_wanted);
		assert_int_equal(rig->air.count, 0);
		radio_unkeys();
		fake_clock_advance(2000);
		assert_true(tape_has_tone(&rig->air, 0, TONE_BUSY));
		assert_false(rig->keyed);
		assert_int_equal(leg->tape.count, heard);
	}
	assert_int_equal(
		test_count_of(rig->site->log, "reason=\"the server said no\" speech=dropped"), 2);
}

TEST(urgent_speech_is_kept_and_asked_for_again)
{
	struct fake_leg *leg = start(SITE_MINIMAL, EMERGENCY_ROW);

	radio_talks("1", 101, 0, 5);
	leg_answers(leg, 200);
	assert_int_equal(leg->talker.urgency, URGENCY_EMERGENCY);
	leg_takes_floor_away(leg, FLOOR_LOSS_DENIED);
	radio_talks("1", 101, 5, 30);
	leg_grants(leg);
	radio_talks("1", 101, 35, 10);
	leg_takes_floor_away(leg, FLOOR_LOSS_REVOKED);
	radio_unkeys();
	leg->leg.events->floor_idle(leg->leg.user);
	leg_grants(leg);
	fake_clock_advance(1500);
	assert_numbers(&leg->tape, 0, 0, 45);
	radios_hear(TONE_EMERGENCY);
	assert_logged("speech=kept");
}

TEST(overflow_keeps_the_first_syllables_and_is_signalled)
{
	struct fake_leg *leg =
		start_in_call(SITE_GATEWAY "speech-buffer = 1s\n" SITE_SYSTEM SITE_LINK);

	radio_talks("1", 101, 0, 80);
	radio_unkeys();
	leg_grants(leg);
	fake_clock_advance(3000);
	assert_numbers(&leg->tape, 0, 0, 50);
	assert_logged("dropped_ms=600 reason=\"speech-buffer was full\"");
	assert_true(tape_has_tone(&rig->air, 0, TONE_FAILURE));
}

TEST(speech_that_grows_too_old_is_dropped_and_signalled)
{
	struct fake_leg *leg =
		start_in_call(SITE_GATEWAY "speech-max-age = 2s\n" SITE_SYSTEM SITE_LINK);

	radio_talks("1", 101, 0, 25);
	radio_unkeys();
	fake_clock_advance(1900);
	assert_true(leg->floor_wanted);
	fake_clock_advance(1500);
	assert_false(leg->floor_wanted);
	assert_logged("dropped_ms=500 reason=\"it waited longer than speech-max-age\"");
	assert_true(tape_has_tone(&rig->air, 0, TONE_FAILURE));
}

TEST(an_emergency_goes_ahead_in_the_queue_and_in_the_buffer)
{
	struct fake_leg *leg =
		start_in_call(SITE_GATEWAY "speech-buffer = 1s\n" SITE_SYSTEM SITE_LINK);

	operator_asks(0, "9", ASK_EMERGENCY);
	leg_answers(leg, 403);
	radio_talks("1", 101, 0, 50);
	radio_unkeys();
	radio_talks("9", 101, 100, 20);
	radio_unkeys();
	assert_string_equal(leg->talker_radio, "9");
	leg_grants(leg);
	fake_clock_advance(500);
	assert_numbers(&leg->tape, 0, 100, 20);
	assert_string_equal(leg->talker_radio, "1");
}

TEST(a_call_that_ends_in_mid_speech_is_made_again)
{
	struct fake_leg *leg = start_in_call(SITE_MINIMAL);

	radio_talks("1", 101, 0, 1);
	leg_grants(leg);
	radio_talks("1", 101, 1, 10);
	leg_hangs_up(leg);
	radio_talks("1", 101, 11, 10);
	leg_answers(leg, 200);
	leg_grants(leg);
	radio_unkeys();
	fake_clock_advance(500);
	assert_numbers(&leg->tape, 0, 0, 21);
}

TEST(a_talkgroup_that_is_not_mapped_starts_nothing)
{
	struct fake_leg *leg = start(SITE_MINIMAL, SITE_TALKGROUPS);

	radio_talks("1", 102, 0, 10);
	radio_unkeys();
	assert_int_equal(leg->requests, 0);
	assert_logged("talk.unbridged link=fire talkgroup=102");
	radio_talks("", LINK_NO_TALKGROUP, 0, 1);
	assert_int_equal(leg->requests, 1);
	assert_string_equal(leg->radio, "");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(speech_waits_for_the_grant_and_catches_up_in_the_pauses),
		RIG_TEST(short_overs_that_end_before_the_grant_are_delivered_in_turn),
		RIG_TEST(clumps_for_90_s_are_one_paced_transmission_with_nothing_dropped),
		RIG_TEST(a_lost_unkey_releases_the_floor_within_the_hang_time),
		RIG_TEST(a_stuck_microphone_is_cut_and_others_are_served),
		RIG_TEST(denied_speech_is_dropped_and_a_busy_tone_follows_the_unkey),
		RIG_TEST(urgent_speech_is_kept_and_asked_for_again),
		RIG_TEST(overflow_keeps_the_first_syllables_and_is_signalled),
		RIG_TEST(speech_that_grows_too_old_is_dropped_and_signalled),
		RIG_TEST(an_emergency_goes_ahead_in_the_queue_and_in_the_buffer),
		RIG_TEST(a_call_that_ends_in_mid_speech_is_made_again),
		RIG_TEST(a_talkgroup_that_is_not_mapped_starts_nothing),
	};

	return test_main(tests, argc, argv);
}
