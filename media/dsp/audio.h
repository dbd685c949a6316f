/* The audio that crosses the gateway: 20 ms frames of 16-bit samples at 8 kHz. */
#pragma once

#include <stdint.h>

#define AUDIO_RATE_HZ 8000
#define AUDIO_FRAME_MS 20
#define AUDIO_FRAME_SAMPLES 160

/* One frame: 20 ms of mono sound. */
struct audio_frame {
	int16_t samples[AUDIO_FRAME_SAMPLES];
};

/* The level given to digital silence. */
#define AUDIO_FLOOR_DBFS (-90.0F)

/*
 * Returns the frame's RMS level, in dB relative to a full-scale square wave. A constant offset does
 * not count.
 */
float audio_level_dbfs(const struct audio_frame *frame);

/* Returns the peak sample value of a sine wave at this level, which must be -3 dBFS or lower. */
int audio_sine_amplitude(int level_dbfs);

/* Makes the frame louder or quieter, in place. A sample that would overflow is clipped. */
void audio_apply_gain(struct audio_frame *frame, int gain_db);
