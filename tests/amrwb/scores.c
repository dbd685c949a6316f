#include "tests/amrwb/scores.h"

#include <complex.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "media/imbe/fft.h"
#include "tests/support/vocoder.h"

#define RESAMPLER_TAPS 64
#define WAVEFORM_CUTOFF_HZ 3500
#define QUIETEST_SHARE 1e-4 /* of the loudest segment's energy: 40 dB under it */

#define SETTLING_FRAMES 10
#define HISS_RMS 30 /* -61 dBFS */

/* The constants of STOI. */
#define STOI_RATE_HZ 10000
#define STOI_WINDOW 256
#define STOI_HOP 128
#define STOI_FFT 512
#define STOI_BANDS 15 /* each a third of an octave */
#define STOI_LOWEST_BAND_HZ 150
#define STOI_STRETCH 30	 /* hops */
#define STOI_CLIP 6.623F /* 1 + 10^(15/20): a distortion of more than 15 dB counts as 15 dB */

static struct sound *sound_new(void *ctx, size_t count, unsigned int rate_hz)
{
	struct sound *sound = talloc(ctx, struct sound);

	*sound = (struct sound){ talloc_zero_array(sound, float, count), count, rate_hz };
	return sound;
}

struct sound *sound_of_clip(void *ctx, const struct wav_clip *clip)
{
	struct sound *sound = sound_new(ctx, clip->count * AUDIO_FRAME_SAMPLES, AUDIO_RATE_HZ);

	for (size_t n = 0; n < sound->count; n++)
		sound->samples[n] = *clip_sample(clip, n);
	return sound;
}

/* Not instrumented: it is the hot loop of these tests, and its caller pads the arrays. */
__attribute__((no_sanitize("address", "undefined"))) static float weigh(const float *samples,
									const float *taps)
{
	float sums[8] = { 0 };

	for (int k = 0; k < RESAMPLER_TAPS; k += 8) {
#pragma GCC unroll 8
		for (int j = 0; j < 8; j++)
			sums[j] += samples[k + j] * taps[k + j];
	}
	return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7];
}

struct sound *sound_resample(void *ctx, const struct sound *sound, unsigned int rate_hz,
			     double cutoff_hz)
{
	/* Every rate here is a multiple of 2 kHz, so `down` inputs make `up` outputs. */
	size_t up = rate_hz / 2000, down = sound->rate_hz / 2000;
	/* The filter reaches 2 ms each way at any rate, so that its response is the same. */
	double reach = sound->rate_hz / 500.0, bandwidth = 2 * cutoff_hz / sound->rate_hz;
	struct sound *out = sound_new(ctx, sound->count * up / down, rate_hz);
	float *padded = talloc_zero_array(NULL, float, sound->count + RESAMPLER_TAPS);

	memcpy(padded + RESAMPLER_TAPS / 2 - 1, sound->samples, sound->count * sizeof(float));
	for (size_t phase = 0; phase < up; phase++) {
		double fraction = (double)(phase * down % up) / (double)up;
		float taps[RESAMPLER_TAPS];

		for (int k = 0; k < RESAMPLER_TAPS; k++) {
			double t = k + 1 - RESAMPLER_TAPS / 2.0 - fraction, x = M_PI * t / reach;
			double sinc = t == 0 ? bandwidth : sin(M_PI * bandwidth * t) / (M_PI * t);
			double blackman = 0.42 + 0.5 * cos(x) + 0.08 * cos(2 * x);

			taps[k] = fabs(t) < reach ? sinc * blackman : 0;
		}
		for (size_t n = phase, at = phase * down / up; n < out->count; n += up, at += down)
			out->samples[n] = weigh(padded + at, taps);
	}
	talloc_free(padded);
	return out;
}

/* Applies the response of the codec's high-pass filter to sound at 8 kHz. */
static void high_pass(struct sound *sound)
{
	double first = 0, second = 0;

	for (size_t n = 0; n < sound->count; n++) {
		double in = 0.98325 * sound->samples[n], out = in + first;

		first = second - 2 * in + 1.96619 * out;
		second = in - 0.96681 * out;
		sound->samples[n] = (float)out;
	}
}

struct sound *waveform_wanted(void *ctx, const struct wav_clip *clip)
{
	struct sound *said = sound_of_clip(NULL, clip), *wanted;

	high_pass(said);
	high_pass(said);
	wanted = sound_resample(ctx, said, AUDIO_RATE_HZ, WAVEFORM_CUTOFF_HZ);
	talloc_free(said);
	return wanted;
}

struct sound *waveform_heard(void *ctx, const struct sound *decoded)
{
	return sound_resample(ctx, decoded, AUDIO_RATE_HZ, WAVEFORM_CUTOFF_HZ);
}

