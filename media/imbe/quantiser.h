/*
 * Amplitudes to and from the gain and shape codes. Each frame is predicted from the one before, so
 * the caller keeps a quantiser for each stream, and the encoder's moves in step with the decoder's.
 */
#pragma once

#include "media/imbe/frame.h"

/* The last frame, as a decoder has it. */
struct imbe_quantiser {
	int harmonics;
	double log2_amplitude[IMBE_HARMONIC_SLOTS];
};

void imbe_quantiser_init(struct imbe_quantiser *quantiser);

/* Fills in the gain and the shape, for the harmonics that the pitch code already names. */
void imbe_quantise(struct imbe_quantiser *quantiser, const double amplitude[IMBE_HARMONIC_SLOTS],
		   struct imbe_codes *codes);

/* Gives the whole model that a frame's codes stand for. */
void imbe_dequantise(struct imbe_quantiser *quantiser, const struct imbe_codes *codes,
		     struct imbe_model *model);
