/* The audio that crosses the gateway: 20 ms frames of 16-bit samples at 8 kHz. */
#pragma once

#include <stdint.h>

#define AUDIO_RATE_HZ 8000
#define AUDIO_FRAME_MS 20
#define AUDIO_FRAME_SAMPLES 160

struct audio_frame {
	int16_t samples[AUDIO_FRAME_SAMPLES];
};

/* The level given to digital silence. */
#define AUDIO_FLOOR_DBFS (-90.0F)

/* RMS level, in dB below a full-scale square wave. A constant offset does not count. */
float audio_level_dbfs(const struct audio_frame *frame);

/* The peak of a sine wave at that level, which must be -3 dBFS or lower. */
int audio_sine_amplitude(int level_dbfs);

/* Saturates, never wraps. */
void audio_apply_gain(struct audio_frame *frame, int gain_db);
