/* Speech through our AMR-WB encoder, beside the library. `make bench` does this on more speech. */
#include <math.h>

#include "tests/amrwb/scores.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define MODE_12_65 2
/* How far ours may fall below the library. The scores of one clip scatter by less. */
#define STOI_MARGIN 0.006
#define SNR_MARGIN_DB 0.3

static void *ctx;

static void assert_as_good(struct speech_scores ours, struct speech_scores library)
{
	assert_between(ours.stoi, library.stoi - STOI_MARGIN, 1);
	assert_between(ours.snr_db, library.snr_db - SNR_MARGIN_DB, 35);
}

/* Compares each build with the library, through each decoder, with these modes frame by frame. */
static void compare_in_modes(const struct wav_clip *clip, const uint8_t *modes)
{
	struct coded_clip *coded = trial_encode_in_modes(ctx, TRIAL_LIBRARY, clip, modes);
	struct speech_scores library[TRIAL_DECODERS];

	for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++) {
		library[decoder] = score_speech(clip, coded, decoder);
		/* With a wrong delay or a broken score, ours would pass by being as bad. */
		assert_between(library[decoder].snr_db, 6, 25);
		assert_between(library[decoder].stoi, 0.85, 0.999);
	}
	for_each_build(encoder) {
		coded = trial_encode_in_modes(ctx, encoder, clip, modes);
		for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++)
			assert_as_good(score_speech(clip, coded, decoder), library[decoder]);
	}
}

static void compare_in_mode(const struct wav_clip *clip, unsigned int mode)
{
	compare_in_modes(clip, memset(talloc_size(ctx, clip->count), (int)mode, clip->count));
}

static struct wav_clip *speech_at_gain(int gain_db)
{
	struct wav_clip *clip = speech_clip(ctx, 2);

	for (size_t i = 0; i < clip->count; i++)
		audio_apply_gain(&clip->frames[i], gain_db);
	return clip;
}

TEST(every_mode_is_as_good_as_the_librarys_through_both_decoders)
{
	for (unsigned int mode = 0; mode < AMRWB_MODES; mode++)
		compare_in_mode(speech_clip(ctx, mode), mode);
}

TEST(the_mode_may_change_at_every_frame)
{
	struct wav_clip *clip = speech_clip(ctx, 0);
	uint8_t *modes = talloc_size(ctx, clip->count);

	random_seed(1);
	for (size_t i = 0; i < clip->count; i++)
		modes[i] = random_below(AMRWB_MODES);
	compare_in_modes(clip, modes);
}

TEST(quiet_speech_and_clipped_speech_are_as_good_as_the_librarys)
{
	compare_in_mode(speech_at_gain(-24), MODE_12_65);
	compare_in_mode(speech_at_gain(15), MODE_12_65);
}

/* Returns the mean scores of the clips with one frame in 20 lost, at the same places each time. */
static struct speech_scores scores_with_losses(enum trial_encoder encoder)
{
	struct speech_scores mean = { 0 };

	random_seed(2);
	for (unsigned int which = 0; which < SPEECH_CLIPS; which++) {
		struct wav_clip *clip = speech_clip(ctx, which);
		struct coded_clip *coded = trial_encode(ctx, encoder, clip, MODE_12_65);
		struct speech_scores scores;

		for (size_t i = 0; i < coded->count; i++) {
			if (!random_below(20))
				coded->frames[i].type = AMRWB_LOST;
		}
		scores = score_speech(clip, coded, TRIAL_OPENCORE);
		mean.stoi += scores.stoi / SPEECH_CLIPS;
		mean.snr_db += scores.snr_db / SPEECH_CLIPS;
	}
	return mean;
}

TEST(a_decoder_recovers_from_lost_frames_as_well_as_with_the_library)
{
	struct speech_scores library = scores_with_losses(TRIAL_LIBRARY);

	for_each_build(encoder)
		assert_as_good(scores_with_losses(encoder), library);
}

/* Returns the level of what a decoder adds above 4.5 kHz, against the whole sound's. */
static double noise_above_band_db(enum trial_encoder encoder, const struct wav_clip *clip)
{
	struct sound *all =
		trial_decode(ctx, TRIAL_OPENCORE, trial_encode(ctx, encoder, clip, MODE_12_65));

	return -score_snr_db(all, sound_resample(ctx, all, all->rate_hz, 4500), 0, all->count);
}

TEST(the_empty_band_above_the_speech_stays_quiet)
{
	struct wav_clip *clip = speech_clip(ctx, 1);

	for_each_build(encoder)
		assert_between(noise_above_band_db(encoder, clip), -90, -35);
}

TEST(the_scores_notice_noise)
{
	struct wav_clip *clip = speech_clip(ctx, 1);
	struct sound *clean = sound_of_clip(ctx, clip), *noisy = sound_of_clip(ctx, clip);
	double rms = sqrt(sound_energy(clean, 0, clean->count) / (double)clean->count);

	random_seed(3);
	for (size_t n = 0; n < noisy->count; n++)
		noisy->samples[n] += (float)(rms * random_gaussian());
	assert_near(score_stoi(clip, clean), 1, 0.001);
	assert_between(score_stoi(clip, noisy), 0.5, 0.85);
	assert_near(score_snr_db(clean, noisy, 0, clean->count), 0, 0.2);
	assert_near(score_segmental_snr_db(clean, clean), 35, 0.001);
	assert_between(score_segmental_snr_db(clean, noisy), -10, 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_mode_is_as_good_as_the_librarys_through_both_decoders),
		cmocka_unit_test(the_mode_may_change_at_every_frame),
		cmocka_unit_test(quiet_speech_and_clipped_speech_are_as_good_as_the_librarys),
		cmocka_unit_test(a_decoder_recovers_from_lost_frames_as_well_as_with_the_library),
		cmocka_unit_test(the_empty_band_above_the_speech_stays_quiet),
		cmocka_unit_test(the_scores_notice_noise),
	};
	int failed;

	ctx = talloc_new(NULL);
	failed = test_main(tests, argc, argv);
	talloc_free(ctx);
	return failed;
}
