/* Tones must come through our AMR-WB encoder at least as clearly as through the library. */
#include "tests/amrwb/tones.h"
#include "tests/support/test.h"
#include "tests/support/vocoder.h"

/* The two lowest, which have coarser lags and gains, the default, and the highest. */
static const unsigned int modes[] = { 0, 1, 2, 8 };

/* Fails unless every build scores at least the library's figure less the margin, on every path. */
static void compare(double (*measure)(struct tone_path), double margin)
{
	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++) {
			struct tone_path path = { TRIAL_LIBRARY, decoder, modes[i] };
			double library = measure(path);

			assert_between(library, 3, 200);
			for_each_build(encoder) {
				path.encoder = encoder;
				assert_between(measure(path), library - margin, 200);
			}
		}
	}
}

TEST(steady_sines_are_as_clear)
{
	compare(tones_sine_sinad_db, 0);
}

TEST(steady_dtmf_is_as_clear)
{
	compare(tones_dtmf_sinad_db, 0);
}

TEST(a_sine_is_back_as_soon_after_a_lost_frame)
{
	struct tone_path path = { TRIAL_LIBRARY, TRIAL_OPENCORE, 2 };
	double library = tones_recovery_snr_db(path);

	for_each_build(encoder) {
		path.encoder = encoder;
		assert_between(tones_recovery_snr_db(path), library - 1, 200);
	}
}

static enum tone tone_on_trial;

static double call_tone_snr_db(struct tone_path path)
{
	return tones_call_snr_db(path, tone_on_trial);
}

TEST(each_call_tone_is_as_clear)
{
	/* One short tone scatters by about a decibel, with the lag that it settles on. */
	for (tone_on_trial = TONE_BUSY; tone_on_trial <= TONE_EMERGENCY; tone_on_trial++)
		compare(call_tone_snr_db, 1);
}

static double digits_detected(struct tone_path path)
{
	return tones_digits_detected(path, 50, 1000) + tones_digits_detected(path, 70, 12000) +
	       tones_digits_detected(path, 100, 5000);
}

TEST(a_detector_finds_as_many_dialled_digits)
{
	compare(digits_detected, 0);
}

TEST(at_the_default_rate_every_digit_is_detected)
{
	for_each_build(encoder)
		assert_int_equal(digits_detected((struct tone_path){ encoder, TRIAL_OPENCORE, 2 }),
				 3 * strlen(DTMF_DIGITS));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(steady_sines_are_as_clear),
		cmocka_unit_test(steady_dtmf_is_as_clear),
		cmocka_unit_test(a_sine_is_back_as_soon_after_a_lost_frame),
		cmocka_unit_test(each_call_tone_is_as_clear),
		cmocka_unit_test(a_detector_finds_as_many_dialled_digits),
		cmocka_unit_test(at_the_default_rate_every_digit_is_detected),
	};

	return test_main(tests, argc, argv);
}
