#include "media/imbe/spectrum.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "media/imbe/fft.h"
#include "media/imbe/window.h"

/* The window's own spectrum is tabled in these steps, out to half the highest fundamental. */
#define LOBE_STEPS_PER_BIN 64
#define LOBE_STEPS (7 * LOBE_STEPS_PER_BIN)

/*
 * Refinement looks from 625 to 3600 Hz. The lowest harmonics are loud, and say least about a small
 * error in the pitch. The standard starts at 1560 Hz, which does worse in noise.
 */
#define REFINE_FIRST_BIN 20
#define REFINE_END_BIN 115
#define REFINE_REACH_EIGHTHS 9

struct imbe_spectrum {
	kiss_fftr_cfg fft;
	double window[IMBE_SPECTRUM_REACH + 1]; /* scaled to add up to 1 */
	float lobe[LOBE_STEPS];
	kiss_fft_cpx bins[IMBE_DFT_BINS];
};

/* Clenshaw's recurrence: one cosine in place of one for each sample. */
static double window_response(const double *window, double rad)
{
	double twice_cosine = 2 * cos(rad), sum = 0, before = 0;

	for (int n = IMBE_SPECTRUM_REACH; n >= 1; n--) {
		double next = window[n] - before + twice_cosine * sum;

		before = sum;
		sum = next;
	}
	return window[0] + twice_cosine * sum - 2 * before;
}

struct imbe_spectrum *imbe_spectrum_new(void *ctx)
{
	struct imbe_spectrum *spectrum = talloc_zero(ctx, struct imbe_spectrum);
	double sum;

	OSMO_ASSERT(spectrum);
	spectrum->fft = imbe_fft_new(spectrum, IMBE_DFT_SIZE, IMBE_FFT_FORWARD);
	imbe_spectrum_window(spectrum->window);
	sum = window_response(spectrum->window, 0);
	for (int n = 0; n <= IMBE_SPECTRUM_REACH; n++)
		spectrum->window[n] /= sum;
	for (int i = 0; i < LOBE_STEPS; i++)
		spectrum->lobe[i] = window_response(
			spectrum->window, 2 * M_PI * i / (IMBE_DFT_SIZE * LOBE_STEPS_PER_BIN));
	return spectrum;
}

void imbe_spectrum_take(struct imbe_spectrum *spectrum, const float *centre)
{
	float windowed[IMBE_DFT_SIZE] = { 0 };

	/* With the centre at 0, a sinusoid has the same phase in all its bins. */
	for (int n = -IMBE_SPECTRUM_REACH; n <= IMBE_SPECTRUM_REACH; n++)
		windowed[(n + IMBE_DFT_SIZE) % IMBE_DFT_SIZE] =
			centre[n] * spectrum->window[abs(n)];
	kiss_fftr(spectrum->fft, windowed, spectrum->bins);
}

double imbe_spectrum_energy(const struct imbe_spectrum *spectrum, int first, int end)
{
	double energy = 0;

	for (int m = first; m < end; m++)
		energy += imbe_fft_power(spectrum->bins[m]);
	return energy;
}

/* What a sinusoid of amplitude 1 puts in a bin. */
static double lobe_at(const struct imbe_spectrum *spectrum, double rad, int bin)
{
	int step = (int)(fabs(bin - rad * (IMBE_DFT_SIZE / (2 * M_PI))) * LOBE_STEPS_PER_BIN + 0.5);

	return step < LOBE_STEPS ? spectrum->lobe[step] : 0;
}

/*
 * Fits a sinusoid by least squares. The misfit is counted only over the bins from `from` up to
 * `to`.
 */
static struct imbe_fit fit_between(const struct imbe_spectrum *spectrum, double fundamental_rad,
				   int harmonic, int from, int to)
{
	int first = imbe_first_bin(fundamental_rad, harmonic);
	int end = OSMO_MIN(imbe_first_bin(fundamental_rad, harmonic + 1), IMBE_DFT_BINS);
	double rad = harmonic * fundamental_rad, real = 0, imaginary = 0, lobe_energy = 0;
	struct imbe_fit fit = { .energy = imbe_spectrum_energy(spectrum, first, end) };

	for (int m = first; m < end; m++) {
		double lobe = lobe_at(spectrum, rad, m);

		real += lobe * spectrum->bins[m].r;
		imaginary += lobe * spectrum->bins[m].i;
		lobe_energy += lobe * lobe;
	}
	for (int m = OSMO_MAX(first, from); m < OSMO_MIN(end, to); m++) {
		double share = lobe_at(spectrum, rad, m) / lobe_energy;

		fit.misfit +=
			imbe_fft_power((kiss_fft_cpx){ spectrum->bins[m].r - share * real,
						       spectrum->bins[m].i - share * imaginary });
	}
	fit.voiced_amplitude = sqrt(fit.energy / lobe_energy);
	fit.unvoiced_amplitude = sqrt(fit.energy / (end - first));
	return fit;
}

struct imbe_fit imbe_spectrum_fit(const struct imbe_spectrum *spectrum, double fundamental_rad,
				  int harmonic)
{
	return fit_between(spectrum, fundamental_rad, harmonic, 0, IMBE_DFT_BINS);
}

double imbe_spectrum_refine(const struct imbe_spectrum *spectrum, double period_samples)
{
	double best = period_samples, least = INFINITY;

	for (int eighths = -REFINE_REACH_EIGHTHS; eighths <= REFINE_REACH_EIGHTHS; eighths += 2) {
		double period = period_samples + eighths / 8.0, rad = 2 * M_PI / period, misfit = 0;

		for (int l = 1; imbe_first_bin(rad, l) < REFINE_END_BIN; l++)
			misfit += fit_between(spectrum, rad, l, REFINE_FIRST_BIN, REFINE_END_BIN)
					  .misfit;
		if (misfit < least) {
			least = misfit;
			best = period;
		}
	}
	return best;
}
