/*
 * Makes each subframe's filters from the ISPs: the decoder's synthesis filter from the decoded
 * ones, and the weighting filter from the measured ones.
 *
 * This work is recursive, so vectors cannot run along it. They run across eight COLUMNS instead:
 * the first four serve the synthesis filter of each subframe, and the others its weighting.
 */
#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define COLUMNS (2 * SUBFRAMES)
#define HALF_ORDER (ORDER / 2)
/*
 * The weighting filter is the predictor with its peaks blunted, by a factor for each tap. The
 * standard's factor hides the noise under the peaks. Under a tone that noise would be a flutter.
 */
#define SPEECH_BLUNTING 0.92F
#define TONE_BLUNTING 0.6F

/* Mixes the ISPs of the last frame and this one, in the shares that the standard gives. */
static void interpolate(const struct frame_isps *last, const struct frame_isps *now,
			float isps[ORDER][COLUMNS])
{
	static const float shares[SUBFRAMES] = { 0.45F, 0.8F, 0.96F, 1 };

	for (int i = 0; i < ORDER; i++) {
		for (int k = 0; k < SUBFRAMES; k++) {
			isps[i][k] =
				last->decoded[i] + shares[k] * (now->decoded[i] - last->decoded[i]);
			isps[i][SUBFRAMES + k] = last->measured[i] +
						 shares[k] * (now->measured[i] - last->measured[i]);
		}
	}
}

/*
 * Multiplies out the symmetric polynomial whose roots are every second ISP, `count` of them.
 * Gives its coefficients as far as the middle one.
 */
INLINE void multiply_out(const float *isps, int count, vec product[HALF_ORDER + 1])
{
	product[0] = vec_all(1);
	unrolled_for(int n = 1; n <= count; n++) {
		vec factor = -2 * vec_load(isps + 2 * (n - 1) * COLUMNS);

		/* The product so far is symmetric about n - 1, which gives its coefficient n. */
		product[n] = n > 1 ? product[n - 2] : vec_all(0);
		unrolled_for(int k = n; k >= 1; k--)
			product[k] +=
				factor * product[k - 1] + (k > 1 ? product[k - 2] : vec_all(0));
	}
}

/* Turns a vector of columns from ISPs back into predictors: the reverse of isf.c. */
static void make_predictors(const float *isps, float *predictors)
{
	vec sum[HALF_ORDER + 1], difference[HALF_ORDER + 1];
	vec last = vec_load(isps + (ORDER - 1) * COLUMNS);

	multiply_out(isps, HALF_ORDER, sum);
	multiply_out(isps + COLUMNS, HALF_ORDER - 1, difference);
	/* The difference gets its roots at both ends back, which makes its middle zero. */
	difference[HALF_ORDER] = vec_all(0);
	unrolled_for(int k = HALF_ORDER - 1; k >= 2; k--)
		difference[k] -= difference[k - 2];
	unrolled_for(int k = 0; k <= HALF_ORDER; k++) {
		vec symmetric = (1 + last) / 2 * sum[k], opposed = (1 - last) / 2 * difference[k];

		vec_store(predictors + k * COLUMNS, symmetric + opposed);
		vec_store(predictors + (ORDER - k) * COLUMNS, symmetric - opposed);
	}
}

/* Passes a vector of columns through recursive filters that start at rest, in place. */
static void recurse(const float *analysis, float *signal)
{
	vec outputs[SYNTHESIS_ORDER + SUBFRAME], *out = outputs + SYNTHESIS_ORDER;
	vec taps[SYNTHESIS_ORDER + 1], latest = { 0 };

	for (int k = 1; k <= SYNTHESIS_ORDER; k++) {
		taps[k] = vec_load(analysis + k * COLUMNS);
		out[-k] = vec_all(0);
	}
	for (int n = 0; n < SUBFRAME; n++) {
		/* Two sums, with the oldest outputs first, wait least for the newest. */
		vec even = vec_load(signal + n * COLUMNS), odd = { 0 };

		unrolled_for(int k = SYNTHESIS_ORDER; k > 1; k -= 2) {
			odd -= taps[k] * out[n - k];
			even -= taps[k - 1] * out[n - k + 1];
		}
		out[n] = latest = (even + odd) - taps[1] * latest;
		vec_store(signal + n * COLUMNS, latest);
	}
}

/* Makes the impulse responses of all four subframes' filters. */
static void make_responses(struct filters filters[SUBFRAMES])
{
	ALIGNED float analysis[SYNTHESIS_ORDER + 1][COLUMNS], signals[SUBFRAME][COLUMNS];

	clear(signals[0], SUBFRAME * COLUMNS);
	for (int k = 0; k < SUBFRAMES; k++) {
		for (int i = 0; i <= SYNTHESIS_ORDER; i++)
			analysis[i][k] = analysis[i][SUBFRAMES + k] = filters[k].analysis[i];
		signals[0][k] = 1;
		for (int i = 0; i <= ORDER; i++)
			signals[i][SUBFRAMES + k] = filters[k].weighting[i];
	}
	for (int column = 0; column < COLUMNS; column += LANES)
		recurse(&analysis[0][column], &signals[0][column]);
	for (int column = 0; column < COLUMNS; column++) {
		struct filters *subframe = &filters[column % SUBFRAMES];
		float *padded = column < SUBFRAMES ? subframe->synthesis_response
						   : subframe->weighted_response;
		float *response = response_of(padded);

		clear(padded, (int)(response - padded));
		unrolled_for(int n = 0; n < SUBFRAME; n++)
			response[n] = signals[n][column];
		clear(response + SUBFRAME, MAX_LANES);
	}
}

void amrwb_fast_make_filters(const struct frame_isps *last, const struct frame_isps *now,
			     enum sound_kind kind, struct filters filters[SUBFRAMES])
{
	ALIGNED float isps[ORDER][COLUMNS], predictors[ORDER + 1][COLUMNS];

	interpolate(last, now, isps);
	for (int column = 0; column < COLUMNS; column += LANES)
		make_predictors(&isps[0][column], &predictors[0][column]);
	for (int k = 0; k < SUBFRAMES; k++) {
		float before = 0, blunting = 1;

		unrolled_for(int i = 0; i <= ORDER; i++) {
			/* The decoder's de-emphasis is folded into its synthesis filter. */
			filters[k].analysis[i] = predictors[i][k] - EMPHASIS * before;
			before = predictors[i][k];
			filters[k].weighting[i] = predictors[i][SUBFRAMES + k] * blunting;
			blunting *= kind == SOUND_TONE ? TONE_BLUNTING : SPEECH_BLUNTING;
		}
		filters[k].analysis[SYNTHESIS_ORDER] = -EMPHASIS * before;
	}
	make_responses(filters);
}
