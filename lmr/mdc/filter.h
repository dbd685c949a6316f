/*
 * The demodulator's memory of recent audio, and the matched filter that reads bits from it. The
 * demodulator embeds it.
 *
 * A burst is a sum of one pulse per bit, centred on the end of the bit, positive for 1 and negative
 * for 0. Reading pulses, not tones, keeps one error from inverting every later bit.
 */
#pragma once

#include <complex.h>

#include "media/dsp/audio.h"

/* Time is counted in ticks from the first sample, so that samples and bits are both whole. */
#define MDC_SAMPLE_TICKS 3
#define MDC_BIT_TICKS 20
#define MDC_CARRIER_TICKS 16 /* a cycle of 1500 Hz, midway between the tones */

#define MDC_HISTORY_SAMPLES 16384
#define MDC_FILTER_TAPS 16

/* The recent audio, and the filter's taps. */
struct mdc_filter {
	int64_t samples; /* fed so far */
	/* For each place of a tick within a sample. Integers, whose sums compilers vectorise. */
	int16_t taps_re[MDC_SAMPLE_TICKS][MDC_FILTER_TAPS];
	int16_t taps_im[MDC_SAMPLE_TICKS][MDC_FILTER_TAPS];
	/* A ring, with its start repeated after its end so that the taps never wrap. */
	int16_t history[MDC_HISTORY_SAMPLES + MDC_FILTER_TAPS];
};

/* Prepares a filter, with silence as its history. */
void mdc_filter_init(struct mdc_filter *filter);

/* Adds a frame to the history. */
void mdc_filter_push(struct mdc_filter *filter, const struct audio_frame *frame);

/*
 * Returns the filter's output at this tick: the pulse centred there, times the complex gain of the
 * path. It draws on one bit of audio to either side, which must be in the history. Before the first
 * sample there was silence.
 */
float complex mdc_filter_at(const struct mdc_filter *filter, int64_t tick);

/* Returns the power of this many unfiltered samples from that tick on, less any constant offset. */
float mdc_filter_input_power(const struct mdc_filter *filter, int64_t tick, int samples);

/* Returns the squared magnitude of a complex number. */
static inline float mdc_power(float complex z)
{
	return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}
