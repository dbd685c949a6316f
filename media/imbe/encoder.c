#include <math.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "media/imbe/imbe.h"
#include "media/imbe/pitch.h"
#include "media/imbe/quantiser.h"
#include "media/imbe/steady_tone.h"
#include "media/imbe/voicing.h"

#define HISTORY_SAMPLES (2 * IMBE_PITCH_SPAN + 1)
#define DC_FILTER_POLE 0.99
/* Left to die away in silence, the filter would reach subnormal numbers, which are slow. */
#define NEGLIGIBLE 1e-6

struct imbe_encoder {
	float history[HISTORY_SAMPLES]; /* without DC; the frame's centre is in the middle */
	int16_t last_sample;
	struct imbe_pitch_tracker *tracker;
	struct imbe_spectrum *spectrum;
	struct imbe_voicing voicing;
	struct imbe_steady_tone tone;
	struct imbe_quantiser quantiser;
	bool sync;
};

struct imbe_encoder *imbe_encoder_new(void *ctx)
{
	struct imbe_encoder *encoder = talloc_zero(ctx, struct imbe_encoder);

	OSMO_ASSERT(encoder);
	encoder->tracker = imbe_pitch_tracker_new(encoder);
	encoder->spectrum = imbe_spectrum_new(encoder);
	imbe_quantiser_init(&encoder->quantiser);
	return encoder;
}

static void take_samples(struct imbe_encoder *encoder, const struct audio_frame *in)
{
	const int kept = HISTORY_SAMPLES - AUDIO_FRAME_SAMPLES;
	float *history = encoder->history;

	memmove(history, history + AUDIO_FRAME_SAMPLES, kept * sizeof(*history));
	for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++) {
		double value = in->samples[n] - encoder->last_sample +
			       DC_FILTER_POLE * history[kept + n - 1];

		history[kept + n] = fabs(value) < NEGLIGIBLE ? 0 : value;
		encoder->last_sample = in->samples[n];
	}
}

/* Sets the pitch and voicing codes, and measures the amplitudes. */
static void analyse_speech(struct imbe_encoder *encoder, const float *centre,
			   struct imbe_codes *codes, double *amplitude)
{
	struct imbe_pitch pitch = imbe_pitch_track(encoder->tracker, centre);
	double period_samples = imbe_spectrum_refine(encoder->spectrum, pitch.period_samples);
	struct imbe_harmonics found = { .fundamental_rad = 2 * M_PI / period_samples,
					.pitch_error = pitch.error };

	codes->pitch = imbe_pitch_code(period_samples);
	found.count = imbe_harmonics(codes->pitch);
	for (int l = 1; l <= found.count; l++)
		found.fits[l] = imbe_spectrum_fit(encoder->spectrum, found.fundamental_rad, l);
	codes->voicing = imbe_voicing_decide(&encoder->voicing, encoder->spectrum, &found);
	for (int l = 1; l <= found.count; l++)
		amplitude[l] = imbe_frame_voiced(codes, l) ? found.fits[l].voiced_amplitude
							   : found.fits[l].unvoiced_amplitude;
}

void imbe_encode(struct imbe_encoder *encoder, const struct audio_frame *in,
		 uint8_t out[IMBE_FRAME_SIZE])
{
	const float *centre = &encoder->history[IMBE_PITCH_SPAN];
	struct imbe_codes codes = { .sync = encoder->sync };
	double amplitude[IMBE_HARMONIC_SLOTS] = { 0 };

	take_samples(encoder, in);
	imbe_spectrum_take(encoder->spectrum, centre);
	if (!imbe_steady_tone_find(&encoder->tone, encoder->spectrum, &codes, amplitude))
		analyse_speech(encoder, centre, &codes, amplitude);
	imbe_quantise(&encoder->quantiser, amplitude, &codes);
	imbe_frame_pack(&codes, out);
	encoder->sync = !encoder->sync;
}
