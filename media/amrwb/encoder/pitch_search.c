/*
 * Closed-loop pitch: finds the lag at which the past excitation, after weighted synthesis, is most
 * like the target. Whole lags are measured, and the fractions between them are interpolated.
 */
#include <string.h>

#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define RANGE 16 /* whole lags */
/* The interpolation needs some lags on either side of the range. */
#define LAGS_BEFORE (SCORE_TAPS / 2 - 1)
#define MEASURED_LAGS (RANGE + SCORE_TAPS)

/* The longer a lag, the coarser its steps. A field sends fractions only of lags under these. */
struct resolution {
	int quarters_under;
	int halves_under;
};

static struct resolution resolution_of(unsigned int bits)
{
	switch (bits) {
	case 9:
		return (struct resolution){ 128, 160 };
	case 8:
		return (struct resolution){ MIN_LAG, 92 };
	case 6:
		return (struct resolution){ MAX_LAG + 1, MAX_LAG + 1 };
	default:
		return (struct resolution){ MIN_LAG, MAX_LAG + 1 };
	}
}

/* Returns the value of a lag's field: how many lags the field can send from `first` up to it. */
static unsigned int field_of(int lag_quarters, int first, struct resolution resolution)
{
	int halves_from =
		4 * (resolution.quarters_under > first ? resolution.quarters_under : first);
	int wholes_from = 4 * resolution.halves_under, count = 0;

	if (lag_quarters > wholes_from) {
		count += (lag_quarters - wholes_from) / 4;
		lag_quarters = wholes_from;
	}
	if (lag_quarters > halves_from) {
		count += (lag_quarters - halves_from) / 2;
		lag_quarters = halves_from;
	}
	return count + lag_quarters - 4 * first;
}

/* Scores the whole lags from `first` on, by their normalised correlation with the target. */
static void score_whole_lags(const struct subframe *subframe, int first,
			     float scores[MEASURED_LAGS])
{
	ALIGNED float filtered[SUBFRAME], energies[MEASURED_LAGS];
	vec past[SUBFRAME_VECTORS];

	amrwb_fast_convolve(filtered, subframe->excitation - first, subframe->response);
	unrolled_for(int v = 0; v < SUBFRAME_VECTORS; v++)
		past[v] = vec_load(filtered + v * LANES);
	for (int i = 0; i < MEASURED_LAGS; i++) {
		vec entering = vec_all(subframe->excitation[-first - i - 1]);
		vec match = { 0 }, energy = { 0 }, before = { 0 };

		unrolled_for(int v = 0; v < SUBFRAME_VECTORS; v++) {
			vec now = past[v];

			match += now * vec_load(subframe->target + v * LANES);
			energy += now * now;
			/* The next lag gives this a sample later, with one new input. */
			past[v] = vec_delay(before, now) +
				  entering * vec_load(subframe->response + v * LANES);
			before = now;
		}
		scores[i] = vec_sum(match);
		energies[i] = vec_sum(energy);
	}
	for (int i = 0; i < MEASURED_LAGS; i += LANES)
		vec_store(scores + i,
			  vec_load(scores + i) / vec_sqrt(vec_load(energies + i) + 0.01F));
}

unsigned int amrwb_fast_search_lag(struct subframe *subframe, int start, unsigned int bits)
{
	struct resolution resolution = resolution_of(bits);
	const int sent_under[4] = { MAX_LAG + 1, resolution.quarters_under, resolution.halves_under,
				    resolution.quarters_under };
	ALIGNED float whole[MEASURED_LAGS], scores[RANGE];
	vec best = vec_worst();

	/* A lag shorter than the subframe reaches into it. The residual stands in for that part. */
	memcpy(subframe->excitation, subframe->residual, sizeof(subframe->residual));
	score_whole_lags(subframe, start - LAGS_BEFORE, whole);
	for (int quarters = 0; quarters < 4; quarters++) {
		correlate(scores, RANGE, whole, amrwb_fast_prepared.score_filters[quarters],
			  SCORE_TAPS);
		unrolled_for(int i = 0; i < RANGE; i += LANES) {
			ivec offsets = VEC_LANE_NUMBERS + i;
			vec tagged = vec_tag(vec_load(scores + i), 4 * offsets + quarters);

			best = vec_max(best, vec_choose(offsets < sent_under[quarters] - start,
							tagged, vec_worst()));
		}
	}
	subframe->lag_quarters = 4 * start + (int)vec_best(best).index;
	return field_of(subframe->lag_quarters, lag_is_absolute(bits) ? MIN_LAG : start,
			resolution);
}
