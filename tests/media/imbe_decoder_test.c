/* Enhancement, synthesis, and frames that are lost or make no sense. */
#include <math.h>
#include <string.h>

#include "media/imbe/enhance.h"
#include "media/imbe/quantiser.h"
#include "media/imbe/voiced.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define FRAMES 40
#define SETTLING_FRAMES 15

/* Gives a frame over and over, and keeps what comes once the prediction has settled. */
static void play(struct imbe_decoder *decoder, const uint8_t *frame, struct audio_frame out[FRAMES])
{
	for (int i = -SETTLING_FRAMES; i < FRAMES; i++)
		imbe_decode(decoder, frame, &out[OSMO_MAX(i, 0)]);
}

TEST(the_test_patterns_give_a_pure_tone_and_silence)
{
	struct imbe_decoder *decoder = imbe_decoder_new(NULL);
	struct audio_frame out[FRAMES];

	play(decoder, vocoder_tone_1011_hz, out);
	assert_near(frames_rms(out, FRAMES), 1307, 2);
	assert_near(frames_rms_at(out, FRAMES, 3 * 16000 / 47.5), 1307, 2);
	play(decoder, imbe_silence, out);
	assert_between(frames_rms(out, FRAMES), 0, 1);
	talloc_free(decoder);
}

TEST(unvoiced_harmonics_give_noise_of_the_level_that_they_stand_for)
{
	/* White noise measures this much of its RMS in each harmonic, by the Annex C window. */
	const double amplitude_per_rms = sqrt(80.683642) / 110.019884;
	struct imbe_decoder *decoder = imbe_decoder_new(NULL);
	struct imbe_codes codes = { .pitch = 20 };
	double amplitude[IMBE_HARMONIC_SLOTS];
	struct imbe_quantiser quantiser;
	struct audio_frame out[FRAMES];
	uint8_t frame[IMBE_FRAME_SIZE];

	for (int l = 0; l < IMBE_HARMONIC_SLOTS; l++)
		amplitude[l] = 1000 * amplitude_per_rms;
	imbe_quantiser_init(&quantiser);
	imbe_quantise(&quantiser, amplitude, &codes);
	imbe_frame_pack(&codes, frame);
	play(decoder, frame, out);
	assert_between(vocoder_ratio_db(frames_rms(out, FRAMES), 1000), -1.5, 0.5);
	for (int l = 1; l <= imbe_harmonics(codes.pitch); l++)
		assert_between(frames_rms_at(out, FRAMES, l * 16000 / 59.5), 0, 60);
	talloc_free(decoder);
}

TEST(a_changing_harmonic_is_one_smooth_sinusoid)
{
	const double noise[IMBE_HARMONIC_SLOTS] = { 0 };
	struct imbe_model model = { .harmonics = 30, .voiced[7] = true, .amplitude[7] = 500 };
	double sound[FRAMES * AUDIO_FRAME_SAMPLES] = { 0 };
	struct imbe_voiced voiced;

	imbe_voiced_init(&voiced);
	for (int i = 0; i < FRAMES; i++) {
		model.fundamental_rad = i % 2 ? 0.1 : 0.106;
		imbe_voiced_add(&voiced, &model, noise, &sound[i * AUDIO_FRAME_SAMPLES]);
	}
	/* For a sinusoid this is the square of its peak times the sine of its frequency. */
	for (size_t n = AUDIO_FRAME_SAMPLES + 1; n < ARRAY_SIZE(sound) - 1; n++)
		assert_between(sqrt(sound[n] * sound[n] - sound[n - 1] * sound[n + 1]),
			       995 * sin(0.7), 1005 * sin(0.742));
}

TEST(enhancement_deepens_valleys_keeps_the_energy_and_has_a_limit)
{
	struct imbe_model model = { .fundamental_rad = 0.12, .harmonics = 24 };
	double before = 0, after = 0, sum = 0;

	for (int l = 1; l <= model.harmonics; l++) {
		model.amplitude[l] = l == 12 ? 1000 : 10;
		before += pow(model.amplitude[l], 2);
	}
	imbe_enhance(&model);
	for (int l = 1; l <= model.harmonics; l++)
		after += pow(model.amplitude[l], 2);
	assert_near(after / before, 1, 1e-9);
	assert_near(model.amplitude[12] / model.amplitude[3], 100 * 1.2, 1e-6);
	assert_near(model.amplitude[4] / model.amplitude[3], 0.5, 1e-6);

	model.amplitude[12] = 1e9;
	imbe_enhance(&model);
	for (int l = 1; l <= model.harmonics; l++)
		sum += model.amplitude[l];
	assert_near(sum, IMBE_MAX_AMPLITUDE_SUM, 1e-6);
}

