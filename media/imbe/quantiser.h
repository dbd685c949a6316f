/*
 * Amplitudes to and from the gain and shape codes. Each frame is predicted from the one before, so
 * the caller keeps a quantiser for each stream, and the encoder's moves in step with the decoder's.
 */
#pragma once

#include "media/imbe/frame.h"

/* The last frame's amplitudes as a decoder has them, from which the next frame's are predicted. */
struct imbe_quantiser {
	int harmonics;
	double log2_amplitude[IMBE_HARMONIC_SLOTS];
};

/* Prepares a quantiser for a stream's first frame. */
void imbe_quantiser_init(struct imbe_quantiser *quantiser);

/*
 * Quantises the amplitudes into the gain and the shape of `codes`. The pitch code must already be
 * set, since it gives the number of harmonics.
 */
void imbe_quantise(struct imbe_quantiser *quantiser, const double amplitude[IMBE_HARMONIC_SLOTS],
		   struct imbe_codes *codes);

/* Fills in the whole model that a frame's codes stand for. */
void imbe_dequantise(struct imbe_quantiser *quantiser, const struct imbe_codes *codes,
		     struct imbe_model *model);
