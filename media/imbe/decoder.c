#include <math.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "media/imbe/enhance.h"
#include "media/imbe/imbe.h"
#include "media/imbe/quantiser.h"
#include "media/imbe/unvoiced.h"
#include "media/imbe/voiced.h"

struct imbe_decoder {
	struct imbe_quantiser quantiser;
	struct imbe_model model; /* enhanced, and kept to be repeated */
	unsigned int repeats;
	struct imbe_voiced voiced;
	struct imbe_unvoiced *unvoiced;
};

struct imbe_decoder *imbe_decoder_new(void *ctx)
{
	struct imbe_decoder *decoder = talloc_zero(ctx, struct imbe_decoder);

	OSMO_ASSERT(decoder);
	imbe_quantiser_init(&decoder->quantiser);
	decoder->model = imbe_initial_model;
	imbe_voiced_init(&decoder->voiced);
	decoder->unvoiced = imbe_unvoiced_new(decoder);
	return decoder;
}

static void synthesise(struct imbe_decoder *decoder, struct audio_frame *out)
{
	double sound[AUDIO_FRAME_SAMPLES] = { 0 };
	double noise[IMBE_HARMONIC_SLOTS];

	imbe_unvoiced_add(decoder->unvoiced, &decoder->model, sound);
	for (int l = 0; l < IMBE_HARMONIC_SLOTS; l++)
		noise[l] = imbe_unvoiced_noise(decoder->unvoiced, l);
	imbe_voiced_add(&decoder->voiced, &decoder->model, noise, sound);

	/* The harmonics start in phase, so peaks can be higher than any that was encoded. */
	for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++)
		out->samples[n] = (int16_t)lrint(fmin(fmax(sound[n], INT16_MIN), INT16_MAX));
}

void imbe_decode(struct imbe_decoder *decoder, const uint8_t in[IMBE_FRAME_SIZE],
		 struct audio_frame *out)
{
	struct imbe_codes codes;

	if (imbe_frame_unpack(in, &codes)) {
		imbe_decode_lost(decoder, out);
		return;
	}
	decoder->repeats = 0;
	imbe_dequantise(&decoder->quantiser, &codes, &decoder->model);
	imbe_enhance(&decoder->model);
	synthesise(decoder, out);
}

/* Muting goes through synthesis, which fades without a click. The prediction is left as it was. */
void imbe_decode_lost(struct imbe_decoder *decoder, struct audio_frame *out)
{
	if (decoder->repeats < IMBE_MAX_REPEATS)
		decoder->repeats++;
	else
		memset(decoder->model.amplitude, 0, sizeof(decoder->model.amplitude));
	synthesise(decoder, out);
}
