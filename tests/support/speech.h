/* Recorded speech for tests, and ways to tell whether it arrived. */
#pragma once

#include "media/dsp/wav.h"

/* How many recordings there are. */
#define SPEECH_CLIPS 5

/* Loads one of the LibriVox recordings in pocketsphinx-testdata, 3 to 7 s long, under ctx. */
struct wav_clip *speech_clip(void *ctx, unsigned int which);

/* Loads a recording, cut to start on its first syllable and to last at most `frames`. */
struct wav_clip *speech_from_first_syllable(void *ctx, unsigned int which, size_t frames);

/* Where a piece of speech was found, and how alike the two are. */
struct speech_match {
	/* The correlation of the waveforms: 1 is identical, and unrelated speech is under 0.6. */
	double likeness;
	size_t at_sample;
};

/* Finds the place in `heard` that is most like the piece. */
struct speech_match speech_find(const struct audio_frame *piece, size_t piece_frames,
				const struct audio_frame *heard, size_t heard_frames);

/*
 * Fails unless every 200 ms of `said` that holds speech is in `heard`, in order, and the first
 * 200 ms among them. Pauses may have been shortened.
 */
void assert_speech_arrived(const struct audio_frame *said, size_t said_frames,
			   const struct audio_frame *heard, size_t heard_frames);

/* Makes frame number `index` of a continuous sine wave. */
struct audio_frame speech_sine_frame(unsigned int hz, int amplitude, unsigned int index);
