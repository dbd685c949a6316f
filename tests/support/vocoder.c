#include "tests/support/vocoder.h"

#include <complex.h>
#include <math.h>

#include "media/imbe/fft.h"
#include "media/imbe/quantiser.h"
#include "tests/support/test.h"

#define BANDS 15
#define WINDOW_SAMPLES 256
#define HOP_SAMPLES 128
#define STRETCH_HOPS 24 /* about a syllable or two */

const uint8_t vocoder_tone_1011_hz[IMBE_FRAME_SIZE] = { 0x09, 0xb0, 0x88, 0x0c, 0xc6, 0x21,
							0xf6, 0x80, 0xa8, 0x26, 0x00 };

struct wav_clip *clip_blank(void *ctx, size_t frames)
{
	struct wav_clip *clip = talloc(ctx, struct wav_clip);

	clip->frames = talloc_zero_array(clip, struct audio_frame, frames);
	clip->count = frames;
	return clip;
}

int16_t *clip_sample(const struct wav_clip *clip, size_t n)
{
	return &clip->frames[n / AUDIO_FRAME_SAMPLES].samples[n % AUDIO_FRAME_SAMPLES];
}

struct imbe_clip *vocoder_encode(void *ctx, const struct wav_clip *clip)
{
	struct imbe_clip *coded = talloc(ctx, struct imbe_clip);
	struct imbe_encoder *encoder = imbe_encoder_new(coded);

	coded->frames = talloc_size(coded, clip->count * IMBE_FRAME_SIZE);
	coded->count = clip->count;
	for (size_t i = 0; i < clip->count; i++)
		imbe_encode(encoder, &clip->frames[i], coded->frames[i]);
	return coded;
}

struct wav_clip *vocoder_decode(void *ctx, const struct imbe_clip *clip)
{
	struct wav_clip *heard = clip_blank(ctx, clip->count);
	struct imbe_decoder *decoder = imbe_decoder_new(heard);

	for (size_t i = 0; i < clip->count; i++)
		imbe_decode(decoder, clip->frames[i], &heard->frames[i]);
	return heard;
}

struct imbe_model *vocoder_models(void *ctx, const struct imbe_clip *clip)
{
	struct imbe_model *models = talloc_array(ctx, struct imbe_model, clip->count);
	struct imbe_quantiser quantiser;
	struct imbe_codes codes;

	imbe_quantiser_init(&quantiser);
	for (size_t i = 0; i < clip->count; i++) {
		assert_int_equal(imbe_frame_unpack(clip->frames[i], &codes), 0);
		imbe_dequantise(&quantiser, &codes, &models[i]);
	}
	return models;
}

double frames_rms(const struct audio_frame *frames, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++) {
		for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++)
			sum += frames[i].samples[n] * frames[i].samples[n];
	}
	return sqrt(sum / (count * AUDIO_FRAME_SAMPLES));
}

double frames_rms_at(const struct audio_frame *frames, size_t count, double hz)
{
	double complex turn = cexp(I * 2 * M_PI * hz / AUDIO_RATE_HZ), sum = 0;

	for (size_t i = 0; i < count; i++) {
		for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++)
			sum = sum * turn + frames[i].samples[n];
	}
	return M_SQRT2 * cabs(sum) / (count * AUDIO_FRAME_SAMPLES);
}

/* Band by band, each `hops` long. The bands widen from 190 to 3600 Hz. */
static double *envelopes(void *ctx, const struct wav_clip *clip, size_t start, size_t hops)
{
	static const int edges[BANDS + 1] = { 6,  9,  12, 15, 19, 23, 28,  34,
					      41, 49, 58, 68, 79, 90, 102, 115 };
	kiss_fftr_cfg fft = imbe_fft_new(ctx, WINDOW_SAMPLES, IMBE_FFT_FORWARD);
	double *loudness = talloc_array(ctx, double, (BANDS * hops));

	for (size_t hop = 0; hop < hops; hop++) {
		kiss_fft_cpx bins[WINDOW_SAMPLES / 2 + 1];
		float windowed[WINDOW_SAMPLES];

		for (int n = 0; n < WINDOW_SAMPLES; n++)
			windowed[n] = *clip_sample(clip, start + hop * HOP_SAMPLES + n) *
				      (1 - cos(2 * M_PI * n / WINDOW_SAMPLES));
		kiss_fftr(fft, windowed, bins);
		for (int band = 0; band < BANDS; band++) {
			double power = 0;

			for (int m = edges[band]; m < edges[band + 1]; m++)
				power += imbe_fft_power(bins[m]);
			loudness[band * hops + hop] = sqrt(power);
		}
	}
	return loudness;
}

static double correlation(const double *a, const double *b, int count)
{
	double sum_a = 0, sum_b = 0, aa = 0, bb = 0, ab = 0;

	for (int i = 0; i < count; i++) {
		sum_a += a[i];
		sum_b += b[i];
		aa += a[i] * a[i];
		bb += b[i] * b[i];
		ab += a[i] * b[i];
	}
	return (count * ab - sum_a * sum_b) /
	       sqrt((count * aa - sum_a * sum_a) * (count * bb - sum_b * sum_b) + 1);
}

double clip_envelope_likeness(const struct wav_clip *said, const struct wav_clip *heard,
			      size_t lag_samples)
{
	size_t samples = OSMO_MIN(said->count, heard->count) * AUDIO_FRAME_SAMPLES - lag_samples;
	size_t stretches = (samples - WINDOW_SAMPLES) / HOP_SAMPLES / STRETCH_HOPS;
	void *ctx = talloc_new(NULL);
	double *a = envelopes(ctx, said, 0, stretches * STRETCH_HOPS);
	double *b = envelopes(ctx, heard, lag_samples, stretches * STRETCH_HOPS);
	double sum = 0;

	for (size_t i = 0; i < BANDS * stretches; i++)
		sum += correlation(a + i * STRETCH_HOPS, b + i * STRETCH_HOPS, STRETCH_HOPS);
	talloc_free(ctx);
	return sum / (BANDS * stretches);
}

void vocoder_check_between(double value, double least, double most, const char *what,
			   const char *file, int line)
{
	if (!(value >= least && value <= most)) {
		print_error("%s is %g, not from %g to %g\n", what, value, least, most);
		_fail(file, line);
	}
}

double vocoder_ratio_db(double amplitude, double reference)
{
	return 20 * log10(amplitude / reference);
}
