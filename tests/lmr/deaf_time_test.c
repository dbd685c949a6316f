/* What a link makes of sound that begins while it transmits, or just after. */
#include "tests/lmr/rig.h"

#define OUR_FRAMES 75

/* We talk, and from our frame `from` on the radio side sends `back`. */
static void converse(const struct wav_clip *ours, const struct wav_clip *back, size_t from)
{
	rig_open(LINK_USRP);
	link_key(rig.link, &(struct link_talker){ 0 });
	for (size_t i = 0; i <= OUR_FRAMES || i <= from + back->count; i++) {
		if (i < OUR_FRAMES)
			link_send(rig.link, &ours->frames[i]);
		else
			link_unkey(rig.link);
		if (i >= from && i < from + back->count)
			rig_usrp(i, true, 0, &back->frames[i - from], sizeof(*back->frames));
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	fake_clock_advance(RIG_HANG_MS);
	assert_false(link_is_busy(rig.link));
}

static struct wav_clip *speech(unsigned int which, size_t frames)
{
	return speech_from_first_syllable(rig.ctx, which, frames);
}

static void assert_heard_whole(const struct wav_clip *radio)
{
	assert_int_equal(rig.keys, 1);
	assert_int_equal(rig.count, radio->count);
	assert_memory_equal(rig.heard, radio->frames, radio->count * sizeof(*radio->frames));
}

TEST(an_echo_that_outlasts_the_deaf_time_starts_nothing)
{
	struct wav_clip *ours = speech(0, OUR_FRAMES);

	converse(ours, ours, 40);
	assert_int_equal(rig.keys, 0);
	assert_int_equal(rig.clears, 1);
}

TEST(a_30_ms_key_after_we_unkey_starts_nothing)
{
	converse(speech(0, OUR_FRAMES), speech(1, 2), OUR_FRAMES + 2);
	assert_int_equal(rig.keys, 0);
}

TEST(a_radio_that_answers_in_the_deaf_time_is_heard_whole)
{
	struct wav_clip *radio = speech(1, 70);

	converse(speech(0, OUR_FRAMES), radio, OUR_FRAMES + 3);
	assert_heard_whole(radio);
	assert_true(rig.held_ms > 0);
}

TEST(a_radio_that_talks_over_us_on_a_full_duplex_link_is_heard_whole)
{
	struct wav_clip *radio = speech(2, 60);

	converse(speech(0, OUR_FRAMES), radio, 10);
	assert_heard_whole(radio);
}

TEST(a_half_duplex_link_hears_nothing_while_it_transmits)
{
	rig.config.duplex = LINK_DUPLEX_HALF;
	converse(speech(0, OUR_FRAMES), speech(2, 60), 10);
	assert_int_equal(rig.keys, 0);
}

TEST(a_radio_after_the_deaf_time_is_not_held)
{
	struct wav_clip *radio = speech(1, 5);

	converse(speech(0, OUR_FRAMES), radio, OUR_FRAMES + RIG_DEAF_MS / AUDIO_FRAME_MS);
	assert_heard_whole(radio);
	assert_int_equal(rig.held_ms, 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_echo_that_outlasts_the_deaf_time_starts_nothing),
		RIG_TEST(a_30_ms_key_after_we_unkey_starts_nothing),
		RIG_TEST(a_radio_that_answers_in_the_deaf_time_is_heard_whole),
		RIG_TEST(a_radio_that_talks_over_us_on_a_full_duplex_link_is_heard_whole),
		RIG_TEST(a_half_duplex_link_hears_nothing_while_it_transmits),
		RIG_TEST(a_radio_after_the_deaf_time_is_not_held),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
