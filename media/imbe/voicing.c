#include "media/imbe/voicing.h"

#include <math.h>

#include "media/dsp/audio.h"

#define LEAST_LOUD_ENERGY 20000
/* With a pitch that fits worse than this, only the lowest band may be voiced. */
#define MOST_PITCH_ERROR 0.5

/* The share of a band's energy that may be misfit. Two values, so that bands do not flicker. */
#define MISFIT_TO_START 0.45
#define MISFIT_TO_STAY 0.5625
/* Each band is held to a stricter limit than the one below, in step with the fundamental. */
#define STRICTNESS_PER_RAD 0.3096

/* A sinusoid fitted to mere noise explains about this many bins of it. */
#define BINS_FITTED_BY_CHANCE 1.7
/* The misfit of noise that the limits above suit. */
#define USUAL_NOISE_MISFIT 0.77
#define BREATH_FROM_HZ 1000

/*
 * Rates from 0 to 1 how likely the frame is to be voiced. Frames that are quiet for this talker, or
 * that hiss, seldom are.
 */
static double plausibility(struct imbe_voicing *voicing, const struct imbe_spectrum *spectrum)
{
	double low = imbe_spectrum_energy(spectrum, 0, IMBE_DFT_BINS / 2);
	double high = imbe_spectrum_energy(spectrum, IMBE_DFT_BINS / 2, IMBE_DFT_BINS);
	double energy = low + high, loud = fmax(voicing->loud_energy, LEAST_LOUD_ENERGY), result;

	loud += (energy > loud ? 0.5 : 0.01) * (energy - loud);
	loud = fmax(loud, LEAST_LOUD_ENERGY);
	voicing->loud_energy = loud;

	result = (0.0025 * loud + energy) / (0.01 * loud + energy);
	return low < 5 * high ? result * sqrt(low / (5 * high)) : result;
}

/*
 * A low voice has only two or three bins to a harmonic, so even noise fits well. By the standard's
 * limits alone its breath would be sent as voiced, and buzz.
 */
static double allow_for_chance(double fundamental_rad, int band)
{
	double cycles = fundamental_rad / (2 * M_PI); /* per sample */
	double noise_misfit = 1 - BINS_FITTED_BY_CHANCE / (cycles * IMBE_DFT_SIZE);

	if (band * IMBE_HARMONICS_PER_BAND * cycles * AUDIO_RATE_HZ < BREATH_FROM_HZ)
		return 1;
	return fmin(noise_misfit / USUAL_NOISE_MISFIT, 1);
}

uint16_t imbe_voicing_decide(struct imbe_voicing *voicing, const struct imbe_spectrum *spectrum,
			     const struct imbe_harmonics *harmonics)
{
	double energy[IMBE_MAX_BANDS] = { 0 }, misfit[IMBE_MAX_BANDS] = { 0 };
	double plausible = plausibility(voicing, spectrum);
	int bands = imbe_bands(harmonics->count);
	uint16_t code = 0;

	for (int l = 1; l <= harmonics->count; l++) {
		energy[imbe_band_of(l)] += harmonics->fits[l].energy;
		misfit[imbe_band_of(l)] += harmonics->fits[l].misfit;
	}
	for (int band = 0; band < IMBE_MAX_BANDS; band++) {
		double limit = (voicing->was_voiced[band] ? MISFIT_TO_STAY : MISFIT_TO_START) *
			       (1 - STRICTNESS_PER_RAD * band * harmonics->fundamental_rad) *
			       plausible * allow_for_chance(harmonics->fundamental_rad, band);
		bool allowed = band == 0 || harmonics->pitch_error <= MOST_PITCH_ERROR;

		/* A band that is empty, or that this frame lacks, comes out unvoiced. */
		voicing->was_voiced[band] = allowed && misfit[band] < limit * energy[band];
		if (band < bands)
			code = code << 1 | voicing->was_voiced[band];
	}
	return code;
}
