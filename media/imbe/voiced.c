#include "media/imbe/voiced.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "media/imbe/window.h"

/* Only low harmonics glide, and only while the pitch changes by less than this share. */
#define GLIDING_HARMONICS 7
#define GLIDING_CHANGE 0.1

/* Steady sinusoids, each made from its last two samples: a cosine a sample would cost far more. */
struct bank {
	struct {
		double now, before, twice_cosine;
	} tones[IMBE_MAX_HARMONICS];
	int count;
};

void imbe_voiced_init(struct imbe_voiced *voiced)
{
	*voiced = (struct imbe_voiced){ .last = imbe_initial_model };
}

/* Phases are not sent. The upper ones are scattered as far as the frame is noisy, against buzz. */
static void choose_phases(const struct imbe_model *model, double fundamental_phase_rad,
			  const double *noise, double *phase_rad)
{
	double noisiness = 0;

	for (int l = 1; l <= model->harmonics; l++)
		noisiness += model->voiced[l] ? 0 : 1.0 / model->harmonics;
	for (int l = 1; l <= IMBE_MAX_HARMONICS; l++) {
		phase_rad[l] = l * fundamental_phase_rad;
		if (l > model->harmonics / 4)
			phase_rad[l] += noisiness * M_PI * (2 * noise[l] - 1);
	}
}

static bool glides(const struct imbe_model *from, const struct imbe_model *to, int l)
{
	return l <= GLIDING_HARMONICS && from->voiced[l] && to->voiced[l] &&
	       fabs(to->fundamental_rad - from->fundamental_rad) <
		       GLIDING_CHANGE * to->fundamental_rad;
}

/* One sinusoid that sweeps from frame to frame, detuned just enough to arrive at the new phase. */
static void add_glide(const struct imbe_voiced *voiced, const struct imbe_model *to, int l,
		      double end_phase_rad, double *sound)
{
	const int samples = AUDIO_FRAME_SAMPLES;
	double start_rad = l * voiced->last.fundamental_rad, end_rad = l * to->fundamental_rad;
	double arrival_rad = voiced->phase_rad[l] + samples * (start_rad + end_rad) / 2;
	double detune_rad = remainder(end_phase_rad - arrival_rad, 2 * M_PI) / samples;
	double sweep_rad = (end_rad - start_rad) / samples;
	double peak = 2 * voiced->last.amplitude[l];
	double growth = (2 * to->amplitude[l] - peak) / samples;
	double complex phasor = cexp(I * voiced->phase_rad[l]);
	double complex turn = cexp(I * (start_rad + detune_rad + sweep_rad / 2));
	double complex sweep = cexp(I * sweep_rad);

	for (int n = 0; n < samples; n++) {
		sound[n] += (peak + growth * n) * creal(phasor);
		phasor *= turn;
		turn *= sweep;
	}
}

static void bank_add(struct bank *bank, const struct imbe_model *model, int l, double phase_rad)
{
	double peak = 2 * model->amplitude[l], step_rad = l * model->fundamental_rad;

	bank->tones[bank->count].now = peak * cos(phase_rad);
	bank->tones[bank->count].before = peak * cos(phase_rad - step_rad);
	bank->tones[bank->count++].twice_cosine = 2 * cos(step_rad);
}

static double bank_next(struct bank *bank)
{
	double sum = 0;

	for (int i = 0; i < bank->count; i++) {
		double now = bank->tones[i].now;

		bank->tones[i].now = bank->tones[i].twice_cosine * now - bank->tones[i].before;
		bank->tones[i].before = now;
		sum += now;
	}
	return sum;
}

void imbe_voiced_add(struct imbe_voiced *voiced, const struct imbe_model *model,
		     const double noise[IMBE_HARMONIC_SLOTS], double sound[AUDIO_FRAME_SAMPLES])
{
	const struct imbe_model *last = &voiced->last;
	double mean_rad = (last->fundamental_rad + model->fundamental_rad) / 2;
	double phase_rad[IMBE_HARMONIC_SLOTS] = { 0 };
	struct bank fading = { 0 }, rising = { 0 };

	voiced->fundamental_phase_rad =
		fmod(voiced->fundamental_phase_rad + AUDIO_FRAME_SAMPLES * mean_rad, 2 * M_PI);
	choose_phases(model, voiced->fundamental_phase_rad, noise, phase_rad);

	for (int l = 1; l <= IMBE_MAX_HARMONICS; l++) {
		if (glides(last, model, l)) {
			add_glide(voiced, model, l, phase_rad[l], sound);
			continue;
		}
		if (last->voiced[l])
			bank_add(&fading, last, l, voiced->phase_rad[l]);
		if (model->voiced[l])
			bank_add(&rising, model, l,
				 phase_rad[l] - IMBE_SYNTHESIS_REACH * l * model->fundamental_rad);
	}
	for (int n = 0; n <= IMBE_SYNTHESIS_REACH; n++)
		sound[n] += imbe_synthesis_window(n) * bank_next(&fading);
	for (int n = -IMBE_SYNTHESIS_REACH; n < 0; n++)
		sound[AUDIO_FRAME_SAMPLES + n] += imbe_synthesis_window(n) * bank_next(&rising);

	voiced->last = *model;
	memcpy(voiced->phase_rad, phase_rad, sizeof(phase_rad));
}
