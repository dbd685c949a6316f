/* Whatever goes into our AMR-WB encoder, both decoders must play its frames without diverging. */
#include <fenv.h>
#include <math.h>

#include "tests/amrwb/scores.h"
#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define ROUNDS 40
#define CHANGING AMRWB_MODES /* in place of a mode: a random one for each frame */
#define STRETCH (10 * AUDIO_FRAME_SAMPLES)

enum shape {
	PULSES,
	SQUARE,
	SAW,
	SINE,
	TWO_SINES,
	PERIODIC_SHAPES,
	NOISE = PERIODIC_SHAPES,
	SWEEP,
	CONSTANT,
	SILENCE,
	SHAPES
};

struct signal {
	enum shape shape;
	double period;	  /* in samples */
	double amplitude; /* beyond 32767 it clips */
};

static double value_of(const struct signal *signal, double n)
{
	double phase = fmod(n, signal->period) / signal->period;

	switch (signal->shape) {
	case PULSES:
		return fmod(n, round(signal->period)) == 0;
	case SQUARE:
		return phase < 0.5 ? 1 : -1;
	case SAW:
		return 2 * phase - 1;
	case SINE:
		return sin(2 * M_PI * phase);
	case TWO_SINES:
		return (sin(2 * M_PI * phase) + sin(2 * M_PI * n / (1.07 * signal->period))) / 2;
	case NOISE:
		return random_gaussian();
	case SWEEP:
		return sin(n * n / (100 * signal->period));
	case CONSTANT:
		return -1;
	default:
		return 0;
	}
}

static void write_signal(struct wav_clip *clip, size_t start, size_t end, struct signal signal)
{
	for (size_t n = start; n < end; n++) {
		double value = signal.amplitude * value_of(&signal, (double)(n - start));

		*clip_sample(clip, n) = (int16_t)fmin(fmax(value, INT16_MIN), INT16_MAX);
	}
}

/* Returns a number between the two, with each octave as likely as another. */
static double random_between(double least, double most)
{
	return least * pow(most / least, random_below(1000) / 999.0);
}

static struct coded_clip *encode(struct wav_clip *clip, enum trial_encoder encoder,
				 unsigned int mode)
{
	uint8_t *modes = talloc_size(clip, clip->count);

	for (size_t i = 0; i < clip->count; i++)
		modes[i] = mode == CHANGING ? random_below(AMRWB_MODES) : mode;
	return trial_encode_in_modes(clip, encoder, clip, modes);
}

/* Fails unless each decoder's error is so far under the signal in every 200 ms but the first. */
static void assert_follows(struct signal signal, unsigned int mode, size_t frames, double least_db)
{
	struct wav_clip *clip = clip_blank(NULL, frames);
	struct sound *wanted;

	write_signal(clip, 0, frames * AUDIO_FRAME_SAMPLES, signal);
	wanted = waveform_wanted(clip, clip);
	for_each_build(encoder) {
		struct coded_clip *coded = encode(clip, encoder, mode);

		for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++) {
			struct sound *heard =
				waveform_heard(clip, trial_decode(clip, decoder, coded));

			for (size_t at = STRETCH; at + STRETCH <= heard->count; at += STRETCH) {
				double snr_db = score_snr_db(wanted, heard, at, STRETCH);

				if (!(snr_db >= least_db))
					fail_msg(
						"shape %d, period %g, amplitude %g, mode %u, %s to %s: %.1f dB at %zu ms",
						signal.shape, signal.period, signal.amplitude, mode,
						trial_encoder_names[encoder],
						trial_decoder_names[decoder], snr_db, at / 8);
			}
		}
	}
	talloc_free(clip);
}

/* This is the signal that needs the guard against growth, in pitch_guard.c. */
TEST(a_pulse_train_does_not_drift_in_any_mode)
{
	random_seed(1);
	for (unsigned int mode = 0; mode <= CHANGING; mode++)
		assert_follows((struct signal){ PULSES, 64, 12000 }, mode, 200,
			       mode < 2 || mode == CHANGING ? 2 : 10);
}

TEST(a_long_tone_does_not_drift)
{
	assert_follows((struct signal){ SINE, 8, 8000 }, 2, 1500, 20);
}

TEST(any_periodic_signal_is_followed)
{
	random_seed(2);
	for (int round = 0; round < ROUNDS; round++) {
		struct signal signal = { .shape = round % PERIODIC_SHAPES };

		signal.period = random_between(3, 140);
		signal.amplitude = random_between(2000, 100000);
		assert_follows(signal, random_below(CHANGING + 1), 100, 0);
	}
}

/* Returns two seconds of signals that change abruptly, then half a second of silence. */
static struct wav_clip *random_medley(void)
{
	struct wav_clip *clip = clip_blank(NULL, 125);
	const size_t length = 100 * AUDIO_FRAME_SAMPLES;

	for (size_t start = 0, end; start < length; start = end) {
		struct signal signal = { .shape = random_below(SHAPES) };

		signal.period = random_between(2, 300);
		signal.amplitude = random_below(2) ? 40000 : random_between(1, 100000);
		end = (size_t)fmin((double)start + random_between(20, 8000), length);
		write_signal(clip, start, end, signal);
	}
	return clip;
}

TEST(no_signal_comes_out_much_louder_or_outlasts_its_end)
{
	random_seed(3);
	for (int round = 0; round < ROUNDS; round++) {
		struct wav_clip *clip = random_medley();

		for_each_build(encoder) {
			struct coded_clip *coded = encode(clip, encoder, round % (CHANGING + 1));

			for (int decoder = 0; decoder < TRIAL_DECODERS; decoder++)
				assert_between(
					score_excess_db(clip, trial_decode(clip, decoder, coded)),
					-100, 6);
		}
		talloc_free(clip);
	}
}

TEST(silence_stays_silent_in_every_mode)
{
	struct wav_clip *clip = clip_blank(NULL, 50);

	random_seed(4);
	for (unsigned int mode = 0; mode <= CHANGING; mode++) {
		for_each_build(encoder) {
			struct sound *heard =
				trial_decode(clip, TRIAL_OPENCORE, encode(clip, encoder, mode));

			assert_between(sqrt(sound_energy(heard, 0, heard->count) / heard->count), 0,
				       4);
		}
	}
	talloc_free(clip);
}

/* A NaN or an infinity would stay in the encoder's state, and spoil the rest of the over. */
TEST(no_signal_makes_the_arithmetic_overflow_or_invalid)
{
	random_seed(5);
	for (int round = 0; round < 5 * ROUNDS; round++) {
		struct wav_clip *clip = random_medley();

		feclearexcept(FE_ALL_EXCEPT);
		for_each_build(encoder)
			encode(clip, encoder, round % (CHANGING + 1));
		assert_int_equal(fetestexcept(FE_INVALID | FE_OVERFLOW | FE_DIVBYZERO), 0);
		talloc_free(clip);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_pulse_train_does_not_drift_in_any_mode),
		cmocka_unit_test(a_long_tone_does_not_drift),
		cmocka_unit_test(any_periodic_signal_is_followed),
		cmocka_unit_test(no_signal_comes_out_much_louder_or_outlasts_its_end),
		cmocka_unit_test(silence_stays_silent_in_every_mode),
		cmocka_unit_test(no_signal_makes_the_arithmetic_overflow_or_invalid),
	};

	return test_main(tests, argc, argv);
}
