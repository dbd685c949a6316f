/*
 * The spectrum of the frame being encoded, and how well a series of harmonics fits it. One object
 * for a stream; free it with talloc.
 */
#pragma once

#include "media/imbe/model.h"

struct imbe_spectrum;

/* How well one sinusoid matches the bins around a harmonic. */
struct imbe_fit {
	double energy; /* of those bins */
	double misfit; /* the part of it that the sinusoid leaves unexplained */
	/* the harmonic's amplitude if it is sent as a sinusoid, and if it is sent as noise */
	double voiced_amplitude, unvoiced_amplitude;
};

/* Makes the object, which `ctx` owns. */
struct imbe_spectrum *imbe_spectrum_new(void *ctx);

/*
 * Computes the spectrum of the next frame. `centre` points to the frame's middle sample, and has
 * IMBE_SPECTRUM_REACH samples on each side.
 */
void imbe_spectrum_take(struct imbe_spectrum *spectrum, const float *centre);

/*
 * Returns the energy of the bins from `first` up to, but without, `end`. A sinusoid of amplitude 1
 * peaks at 1.
 */
double imbe_spectrum_energy(const struct imbe_spectrum *spectrum, int first, int end);

/* Matches a sinusoid to the bins around one harmonic of this fundamental. */
struct imbe_fit imbe_spectrum_fit(const struct imbe_spectrum *spectrum, double fundamental_rad,
				  int harmonic);

/* Returns the period, near the pitch tracker's estimate, whose harmonics fit the spectrum best. */
double imbe_spectrum_refine(const struct imbe_spectrum *spectrum, double period_samples);
