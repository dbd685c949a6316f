#include "media/imbe/model.h"

#include <math.h>
#include <osmocom/core/utils.h>

const struct imbe_model imbe_initial_model = { .fundamental_rad = 0.02985 * M_PI, .harmonics = 30 };

double imbe_fundamental_rad(int pitch_code)
{
	return 4 * M_PI / (pitch_code + 39.5);
}

/* This is computed in integers, since the layout of the whole frame depends on how it rounds. */
int imbe_harmonics(int pitch_code)
{
	int below_nyquist = (2 * pitch_code + 81) / 8;

	return below_nyquist * 9254 / 10000;
}

int imbe_pitch_code(double period_samples)
{
	return (int)fmin(fmax(2 * period_samples - 39, 0), IMBE_MAX_PITCH_CODE);
}

int imbe_bands(int harmonics)
{
	return imbe_band_of(harmonics) + 1;
}

int imbe_band_of(int harmonic)
{
	return OSMO_MIN((harmonic - 1) / IMBE_HARMONICS_PER_BAND, IMBE_MAX_BANDS - 1);
}

int imbe_first_bin(double fundamental_rad, int harmonic)
{
	return (int)ceil((harmonic - 0.5) * fundamental_rad * (IMBE_DFT_SIZE / (2 * M_PI)));
}
