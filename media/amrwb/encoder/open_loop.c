/*
 * Open-loop pitch: a rough lag for each half of a frame, from the weighted speech's likeness to its
 * own past. It runs at half the sampling rate, and tells pitch_search.c where to look.
 */
#include <string.h>

#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define HALF (FRAME / 4) /* samples in half of a frame, at half the rate */
#define FIRST_USUAL_LAG 40
/* A half is voiced if its normalised correlation is above this. */
#define VOICED_LIKENESS 0.6F
/* The lags of earlier speech count for so many halves after the last voiced one. */
#define MEMORY_HALVES 3

void amrwb_fast_open_loop_init(struct open_loop_memory *memory)
{
	for (int i = 0; i < VOICED_LAGS; i++)
		memory->voiced_lags[i] = FIRST_USUAL_LAG;
	memory->halves_since_voiced = MEMORY_HALVES;
}

static void decimate(const float *weighted, float *out)
{
	static const float low_pass[] = { 0.13F, 0.23F, 0.28F, 0.23F, 0.13F };
	ALIGNED float smooth[FRAME];

	filter(smooth, FRAME, weighted, low_pass, 5);
	for (int n = 0; n < FRAME; n += 2 * LANES)
		vec_store(out + n / 2,
			  vec_evens(vec_load(smooth + n), vec_load(smooth + n + LANES)));
}

/* Returns the median lag of the last voiced halves. */
static int usual_lag(const struct open_loop_memory *memory)
{
	int median = 0;

	/* The median is the longest lag that has at most half of the others below it. */
	for (int i = 0; i < VOICED_LAGS; i++) {
		int lag = memory->voiced_lags[i], shorter = 0;

		unrolled_for(int j = 0; j < VOICED_LAGS; j++)
			shorter += memory->voiced_lags[j] < lag;
		lag = shorter <= VOICED_LAGS / 2 ? lag : 0;
		median = lag > median ? lag : median;
	}
	return median;
}

/*
 * Returns the lag with the best correlation; those are listed from the longest lag down. Short lags
 * are favoured, as a multiple of the pitch period fits about as well as the period itself. So are
 * lags near the talker's usual one.
 *
 * A period that is just too short to be sent, as that of 400 Hz is, would win with the flank of its
 * peak, where twice the period fits exactly. So a lag that is on such a flank is left out.
 */
static int best_lag(const struct open_loop_memory *memory, const float *correlations)
{
	const struct prepared *tables = &amrwb_fast_prepared;
	const float *near = tables->favour_near + ROUGH_LAGS - (ROUGH_MAX_LAG - usual_lag(memory));
	bool in_speech = memory->halves_since_voiced < MEMORY_HALVES;
	int last = ROUGH_MAX_LAG - ROUGH_MIN_LAG;
	vec best = vec_worst();

	last -= correlations[last + 1] > correlations[last - 1];
	for (int i = 0; i < ROUGH_LAGS; i += LANES) {
		vec here = vec_load(correlations + i), shorter = vec_load(correlations + i + 1);
		vec scores = here * vec_load(tables->favour_short + i);
		ivec indexes = VEC_LANE_NUMBERS + i;

		if (in_speech)
			scores *= vec_load(near + i);
		best = vec_max(best, vec_choose((indexes <= last) & (here >= shorter),
						vec_tag(scores, indexes), vec_worst()));
	}
	return ROUGH_MAX_LAG - (int)vec_best(best).index;
}

/*
 * Returns the lag for a tone in the two lowest modes. They have too few pulses to mend a poor fit,
 * so the best fit wins. The lag is at least a subframe: below that, FFmpeg's decoder strays from
 * the standard's in these modes, and a tone would keep the error.
 */
static int best_lag_for_tone(const float *correlations)
{
	int best = ROUGH_MAX_LAG - SUBFRAME / 2;

	/* Of lags that fit about equally, the shortest is the first to reach into a new tone. */
	for (int i = best - 1; i >= 0; i--)
		best = correlations[i] > 1.01F * correlations[best] ? i : best;
	return ROUGH_MAX_LAG - best;
}

/* Remembers the lag of a half if that half is voiced. */
static void note_voicing(struct open_loop_memory *memory, const float *half, int lag)
{
	float own = inner_product(half, half, HALF);
	float earlier = inner_product(half - lag, half - lag, HALF);

	if (inner_product(half, half - lag, HALF) > VOICED_LIKENESS * sqrtf(own * earlier)) {
		memmove(memory->voiced_lags + 1, memory->voiced_lags,
			(VOICED_LAGS - 1) * sizeof(*memory->voiced_lags));
		memory->voiced_lags[0] = lag;
		memory->halves_since_voiced = 0;
	} else if (memory->halves_since_voiced < MEMORY_HALVES) {
		memory->halves_since_voiced++;
	}
}

void amrwb_fast_estimate_lags(struct open_loop_memory *memory, unsigned int mode,
			      enum sound_kind kind, float *weighted, int lags[2])
{
	float decimated[ROUGH_MAX_LAG + 2 * HALF], *now = decimated + ROUGH_MAX_LAG;
	ALIGNED float correlations[2][ROUGH_LAGS + MAX_LANES];

	memcpy(weighted - MAX_LANES, memory->weighted, sizeof(memory->weighted));
	memcpy(memory->weighted, weighted + FRAME - MAX_LANES, sizeof(memory->weighted));
	memcpy(decimated, memory->decimated, sizeof(memory->decimated));
	decimate(weighted, now);
	memcpy(memory->decimated, decimated + 2 * HALF, sizeof(memory->decimated));

	for (int h = 0; h < 2; h++) {
		correlate(correlations[h], ROUGH_LAGS, now + h * HALF - ROUGH_MAX_LAG,
			  now + h * HALF, HALF);
		clear(correlations[h] + ROUGH_LAGS, MAX_LANES);
	}
	/* The lowest mode sends one lag in full, which must suit the whole frame. */
	if (mode == MODE_6_60) {
		for (int i = 0; i < ROUGH_LAGS; i++)
			correlations[0][i] = correlations[1][i] += correlations[0][i];
	}
	for (int h = 0; h < 2; h++) {
		int lag = kind == SOUND_TONE && mode <= MODE_8_85
				  ? best_lag_for_tone(correlations[h])
				  : best_lag(memory, correlations[h]);

		note_voicing(memory, now + h * HALF, lag);
		lags[h] = 2 * lag;
	}
}
