/* The CPU time of IMBE beside vo-amrwbenc, on the same speech. Fails if IMBE is not the cheaper. */
#include <math.h>
#include <stdio.h>
#include <talloc.h>
#include <time.h>

#include "media/amrwb/codec.h"
#include "tests/support/speech.h"
#include "tests/support/vocoder.h"

#define ROUNDS 5
#define AMRWB_MODE_6_60 0
#define AMRWB_MODE_12_65 2

struct material {
	struct wav_clip *speech;
	struct imbe_clip *coded;
};

static void imbe_encoding(void *ctx, const struct material *material)
{
	vocoder_encode(ctx, material->speech);
}

static void imbe_decoding(void *ctx, const struct material *material)
{
	vocoder_decode(ctx, material->coded);
}

static void amrwb_encoding(void *ctx, const struct wav_clip *speech, unsigned int mode)
{
	struct amrwb_encoder *encoder = amrwb_encoder_new_of_kind(ctx, AMRWB_ENCODER_REFERENCE);
	struct amrwb_frame frame;

	for (size_t i = 0; i < speech->count; i++)
		amrwb_encode(encoder, &speech->frames[i], mode, &frame);
}

static void amrwb_cheapest(void *ctx, const struct material *material)
{
	amrwb_encoding(ctx, material->speech, AMRWB_MODE_6_60);
}

static void amrwb_usual(void *ctx, const struct material *material)
{
	amrwb_encoding(ctx, material->speech, AMRWB_MODE_12_65);
}

enum {
	IMBE_ENCODE,
	IMBE_DECODE,
	AMRWB_CHEAPEST,
	AMRWB_USUAL,
	JOBS
};

/* Each includes making its codec, once for a clip of a few seconds, as for an over. */
static const struct trial {
	const char *name;
	void (*run)(void *ctx, const struct material *material);
} jobs[JOBS] = {
	[IMBE_ENCODE] = { "IMBE encode", imbe_encoding },
	[IMBE_DECODE] = { "IMBE decode", imbe_decoding },
	[AMRWB_CHEAPEST] = { "vo-amrwbenc, 6.60 kbit/s", amrwb_cheapest },
	[AMRWB_USUAL] = { "vo-amrwbenc, 12.65 kbit/s", amrwb_usual },
};

static double cpu_time_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static double time_job_us(const struct trial *job, const struct material *materials)
{
	void *ctx = talloc_new(NULL);
	double start_us = cpu_time_us();

	for (int i = 0; i < SPEECH_CLIPS; i++)
		job->run(ctx, &materials[i]);
	talloc_free(ctx);
	return cpu_time_us() - start_us;
}

int main(void)
{
	struct material materials[SPEECH_CLIPS];
	void *ctx = talloc_new(NULL);
	double best_us[JOBS];
	size_t frames = 0;

	for (int i = 0; i < SPEECH_CLIPS; i++) {
		materials[i].speech = speech_clip(ctx, i);
		materials[i].coded = vocoder_encode(ctx, materials[i].speech);
		frames += materials[i].speech->count;
	}
	/* In turns, so that a busy moment on the machine falls on all alike. */
	for (int round = 0; round < ROUNDS; round++) {
		for (int job = 0; job < JOBS; job++) {
			double us = time_job_us(&jobs[job], materials) / frames;

			best_us[job] = round ? fmin(best_us[job], us) : us;
		}
	}
	printf("CPU time for a 20 ms frame: mean of %zu frames, best of %d rounds\n", frames,
	       ROUNDS);
	for (int job = 0; job < JOBS; job++)
		printf("  %-28s %6.1f us\n", jobs[job].name, best_us[job]);
	talloc_free(ctx);
	return fmax(best_us[IMBE_ENCODE], best_us[IMBE_DECODE]) >= best_us[AMRWB_CHEAPEST];
}
