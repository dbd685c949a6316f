/*
 * Looks for the sync word at any level, in either polarity and off frequency. This is the part of
 * the demodulator that runs on every frame. The demodulator embeds it; all zeros is its start.
 */
#pragma once

#include "lmr/mdc/filter.h"
#include "lmr/mdc/packet.h"

#define MDC_STEP_TICKS 4
#define MDC_BIT_STEPS (MDC_BIT_TICKS / MDC_STEP_TICKS)
#define MDC_FRAME_STEPS (AUDIO_FRAME_SAMPLES * MDC_SAMPLE_TICKS / MDC_STEP_TICKS)
#define MDC_KEPT_STEPS (MDC_SYNC_BITS * MDC_BIT_STEPS)

/* A place where the sync word may have been found. */
struct mdc_sync {
	int64_t tick;	/* where the word starts */
	float likeness; /* the share of the filter's output that the word explains, from 0 to 1 */
	float complex gain; /* the filter's output for a 1 that ends at that tick */
	float drift_rad;    /* how far the gain turns in a bit */
};

/* The filter's output at every step of the last sync word's length and the newest frame. */
struct mdc_search {
	float re[MDC_KEPT_STEPS + MDC_FRAME_STEPS];
	float im[MDC_KEPT_STEPS + MDC_FRAME_STEPS];
	float power[MDC_KEPT_STEPS + MDC_FRAME_STEPS];
};

/*
 * Looks for a sync word that ends in the newest frame. Call it once for each frame that is pushed
 * to the filter. Returns whether it found one, and puts the best in `sync`. One at the frame's edge
 * may be found again, a step later, with the next frame.
 */
bool mdc_search_frame(struct mdc_search *search, const struct mdc_filter *filter,
		      struct mdc_sync *sync);

/* Returns +1 if that bit of the sync word is 1, and -1 if it is 0. */
static inline float mdc_sync_sign(unsigned int bit)
{
	return MDC_SYNC_WORD >> (MDC_SYNC_BITS - 1 - bit) & 1 ? 1 : -1;
}
