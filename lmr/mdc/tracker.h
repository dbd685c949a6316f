/*
 * Follows a burst's phase and bit timing outwards from its sync word: forwards to read the blocks,
 * backwards to find where the leader began. Nothing here keeps state.
 */
#pragma once

#include "lmr/mdc/search.h"

/* Settings of the phase loop, in the order to try them. */
#define MDC_TRACKER_SETTINGS 3

/* The most that the timing may stray from nominal. Audio is read a further two bits beyond it. */
#define MDC_MAX_SLIP_TICKS (4 * MDC_BIT_TICKS)

/* Writes the soft bits of the blocks that follow the sync word. Returns the tick of their end. */
int64_t mdc_tracker_read(const struct mdc_filter *filter, const struct mdc_sync *sync,
			 unsigned int setting, float *soft, unsigned int blocks);

/* Where the leader, a steady tone of either pitch, began, but not before `earliest_tick`. */
int64_t mdc_tracker_leader(const struct mdc_filter *filter, const struct mdc_sync *sync,
			   int64_t earliest_tick);
