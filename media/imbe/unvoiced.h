/* Synthesis of the unvoiced harmonics, as noise. One object for a stream; free with talloc. */
#pragma once

#include "media/dsp/audio.h"
#include "media/imbe/model.h"

struct imbe_unvoiced;

/* Makes the synthesiser, which `ctx` owns. */
struct imbe_unvoiced *imbe_unvoiced_new(void *ctx);

/* Adds to `sound` the unvoiced part of the 20 ms from the last frame's centre to this frame's. */
void imbe_unvoiced_add(struct imbe_unvoiced *unvoiced, const struct imbe_model *model,
		       double sound[AUDIO_FRAME_SAMPLES]);

/* Returns the present frame's random number, from 0 up to 1, at sample n from its centre. */
double imbe_unvoiced_noise(const struct imbe_unvoiced *unvoiced, int n);
