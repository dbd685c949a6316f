/* Telling our own echo from a radio, with recorded speech through a rough radio path. */
#include "lmr/echo.h"

#include <string.h>

#include "media/amrwb/codec.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

/* The lowest AMR-WB rate stands in for a radio's vocoder; then a 300 Hz high-pass, gain and hiss.
 */
static struct wav_clip *through_a_radio(const struct wav_clip *in, size_t delay_samples,
					int gain_db)
{
	struct wav_clip *out = talloc_zero(in, struct wav_clip);
	struct amrwb_encoder *encoder = amrwb_encoder_new(out);
	struct amrwb_decoder *decoder = amrwb_decoder_new(out);
	double before = 0, filtered = 0;

	out->count = in->count + delay_samples / AUDIO_FRAME_SAMPLES + 1;
	out->frames = talloc_zero_array(out, struct audio_frame, out->count);
	for (size_t i = 0; i < in->count; i++) {
		struct amrwb_frame coded;
		struct audio_frame frame;

		amrwb_encode(encoder, &in->frames[i], 0, &coded);
		amrwb_decode(decoder, &coded, &frame);
		audio_apply_gain(&frame, gain_db);
		for (size_t n = 0; n < AUDIO_FRAME_SAMPLES; n++) {
			size_t at = i * AUDIO_FRAME_SAMPLES + n + delay_samples;

			filtered = 0.8 * (filtered + frame.samples[n] - before);
			before = frame.samples[n];
			out->frames[at / AUDIO_FRAME_SAMPLES].samples[at % AUDIO_FRAME_SAMPLES] =
				(int16_t)(filtered + 15 * random_gaussian());
		}
	}
	return out;
}

/* Sends `sent` while `heard` comes in from frame `from` on. Returns after how many it is a radio.
 */
static int frames_until_ruled_out(struct wav_clip *sent, const struct wav_clip *heard, size_t from,
				  size_t heard_from)
{
	struct echo *echo = echo_new(sent);

	echo_transmitting(echo, true);
	echo_listen(echo);
	for (size_t i = 0; i < from || heard_from + i - from < heard->count; i++) {
		if (i < sent->count)
			echo_sent(echo, &sent->frames[i]);
		else if (i == sent->count)
			echo_transmitting(echo, false);
		if (i >= from && echo_rules_out(echo, &heard->frames[heard_from + i - from]))
			return (int)(i - from);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	return -1;
}

TEST(an_echo_is_never_taken_for_a_radio)
{
	static const size_t delays[] = { 0, 90, 2443, 9000 };

	random_seed(1);
	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		struct wav_clip *sent = speech_clip(NULL, clip);

		for (size_t i = 0; i < ARRAY_SIZE(delays); i++) {
			struct wav_clip *back = through_a_radio(sent, delays[i], i % 2 ? -6 : 3);
			size_t from = delays[i] / AUDIO_FRAME_SAMPLES;

			assert_int_equal(frames_until_ruled_out(sent, back, from, from), -1);
		}
		talloc_free(sent);
	}
}

/* The receiver holds 50 frames, so a later verdict would lose the start of the speech. */
TEST(other_speech_is_a_radio_within_a_second)
{
	random_seed(2);
	for (unsigned int clip = 0; clip < SPEECH_CLIPS; clip++) {
		struct wav_clip *sent = speech_clip(NULL, clip);

		for (unsigned int other = 1; other < SPEECH_CLIPS; other++) {
			struct wav_clip *radio = through_a_radio(
				speech_from_first_syllable(sent, clip + other, 100), 0, 0);

			for (size_t from = 10; from < 140; from += 32)
				assert_in_range(frames_until_ruled_out(sent, radio, from, 0), 8,
						49);
		}
		talloc_free(sent);
	}
}

TEST(a_steady_tone_of_another_pitch_is_a_radio)
{
	struct echo *echo = echo_new(NULL);
	bool ruled_out = false;

	echo_transmitting(echo, true);
	for (unsigned int i = 0; i < 150; i++) {
		struct audio_frame ours = speech_sine_frame(1000, 8000, i);
		struct audio_frame back = speech_sine_frame(i < 100 ? 1000 : 600, 3000, i);

		echo_sent(echo, &ours);
		ruled_out = echo_rules_out(echo, &back);
		if (i < 100)
			assert_false(ruled_out);
	}
	assert_true(ruled_out);
	talloc_free(echo);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_echo_is_never_taken_for_a_radio),
		cmocka_unit_test(other_speech_is_a_radio_within_a_second),
		cmocka_unit_test(a_steady_tone_of_another_pitch_is_a_radio),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
