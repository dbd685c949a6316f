/*
 * The spectrum of the frame being encoded, and how well a series of harmonics fits it. One object
 * for a stream; free it with talloc.
 */
#pragma once

#include "media/imbe/model.h"

struct imbe_spectrum;

/* One sinusoid, matched to the bins around it. */
struct imbe_fit {
	double energy; /* of those bins */
	double misfit; /* the part of it that the sinusoid leaves unexplained */
	double voiced_amplitude, unvoiced_amplitude;
};

struct imbe_spectrum *imbe_spectrum_new(void *ctx);

/* Moves on to a frame. `centre` has IMBE_SPECTRUM_REACH samples on each side. */
void imbe_spectrum_take(struct imbe_spectrum *spectrum, const float *centre);

/* Of the bins from `first` up to, but without, `end`. A sinusoid of amplitude 1 peaks at 1. */
double imbe_spectrum_energy(const struct imbe_spectrum *spectrum, int first, int end);

struct imbe_fit imbe_spectrum_fit(const struct imbe_spectrum *spectrum, double fundamental_rad,
				  int harmonic);

/* The period near the tracker's whose harmonics fit best. */
double imbe_spectrum_refine(const struct imbe_spectrum *spectrum, double period_samples);
