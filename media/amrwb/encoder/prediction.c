/* Linear prediction: measures the spectrum of a window of speech, through its autocorrelation. */
#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

/*
 * Speech from 8 kHz has nothing between 4 and 6.4 kHz. A predictor that modelled so deep a valley
 * would be hard to quantise, and would leave a residual smaller than the lowest gain can follow. So
 * the analysis adds white noise: a share of the speech's own energy, and a constant for quiet
 * speech. The standard adds a third of this share, and no constant.
 */
#define NOISE_SHARE 3e-4
#define NOISE_ENERGY 400

/*
 * A tone is so predictable that little but the added noise is left: 3 times its energy for one
 * sine, 7 times for a DTMF pair, and usually 20 times or more for speech. A filter that fitted a
 * tone closely would ring with every error in the excitation. So a tone is analysed again with far
 * more noise, the more the purer it is, and the adaptive vector carries it instead.
 */
#define TONE_ERROR (10 * NOISE_SHARE)
#define PURE_TONE_ERROR (3.2 * NOISE_SHARE)
#define PURE_TONE_NOISE_SHARE 0.1

/* Sets out[k] to the window's autocorrelation at `count` lags from `first` on. */
INLINE void correlate_lags(const float *windowed, int first, int count, double *out)
{
	vec sums[BLOCK_VECTORS + 1] = { 0 };

	for (int n = 0; n < WINDOW; n += LANES) {
		vec here = vec_load(windowed + n);

		unrolled_for(int k = 0; k < count; k++)
			sums[k] += here * vec_load(windowed + n + first + k);
	}
	unrolled_for(int k = 0; k < count; k++)
		out[first + k] = vec_sum(sums[k]) * amrwb_fast_prepared.lag_window[first + k];
}

static void autocorrelate(const float *speech, double correlation[ORDER + 1])
{
	ALIGNED float windowed[WINDOW + ORDER];

	/* The pre-emphasis is the inverse of the de-emphasis that a decoder ends with. */
	for (int n = 0; n < WINDOW; n += LANES)
		vec_store(windowed + n,
			  (vec_load(speech + n) - EMPHASIS * vec_load(speech + n - 1)) *
				  vec_load(amrwb_fast_prepared.window + n));
	clear(windowed + WINDOW, ORDER);
	correlate_lags(windowed, 0, ORDER / 2, correlation);
	correlate_lags(windowed, ORDER / 2, ORDER / 2 + 1, correlation);
}

/*
 * Solves for the predictor by Levinson and Durbin's recursion, which needs double precision.
 * Returns the energy that the predictor leaves.
 */
static double solve(const double correlation[ORDER + 1], float predictor[ORDER + 1])
{
	double taps[ORDER + 1] = { 1 }, error = correlation[0];

	unrolled_for(int order = 1; order <= ORDER; order++) {
		double unexplained = 0, reflection;

		unrolled_for(int k = 0; k < order; k++)
			unexplained += taps[k] * correlation[order - k];
		reflection = -unexplained / error;
		unrolled_for(int k = 0; k <= order / 2; k++) {
			double low = taps[k], high = taps[order - k];

			taps[k] = low + reflection * high;
			taps[order - k] = high + reflection * low;
		}
		error += reflection * unexplained;
	}
	for (int k = 0; k <= ORDER; k++)
		predictor[k] = (float)taps[k];
	return error;
}

enum sound_kind amrwb_fast_find_predictor(const float window[WINDOW], float predictor[ORDER + 1])
{
	double correlation[ORDER + 1], energy, error, purity;

	autocorrelate(window, correlation);
	energy = correlation[0];
	correlation[0] += NOISE_SHARE * energy + NOISE_ENERGY;
	error = solve(correlation, predictor);
	if (error >= TONE_ERROR * energy)
		return SOUND_SPEECH;
	purity = fmin(PURE_TONE_ERROR * energy / error, 1);
	correlation[0] += PURE_TONE_NOISE_SHARE * purity * purity * purity * energy;
	solve(correlation, predictor);
	return SOUND_TONE;
}
