/* Sound for seeds, made without any file. */
#pragma once

#include "media/dsp/audio.h"

/* Frame `number` of a buzz at 125 Hz, which vocoders take for voiced speech. */
static inline struct audio_frame sound_vowel(unsigned int number)
{
	struct audio_frame frame;

	for (unsigned int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame.samples[i] = (int)((number * AUDIO_FRAME_SAMPLES + i) % 64) * 200 - 6400;
	return frame;
}
