#include "lmr/mdc/filter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TAP_SCALE 4096 /* the most that cannot overflow 32 bits at full scale */
/* The first tap is this far before the sample that holds the tick. */
#define LEAD_SAMPLES (MDC_BIT_TICKS / MDC_SAMPLE_TICKS)

void mdc_filter_init(struct mdc_filter *filter)
{
	memset(filter, 0, sizeof(*filter));
	for (int place = 0; place < MDC_SAMPLE_TICKS; place++) {
		for (int i = 0; i < MDC_FILTER_TAPS; i++) {
			int ticks = (i - LEAD_SAMPLES) * MDC_SAMPLE_TICKS - place;
			double envelope = TAP_SCALE * cos(M_PI / 2 * ticks / MDC_BIT_TICKS);
			double angle = -2 * M_PI * ticks / MDC_CARRIER_TICKS;

			if (abs(ticks) >= MDC_BIT_TICKS)
				continue;
			filter->taps_re[place][i] = (int16_t)lrint(envelope * cos(angle));
			filter->taps_im[place][i] = (int16_t)lrint(envelope * sin(angle));
		}
	}
}

void mdc_filter_push(struct mdc_filter *filter, const struct audio_frame *frame)
{
	for (unsigned int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		filter->history[((uint64_t)filter->samples + i) % MDC_HISTORY_SAMPLES] =
			frame->samples[i];
	memcpy(filter->history + MDC_HISTORY_SAMPLES, filter->history,
	       MDC_FILTER_TAPS * sizeof(filter->history[0]));
	filter->samples += AUDIO_FRAME_SAMPLES;
}

float complex mdc_filter_at(const struct mdc_filter *filter, int64_t tick)
{
	/* A lap of the ring is added because ticks before the first sample are negative. */
	uint64_t ticks = tick + (MDC_HISTORY_SAMPLES - LEAD_SAMPLES) * MDC_SAMPLE_TICKS;
	const int16_t *samples = filter->history + ticks / MDC_SAMPLE_TICKS % MDC_HISTORY_SAMPLES;
	const int16_t *taps_re = filter->taps_re[ticks % MDC_SAMPLE_TICKS];
	const int16_t *taps_im = filter->taps_im[ticks % MDC_SAMPLE_TICKS];
	int32_t re = 0, im = 0;

	for (int i = 0; i < MDC_FILTER_TAPS; i++) {
		re += samples[i] * taps_re[i];
		im += samples[i] * taps_im[i];
	}
	return (float)re / TAP_SCALE + (float)im / TAP_SCALE * I;
}

float mdc_filter_input_power(const struct mdc_filter *filter, int64_t tick, int samples)
{
	uint64_t first = tick / MDC_SAMPLE_TICKS;
	int64_t sum = 0, squares = 0;

	for (int i = 0; i < samples; i++) {
		int64_t sample = filter->history[(first + i) % MDC_HISTORY_SAMPLES];

		sum += sample;
		squares += sample * sample;
	}
	return (float)(squares * samples - sum * sum) / (float)(samples * samples);
}