double sound_energy(const struct sound *sound, size_t start, size_t count)
{
	double energy = 0;

	OSMO_ASSERT(start + count <= sound->count);
	for (size_t n = start; n < start + count; n++)
		energy += (double)sound->samples[n] * sound->samples[n];
	return energy;
}

double score_snr_db(const struct sound *wanted, const struct sound *heard, size_t start,
		    size_t count)
{
	double error = 1e-9;

	OSMO_ASSERT(start + count <= heard->count);
	for (size_t n = start; n < start + count; n++)
		error += pow(wanted->samples[n] - heard->samples[n], 2);
	return 10 * log10((sound_energy(wanted, start, count) + 1e-9) / error);
}

double score_segmental_snr_db(const struct sound *wanted, const struct sound *heard)
{
	const size_t length = AUDIO_FRAME_SAMPLES;
	double loudest = 0, sum = 0;
	unsigned int counted = 0;

	for (size_t at = 0; at + length <= heard->count; at += length)
		loudest = fmax(loudest, sound_energy(wanted, at, length));
	for (size_t at = 0; at + length <= heard->count; at += length) {
		if (sound_energy(wanted, at, length) < QUIETEST_SHARE * loudest)
			continue;
		sum += fmin(fmax(score_snr_db(wanted, heard, at, length), -10), 35);
		counted++;
	}
	return sum / counted;
}

/* Cuts the pauses of `said` out of both sounds, in place, and joins what is left smoothly. */
static void drop_pauses(struct sound *said, struct sound *heard, const float window[STOI_WINDOW])
{
	size_t hops = (heard->count - STOI_WINDOW) / STOI_HOP, kept = 0;
	double *energies = talloc_zero_array(said, double, hops), loudest = 0;
	float *joined_said = talloc_zero_array(said, float, heard->count);
	float *joined_heard = talloc_zero_array(heard, float, heard->count);

	for (size_t hop = 0; hop < hops; hop++) {
		for (int n = 0; n < STOI_WINDOW; n++)
			energies[hop] += pow(said->samples[hop * STOI_HOP + n] * window[n], 2);
		loudest = fmax(loudest, energies[hop]);
	}
	for (size_t hop = 0; hop < hops; hop++) {
		if (energies[hop] <= QUIETEST_SHARE * loudest)
			continue;
		for (size_t n = 0; n < STOI_WINDOW; n++) {
			joined_said[kept + n] += said->samples[hop * STOI_HOP + n] * window[n];
			joined_heard[kept + n] += heard->samples[hop * STOI_HOP + n] * window[n];
		}
		kept += STOI_HOP;
	}
	*said = (struct sound){ joined_said, kept + STOI_HOP, STOI_RATE_HZ };
	*heard = (struct sound){ joined_heard, kept + STOI_HOP, STOI_RATE_HZ };
}

/* Returns the amplitude in each band at each hop, band after band. */
static float *band_envelopes(struct sound *sound, size_t hops, const float window[STOI_WINDOW])
{
	kiss_fftr_cfg fft = imbe_fft_new(sound, STOI_FFT, IMBE_FFT_FORWARD);
	float *envelopes = talloc_array(sound, float, (STOI_BANDS * hops));
	long edges[STOI_BANDS + 1];

	for (int band = 0; band <= STOI_BANDS; band++)
		edges[band] = lround(STOI_LOWEST_BAND_HZ * exp2((band - 0.5) / 3) * STOI_FFT /
				     STOI_RATE_HZ);
	for (size_t hop = 0; hop < hops; hop++) {
		kiss_fft_cpx bins[STOI_FFT / 2 + 1];
		float windowed[STOI_FFT] = { 0 };

		for (int n = 0; n < STOI_WINDOW; n++)
			windowed[n] = sound->samples[hop * STOI_HOP + n] * window[n];
		kiss_fftr(fft, windowed, bins);
		for (int band = 0; band < STOI_BANDS; band++) {
			double power = 0;

			for (long bin = edges[band]; bin < edges[band + 1]; bin++)
				power += imbe_fft_power(bins[bin]);
			envelopes[band * hops + hop] = (float)sqrt(power);
		}
	}
	return envelopes;
}

/* Returns the correlation of two stretches of an envelope, the second scaled and clipped first. */
static double stretch_likeness(const float *said, const float *heard)
{
	double said_sum = 0, said_energy = 0, heard_energy = 1e-9, scale;
	double sum = 0, energy = 0, product = 0;

	for (int i = 0; i < STOI_STRETCH; i++) {
		said_sum += said[i];
		said_energy += (double)said[i] * said[i];
		heard_energy += (double)heard[i] * heard[i];
	}
	scale = sqrt(said_energy / heard_energy);
	for (int i = 0; i < STOI_STRETCH; i++) {
		double clipped = OSMO_MIN(scale * heard[i], (double)STOI_CLIP * said[i]);

		sum += clipped;
		energy += clipped * clipped;
		product += clipped * said[i];
	}
	return (STOI_STRETCH * product - said_sum * sum) /
	       sqrt((STOI_STRETCH * said_energy - said_sum * said_sum) *
			    (STOI_STRETCH * energy - sum * sum) +
		    1e-9);
}

