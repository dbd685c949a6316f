/*
 * What a frame says about the sound at its centre: a fundamental, and for each harmonic an
 * amplitude and whether it is a sinusoid (voiced) or a band of noise. Plain values, freely copied.
 *
 * Throughout this folder harmonics count from 1, as in the standard, and amplitudes are in units of
 * a 16-bit sample: a sinusoid of peak 2 has amplitude 1.
 */
#pragma once

#include <stdbool.h>

#define IMBE_MAX_PITCH_CODE 207
#define IMBE_MIN_HARMONICS 9
#define IMBE_MAX_HARMONICS 56
#define IMBE_MAX_BANDS 12
#define IMBE_HARMONICS_PER_BAND 3 /* but the twelfth takes all that are left */

/* The length of an array that is indexed by harmonic. */
#define IMBE_HARMONIC_SLOTS (IMBE_MAX_HARMONICS + 1)

/* Analysis and synthesis both work on transforms of this length. */
#define IMBE_DFT_SIZE 256
#define IMBE_DFT_BINS (IMBE_DFT_SIZE / 2 + 1)

/* The sound at one frame's centre. Above the last harmonic, every entry is zero. */
struct imbe_model {
	double fundamental_rad; /* the pitch, in radians per sample */
	int harmonics;		/* how many there are: the standard's L */
	bool voiced[IMBE_HARMONIC_SLOTS];
	double amplitude[IMBE_HARMONIC_SLOTS];
};

/* The model that stands for the frame before the first: silent and unvoiced. */
extern const struct imbe_model imbe_initial_model;

/* Returns the fundamental, in radians per sample, that a pitch code (b0) stands for. */
double imbe_fundamental_rad(int pitch_code);

/* Returns the number of harmonics that a pitch code stands for. */
int imbe_harmonics(int pitch_code);

/* Returns the pitch code that is nearest to a period, even if the period is out of range. */
int imbe_pitch_code(double period_samples);

/* Returns the number of bands (K) for which a frame with this many harmonics sends voicing. */
int imbe_bands(int harmonics);

/* Returns the voicing band that a harmonic is in. Bands count from 0, the lowest. */
int imbe_band_of(int harmonic);

/* Returns a harmonic's first DFT bin. Its bins end just before the next harmonic's first. */
int imbe_first_bin(double fundamental_rad, int harmonic);
