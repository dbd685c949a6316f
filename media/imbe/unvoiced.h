/* Synthesis of the unvoiced harmonics, as noise. One object for a stream; free with talloc. */
#pragma once

#include "media/dsp/audio.h"
#include "media/imbe/model.h"

struct imbe_unvoiced;

struct imbe_unvoiced *imbe_unvoiced_new(void *ctx);

/* Adds the sound that leads from the last frame's centre to this frame's. */
void imbe_unvoiced_add(struct imbe_unvoiced *unvoiced, const struct imbe_model *model,
		       double sound[AUDIO_FRAME_SAMPLES]);

/* The present frame's noise at a sample near its centre, from 0 up to 1. */
double imbe_unvoiced_noise(const struct imbe_unvoiced *unvoiced, int n);