double score_stoi(const struct wav_clip *said, const struct sound *decoded)
{
	void *ctx = talloc_new(NULL);
	struct sound *clean =
		sound_resample(ctx, sound_of_clip(ctx, said), STOI_RATE_HZ, AUDIO_RATE_HZ / 2.0);
	struct sound *heard = sound_resample(ctx, decoded, STOI_RATE_HZ, STOI_RATE_HZ / 2.0);
	float window[STOI_WINDOW], *wanted, *got;
	size_t hops, stretches;
	double sum = 0;

	for (int n = 0; n < STOI_WINDOW; n++)
		window[n] = 0.5 - 0.5 * cos(2 * M_PI * (n + 1) / (STOI_WINDOW + 1));
	drop_pauses(clean, heard, window);
	OSMO_ASSERT(clean->count >= STOI_WINDOW + STOI_STRETCH * STOI_HOP);
	hops = (clean->count - STOI_WINDOW) / STOI_HOP;
	stretches = hops - STOI_STRETCH + 1;
	wanted = band_envelopes(clean, hops, window);
	got = band_envelopes(heard, hops, window);
	for (size_t band = 0; band < STOI_BANDS; band++) {
		for (size_t at = band * hops; at < band * hops + stretches; at++)
			sum += stretch_likeness(wanted + at, got + at);
	}
	talloc_free(ctx);
	return sum / (double)(STOI_BANDS * stretches);
}

struct speech_scores score_speech(const struct wav_clip *said, const struct coded_clip *coded,
				  enum trial_decoder decoder)
{
	struct sound *decoded = trial_decode(NULL, decoder, coded);
	struct speech_scores scores = {
		score_stoi(said, decoded),
		score_segmental_snr_db(waveform_wanted(decoded, said),
				       waveform_heard(decoded, decoded)),
	};

	talloc_free(decoded);
	return scores;
}

/* Takes the best-fitting sine of that frequency out of a sound. */
static void remove_sine(struct sound *sound, double hz)
{
	double complex turn = cexp(I * 2 * M_PI * hz / sound->rate_hz), phase = 1, amplitude = 0;

	for (size_t n = 0; n < sound->count; n++, phase *= turn)
		amplitude += 2 * sound->samples[n] * conj(phase) / (double)sound->count;
	for (size_t n = 0; n < sound->count; n++, amplitude *= turn)
		sound->samples[n] -= (float)creal(amplitude);
}

double score_sinad_db(const struct sound *decoded, double hz, double second_hz)
{
	size_t start = SETTLING_FRAMES * AMRWB_FRAME_TICKS;
	struct sound *rest = sound_new(NULL, decoded->count - start, decoded->rate_hz);
	double all = sound_energy(decoded, start, rest->count), noise;

	memcpy(rest->samples, decoded->samples + start, rest->count * sizeof(float));
	/* Over a short time two sines disturb each other's fit, which a second round corrects. */
	for (int round = 0; round < 2; round++) {
		remove_sine(rest, hz);
		if (second_hz > 0)
			remove_sine(rest, second_hz);
	}
	noise = sound_energy(rest, 0, rest->count);
	talloc_free(rest);
	return 10 * log10((all - noise) / noise);
}

double score_excess_db(const struct wav_clip *said, const struct sound *decoded)
{
	struct sound *input = sound_of_clip(NULL, said);
	double *powers = talloc_array(input, double, said->count), worst = 0;

	for (size_t i = 0; i < said->count; i++)
		powers[i] = sound_energy(input, i * AUDIO_FRAME_SAMPLES, AUDIO_FRAME_SAMPLES) /
			    AUDIO_FRAME_SAMPLES;
	for (size_t i = 0; i + 1 < said->count; i++) {
		double power = sound_energy(decoded, i * AMRWB_FRAME_TICKS, AMRWB_FRAME_TICKS) /
			       AMRWB_FRAME_TICKS;
		double loudest = HISS_RMS * HISS_RMS;

		/* The codec's filters also spread a sound a little way into the frame before it. */
		for (size_t j = i > SETTLING_FRAMES ? i - SETTLING_FRAMES : 0; j <= i + 1; j++)
			loudest = fmax(loudest, powers[j]);
		worst = isnan(power) ? INFINITY : fmax(worst, power / loudest);
	}
	talloc_free(input);
	return 10 * log10(worst);
}
