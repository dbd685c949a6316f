#include "media/imbe/enhance.h"

#include <math.h>

#define LEAST_WEIGHT 0.5
#define MOST_WEIGHT 1.2

static void scale(struct imbe_model *model, double factor)
{
	for (int l = 1; l <= model->harmonics; l++)
		model->amplitude[l] *= factor;
}

/* Lifts the harmonics that stand above the spectrum's general slope, and lowers the others. */
static void sharpen(struct imbe_model *model)
{
	double cosine[IMBE_HARMONIC_SLOTS];
	double energy = 0, sharpened = 0, tilt = 0, norm;

	for (int l = 1; l <= model->harmonics; l++) {
		double power = model->amplitude[l] * model->amplitude[l];

		cosine[l] = cos(l * model->fundamental_rad);
		energy += power;
		tilt += power * cosine[l];
	}
	if (fabs(tilt) >= energy) /* silence */
		return;
	tilt /= energy;
	norm = 0.96 * M_PI / (model->fundamental_rad * energy * (1 - tilt * tilt));

	for (int l = 1; l <= model->harmonics; l++) {
		double *amplitude = &model->amplitude[l];
		double prominence =
			norm * *amplitude * *amplitude * (1 + tilt * tilt - 2 * tilt * cosine[l]);

		/* The lowest eighth keeps its shape. */
		if (8 * l > model->harmonics)
			*amplitude *= fmin(fmax(sqrt(sqrt(prominence)), LEAST_WEIGHT), MOST_WEIGHT);
		sharpened += *amplitude * *amplitude;
	}
	scale(model, sqrt(energy / sharpened));
}

void imbe_enhance(struct imbe_model *model)
{
	double sum = 0;

	sharpen(model);
	for (int l = 1; l <= model->harmonics; l++)
		sum += model->amplitude[l];
	if (sum > IMBE_MAX_AMPLITUDE_SUM)
		scale(model, IMBE_MAX_AMPLITUDE_SUM / sum);
}
