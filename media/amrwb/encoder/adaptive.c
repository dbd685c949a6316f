/*
 * The adaptive vector: the past excitation, delayed by the lag exactly as a decoder delays it. A
 * low-pass filter may then SMOOTH it, which suits speech that is periodic only at low frequencies.
 */
#include <string.h>

#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define SMOOTH_MIDDLE 0.64F
#define SMOOTH_SIDE 0.18F
#define MAX_ESTIMATED_GAIN 1.2F

/* Writes the delayed excitation over the subframe, and one sample more for the smoothing. */
static void repeat_past(float *excitation, int lag_quarters)
{
	const float *taps = amrwb_fast_prepared.pitch_filters[lag_quarters % 4];
	const float *from = excitation - lag_quarters / 4 - PITCH_TAPS / 2;
	/* A short lag reads what it has just written. So many samples can be made at one time. */
	int independent = lag_quarters / 4 - (PITCH_TAPS / 2 - 1);

	if (independent >= SUBFRAME) {
		correlate(excitation, SUBFRAME, from, taps, PITCH_TAPS);
	} else if (independent >= SUBFRAME / 2) {
		for (int n = 0; n < SUBFRAME; n += SUBFRAME / 2)
			correlate(excitation + n, SUBFRAME / 2, from + n, taps, PITCH_TAPS);
	} else {
		for (int n = 0; n < SUBFRAME; n += SUBFRAME / 4)
			correlate(excitation + n, SUBFRAME / 4, from + n, taps, PITCH_TAPS);
	}
	excitation[SUBFRAME] = inner_product(from + SUBFRAME, taps, PITCH_TAPS);
}

INLINE vec smooth(const float *signal)
{
	return SMOOTH_MIDDLE * vec_load(signal) +
	       SMOOTH_SIDE * (vec_load(signal - 1) + vec_load(signal + 1));
}

/*
 * Sets the subframe's adaptive vector to the smoothed one. Its weighted form needs no second
 * convolution: it is `weighted` smoothed, with a correction for the samples at the start.
 */
static void take_smoothed(struct subframe *subframe, float *weighted)
{
	const float *plain = subframe->excitation, *response = subframe->response;
	vec beyond = { 0 };

	unrolled_for(int n = 0; n < SUBFRAME; n += LANES) {
		vec reversed = vec_load(plain + SUBFRAME + 1 - LANES - n);

		beyond += vec_load(response + n) * vec_reverse(reversed);
	}
	weighted[-1] = 0;
	weighted[SUBFRAME] = vec_sum(beyond);
	for (int n = 0; n < SUBFRAME; n += LANES) {
		vec correction =
			plain[-1] * vec_load(response + n) - plain[0] * vec_load(response + n + 1);

		vec_store(subframe->adaptive + n, smooth(plain + n));
		vec_store(subframe->adaptive_weighted + n,
			  smooth(weighted + n) + SMOOTH_SIDE * correction);
	}
}

struct fit {
	float gain;
	float benefit; /* how much the vector takes off the target's energy, at that gain */
};

static struct fit fit_to_target(const float *target, const float *weighted, float gain_limit)
{
	float match = inner_product(target, weighted, SUBFRAME);
	float energy = inner_product(weighted, weighted, SUBFRAME) + 0.01F;
	float gain = match > 0 ? match / energy : 0;

	gain = gain < gain_limit ? gain : gain_limit;
	return (struct fit){ gain, gain * (2 * match - gain * energy) };
}

bool amrwb_fast_make_adaptive(struct subframe *subframe, float gain_limit)
{
	ALIGNED float weighted_space[MAX_LANES + SUBFRAME + MAX_LANES];
	float *weighted = weighted_space + MAX_LANES;
	struct fit smoothed, plain;

	gain_limit = gain_limit < MAX_ESTIMATED_GAIN ? gain_limit : MAX_ESTIMATED_GAIN;
	repeat_past(subframe->excitation, subframe->lag_quarters);
	amrwb_fast_convolve(weighted, subframe->excitation, subframe->response);
	plain = fit_to_target(subframe->target, weighted, gain_limit);
	take_smoothed(subframe, weighted);
	smoothed = fit_to_target(subframe->target, subframe->adaptive_weighted, gain_limit);
	/* The two lowest modes have no bit for the choice, and always smooth. */
	if (subframe->mode <= MODE_8_85 || smoothed.benefit >= plain.benefit) {
		subframe->pitch_gain = smoothed.gain;
		return false;
	}
	subframe->pitch_gain = plain.gain;
	memcpy(subframe->adaptive, subframe->excitation, sizeof(subframe->adaptive));
	memcpy(subframe->adaptive_weighted, weighted, sizeof(subframe->adaptive_weighted));
	return true;
}
