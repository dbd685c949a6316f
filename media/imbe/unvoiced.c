#include "media/imbe/unvoiced.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "media/imbe/fft.h"
#include "media/imbe/window.h"

#define NOISE_SAMPLES (2 * IMBE_SYNTHESIS_REACH + 1)
#define NOISE_MODULUS 53125
#define NOISE_SEED 3147
/* Makes up for the analysis and synthesis windows, so that noise keeps its level. */
#define NOISE_GAIN 146.6433

struct imbe_unvoiced {
	kiss_fftr_cfg forward, inverse;
	/* Neighbouring frames overlap, and must have the same noise where they do. */
	uint16_t noise[NOISE_SAMPLES];
	float last[IMBE_DFT_SIZE]; /* the last frame's shaped noise, with its centre at 0 */
};

static void draw_noise(struct imbe_unvoiced *unvoiced, int count)
{
	uint16_t *noise = unvoiced->noise;
	unsigned int value = noise[NOISE_SAMPLES - 1];

	memmove(noise, noise + count, (NOISE_SAMPLES - count) * sizeof(*noise));
	for (int i = NOISE_SAMPLES - count; i < NOISE_SAMPLES; i++) {
		value = (171 * value + 11213) % NOISE_MODULUS;
		noise[i] = value;
	}
}

struct imbe_unvoiced *imbe_unvoiced_new(void *ctx)
{
	struct imbe_unvoiced *unvoiced = talloc_zero(ctx, struct imbe_unvoiced);

	OSMO_ASSERT(unvoiced);
	unvoiced->forward = imbe_fft_new(unvoiced, IMBE_DFT_SIZE, IMBE_FFT_FORWARD);
	unvoiced->inverse = imbe_fft_new(unvoiced, IMBE_DFT_SIZE, IMBE_FFT_INVERSE);
	unvoiced->noise[NOISE_SAMPLES - 1] = NOISE_SEED;
	draw_noise(unvoiced, NOISE_SAMPLES - AUDIO_FRAME_SAMPLES);
	return unvoiced;
}

double imbe_unvoiced_noise(const struct imbe_unvoiced *unvoiced, int n)
{
	return unvoiced->noise[IMBE_SYNTHESIS_REACH + n] * (1.0 / NOISE_MODULUS);
}

static void noise_spectrum(const struct imbe_unvoiced *unvoiced, kiss_fft_cpx *bins)
{
	float windowed[IMBE_DFT_SIZE] = { 0 };

	/*
	 * The noise's mean is removed, since it would leak into the lowest harmonics in every
	 * frame.
	 */
	for (int n = -IMBE_SYNTHESIS_REACH; n <= IMBE_SYNTHESIS_REACH; n++)
		windowed[(n + IMBE_DFT_SIZE) % IMBE_DFT_SIZE] =
			(imbe_unvoiced_noise(unvoiced, n) - 0.5) * imbe_synthesis_window(n);
	kiss_fftr(unvoiced->forward, windowed, bins);
}

/* Brings the bins of each unvoiced harmonic to its amplitude, and leaves out all others. */
static void shape(const struct imbe_model *model, const kiss_fft_cpx *white, kiss_fft_cpx *shaped)
{
	for (int l = 1; l <= model->harmonics; l++) {
		int first, end;
		double power = 0, gain;

		if (model->voiced[l])
			continue;
		first = imbe_first_bin(model->fundamental_rad, l);
		end = imbe_first_bin(model->fundamental_rad, l + 1);
		for (int m = first; m < end; m++)
			power += imbe_fft_power(white[m]);
		if (power <= 0)
			continue;
		gain = NOISE_GAIN / IMBE_DFT_SIZE * model->amplitude[l] *
		       sqrt((end - first) / power);
		for (int m = first; m < end; m++)
			shaped[m] = (kiss_fft_cpx){ gain * white[m].r, gain * white[m].i };
	}
}

void imbe_unvoiced_add(struct imbe_unvoiced *unvoiced, const struct imbe_model *model,
		       double sound[AUDIO_FRAME_SAMPLES])
{
	kiss_fft_cpx white[IMBE_DFT_BINS], shaped[IMBE_DFT_BINS] = { 0 };
	float present[IMBE_DFT_SIZE];

	draw_noise(unvoiced, AUDIO_FRAME_SAMPLES);
	noise_spectrum(unvoiced, white);
	shape(model, white, shaped);
	kiss_fftri(unvoiced->inverse, shaped, present);

	/* Both pieces have been through the window once already, hence the squares. */
	for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++) {
		double fading = imbe_synthesis_window(n), rising = 1 - fading;

		sound[n] += (fading * unvoiced->last[n] +
			     rising * present[IMBE_DFT_SIZE - AUDIO_FRAME_SAMPLES + n]) /
			    (fading * fading + rising * rising);
	}
	memcpy(unvoiced->last, present, sizeof(present));
}
