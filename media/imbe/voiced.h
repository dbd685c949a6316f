/* Synthesis of the voiced harmonics, as sinusoids. The caller keeps the state for each stream. */
#pragma once

#include "media/dsp/audio.h"
#include "media/imbe/model.h"

/* What the synthesiser remembers from frame to frame. */
struct imbe_voiced {
	struct imbe_model last;		       /* the last frame's model */
	double phase_rad[IMBE_HARMONIC_SLOTS]; /* at the last frame's centre */
	double fundamental_phase_rad;	       /* runs on through unvoiced frames too */
};

/* Prepares the state for a stream's first frame. */
void imbe_voiced_init(struct imbe_voiced *voiced);

/*
 * Adds to `sound` the voiced part of the 20 ms from the last frame's centre to this frame's.
 * `noise` has a random number from 0 to 1 for every harmonic that there could be.
 */
void imbe_voiced_add(struct imbe_voiced *voiced, const struct imbe_model *model,
		     const double noise[IMBE_HARMONIC_SLOTS], double sound[AUDIO_FRAME_SAMPLES]);
