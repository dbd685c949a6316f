#include "lmr/mdc/search.h"

#include <math.h>
#include <string.h>

/* A clean word scores about 0.85, and 0.65 under noise as strong as itself. */
#define MIN_LIKENESS 0.42F

/*
 * Off frequency the gain turns during the word, and one long sum would cancel itself. So the word
 * is summed in short parts, and the parts are joined at each of several frequencies.
 */
#define PARTS 5
#define PART_BITS (MDC_SYNC_BITS / PARTS)
#define OFFSET_STEP_HZ 5
#define MAX_OFFSET_HZ 40

/* Each array holds a value for every step of the frame, so that the loops over it vectorise. */
struct sums {
	float re[PARTS][MDC_FRAME_STEPS];
	float im[PARTS][MDC_FRAME_STEPS];
	float part_power[MDC_FRAME_STEPS];
	float power[MDC_FRAME_STEPS];
};

/* The tick of the oldest step kept. The newest is a bit behind the audio, as the filter needs. */
static int64_t first_tick(const struct mdc_filter *filter)
{
	return (filter->samples - AUDIO_FRAME_SAMPLES) * MDC_SAMPLE_TICKS - MDC_BIT_TICKS -
	       MDC_KEPT_STEPS * MDC_STEP_TICKS;
}

static void advance(struct mdc_search *search, const struct mdc_filter *filter)
{
	size_t kept = MDC_KEPT_STEPS * sizeof(float);
	int64_t tick = first_tick(filter);

	memmove(search->re, search->re + MDC_FRAME_STEPS, kept);
	memmove(search->im, search->im + MDC_FRAME_STEPS, kept);
	memmove(search->power, search->power + MDC_FRAME_STEPS, kept);
	for (int step = MDC_KEPT_STEPS; step < MDC_KEPT_STEPS + MDC_FRAME_STEPS; step++) {
		float complex z = mdc_filter_at(filter, tick + step * MDC_STEP_TICKS);

		search->re[step] = crealf(z);
		search->im[step] = cimagf(z);
		search->power[step] = mdc_power(z);
	}
}

static void correlate(const struct mdc_search *restrict search, struct sums *restrict sums)
{
	for (int bit = 0; bit < MDC_SYNC_BITS; bit++) {
		int part = bit / PART_BITS, end = (bit + 1) * MDC_BIT_STEPS;
		float sign = mdc_sync_sign(bit);

		for (int step = 0; step < MDC_FRAME_STEPS; step++) {
			sums->re[part][step] += sign * search->re[end + step];
			sums->im[part][step] += sign * search->im[end + step];
			sums->power[step] += search->power[end + step];
		}
	}
	for (int part = 0; part < PARTS; part++) {
		for (int step = 0; step < MDC_FRAME_STEPS; step++)
			sums->part_power[step] += sums->re[part][step] * sums->re[part][step] +
						  sums->im[part][step] * sums->im[part][step];
	}
}

/* Replaces `best` if the word that starts at this step is better at some frequency. */
static void join_parts(const struct sums *sums, int step, int64_t tick, struct mdc_sync *best)
{
	for (int hz = -MAX_OFFSET_HZ; hz <= MAX_OFFSET_HZ; hz += OFFSET_STEP_HZ) {
		float drift_rad = 2 * (float)M_PI * (float)hz / MDC_BIT_RATE_HZ, likeness;
		float complex back = cexpf(-I * drift_rad * MDC_SYNC_BITS / PARTS), sum = 0;

		for (int part = PARTS - 1; part >= 0; part--)
			sum = sum * back + sums->re[part][step] + sums->im[part][step] * I;
		likeness = mdc_power(sum) / (MDC_SYNC_BITS * sums->power[step]);
		if (likeness <= best->likeness)
			continue;
		/* The sum has the phase of the middle of the first part. */
		sum *= cexpf(-I * drift_rad * (MDC_SYNC_BITS + PARTS) / (2 * PARTS));
		*best = (struct mdc_sync){ tick, likeness, sum / MDC_SYNC_BITS, drift_rad };
	}
}

bool mdc_search_frame(struct mdc_search *search, const struct mdc_filter *filter,
		      struct mdc_sync *sync)
{
	struct sums sums = { 0 };

	advance(search, filter);
	correlate(search, &sums);
	sync->likeness = MIN_LIKENESS;
	for (int step = 0; step < MDC_FRAME_STEPS; step++) {
		/* No joining of the parts beats their separate powers, so most steps end here. */
		if (sums.part_power[step] * PARTS >
		    sync->likeness * MDC_SYNC_BITS * sums.power[step])
			join_parts(&sums, step, first_tick(filter) + step * MDC_STEP_TICKS, sync);
	}
	return sync->likeness > MIN_LIKENESS;
}