TEST(lost_frames_are_repeated_then_muted_until_one_arrives)
{
	struct imbe_decoder *decoder = imbe_decoder_new(NULL);
	struct audio_frame out[FRAMES];

	imbe_decode_lost(decoder, out);
	assert_true(frames_rms(out, 1) == 0);

	/* Twice, as a good frame must start the count again. */
	for (int round = 0; round < 2; round++) {
		play(decoder, vocoder_tone_1011_hz, out);
		for (int i = 0; i < FRAMES; i++)
			imbe_decode_lost(decoder, &out[i]);
		assert_near(frames_rms_at(out, IMBE_MAX_REPEATS, 3 * 16000 / 47.5), 1307, 10);
		assert_between(frames_rms(&out[IMBE_MAX_REPEATS], 1), 500, 1100);
		assert_true(frames_rms(&out[IMBE_MAX_REPEATS + 1], FRAMES - IMBE_MAX_REPEATS - 1) ==
			    0);

		/* The prediction was kept, so the level is right at once. */
		imbe_decode(decoder, vocoder_tone_1011_hz, out);
		imbe_decode(decoder, vocoder_tone_1011_hz, out);
		assert_near(frames_rms(out, 1), 1307, 20);
	}
	talloc_free(decoder);
}

TEST(an_invalid_pitch_counts_as_a_lost_frame)
{
	struct imbe_decoder *one = imbe_decoder_new(NULL), *other = imbe_decoder_new(one);
	struct audio_frame out[FRAMES];
	uint8_t invalid[IMBE_FRAME_SIZE];

	memset(invalid, 0xff, sizeof(invalid));
	play(one, vocoder_tone_1011_hz, out);
	play(other, vocoder_tone_1011_hz, out);
	for (int i = 0; i < 2 * IMBE_MAX_REPEATS; i++) {
		imbe_decode(one, invalid, &out[0]);
		imbe_decode_lost(other, &out[1]);
		assert_memory_equal(&out[0], &out[1], sizeof(out[0]));
	}
	talloc_free(one);
}

TEST(speech_survives_the_loss_of_one_frame_in_ten)
{
	struct wav_clip *said = speech_clip(NULL, 0), *heard = clip_blank(said, said->count);
	struct imbe_clip *coded = vocoder_encode(said, said);
	struct imbe_decoder *decoder = imbe_decoder_new(said);

	random_seed(2);
	for (size_t i = 0; i < said->count; i++) {
		if (random_below(10))
			imbe_decode(decoder, coded->frames[i], &heard->frames[i]);
		else
			imbe_decode_lost(decoder, &heard->frames[i]);
	}
	assert_between(clip_envelope_likeness(said, heard, AUDIO_FRAME_SAMPLES), 0.8, 1);
	talloc_free(said);
}

TEST(any_bits_leave_the_decoder_working_and_allocate_nothing)
{
	struct imbe_decoder *decoder = imbe_decoder_new(NULL);
	size_t size = talloc_total_size(decoder);
	struct audio_frame out[FRAMES];

	random_seed(3);
	for (int round = 0; round < 30; round++) {
		for (int i = 0; i < 100; i++) {
			/* Runs of mostly ones or zeros drive the prediction to its extremes. */
			uint8_t frame[IMBE_FRAME_SIZE] = { 0 };
			uint32_t ones_in_16 = round % 3 == 0 ? 8 : round % 3 == 1 ? 1 : 15;

			for (int bit = 0; bit < 8 * IMBE_FRAME_SIZE; bit++)
				frame[bit / 8] |= (random_below(16) < ones_in_16) << bit % 8;
			frame[0] = random_below(256);
			imbe_decode(decoder, frame, out);
		}
		play(decoder, vocoder_tone_1011_hz, out);
		assert_near(frames_rms(out, FRAMES), 1307, 2);
	}
	assert_int_equal(talloc_total_size(decoder), size);
	talloc_free(decoder);
}

TEST(peaks_beyond_full_scale_are_clipped_and_do_not_wrap)
{
	struct imbe_decoder *decoder = imbe_decoder_new(NULL);
	struct audio_frame out[FRAMES];
	uint8_t frame[IMBE_FRAME_SIZE];
	struct imbe_codes codes;

	imbe_frame_unpack(vocoder_tone_1011_hz, &codes);
	codes.gain = 63;
	imbe_frame_pack(&codes, frame);
	play(decoder, frame, out);
	assert_between(frames_rms_at(out, FRAMES, 3 * 16000 / 47.5), 24000, 27000);
	talloc_free(decoder);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_test_patterns_give_a_pure_tone_and_silence),
		cmocka_unit_test(unvoiced_harmonics_give_noise_of_the_level_that_they_stand_for),
		cmocka_unit_test(a_changing_harmonic_is_one_smooth_sinusoid),
		cmocka_unit_test(enhancement_deepens_valleys_keeps_the_energy_and_has_a_limit),
		cmocka_unit_test(lost_frames_are_repeated_then_muted_until_one_arrives),
		cmocka_unit_test(an_invalid_pitch_counts_as_a_lost_frame),
		cmocka_unit_test(speech_survives_the_loss_of_one_frame_in_ten),
		cmocka_unit_test(any_bits_leave_the_decoder_working_and_allocate_nothing),
		cmocka_unit_test(peaks_beyond_full_scale_are_clipped_and_do_not_wrap),
	};

	return test_main(tests, argc, argv);
}
