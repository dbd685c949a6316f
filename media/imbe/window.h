/* The vocoder's three windows. All are even about a frame's centre, so only n >= 0 is stored. */
#pragma once

#include <stdlib.h>

/* The last sample on each side of the centre that is not zero. */
#define IMBE_PITCH_REACH 150
#define IMBE_SPECTRUM_REACH 110
#define IMBE_SYNTHESIS_REACH 104

/* Computes the window for estimating the pitch (TIA-102.BABA Annex B). Its squares add up to 1. */
void imbe_pitch_window(double window[IMBE_PITCH_REACH + 1]);

/* Computes the window for the spectrum (Annex C). It is 1 at the centre. */
void imbe_spectrum_window(double window[IMBE_SPECTRUM_REACH + 1]);

/*
 * Returns the synthesis window at sample n (Annex I). It is a trapezium, and two of them a frame
 * apart add up to 1.
 */
static inline double imbe_synthesis_window(int n)
{
	const int slope_samples = 50;
	int from_edge = IMBE_SYNTHESIS_REACH + 1 - abs(n);

	if (from_edge >= slope_samples)
		return 1;
	return from_edge > 0 ? from_edge * (1.0 / slope_samples) : 0;
}
