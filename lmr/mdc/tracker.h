/*
 * Follows a burst's phase and bit timing outwards from its sync word: forwards to read the blocks,
 * backwards to find where the leader began. Nothing here keeps state.
 */
#pragma once

#include "lmr/mdc/search.h"

/* How many settings the phase loop has. Try them in order, from 0. */
#define MDC_TRACKER_SETTINGS 3

/* The most that the timing may stray from nominal. Audio is read a further two bits beyond it. */
#define MDC_MAX_SLIP_TICKS (4 * MDC_BIT_TICKS)

/* Writes the soft bits of the blocks that follow the sync word. Returns the tick of their end. */
int64_t mdc_tracker_read(const struct mdc_filter *filter, const struct mdc_sync *sync,
			 unsigned int setting, float *soft, unsigned int blocks);

/*
 * Returns the tick at which the burst's leader began, but none before `earliest_tick`. The leader
 * is a steady tone of either pitch.
 */
int64_t mdc_tracker_leader(const struct mdc_filter *filter, const struct mdc_sync *sync,
			   int64_t earliest_tick);
