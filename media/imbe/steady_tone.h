/*
 * Recognises a single frequency and codes it as one loud harmonic. Analysis for speech would give
 * it a wandering pitch and noise around it. The caller keeps the state for each stream, zeroed at
 * first. The frames are ordinary ones, and need nothing special of a decoder.
 */
#pragma once

#include "media/imbe/frame.h"
#include "media/imbe/spectrum.h"

/* What is remembered from frame to frame about a peak that may be a tone. */
struct imbe_steady_tone {
	double rad;	 /* per sample, where the peak first was; 0 if the last frame had none */
	int wait_frames; /* until the peak counts as a tone */
};

/*
 * Looks for a tone in the frame. Returns whether there is one, and if so sets the pitch code, the
 * voicing code and the amplitudes.
 */
bool imbe_steady_tone_find(struct imbe_steady_tone *tone, const struct imbe_spectrum *spectrum,
			   struct imbe_codes *codes, double amplitude[IMBE_HARMONIC_SLOTS]);
