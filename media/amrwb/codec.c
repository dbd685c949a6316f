#include "media/amrwb/codec.h"

#include <opencore-amrwb/dec_if.h>
#include <osmocom/core/utils.h>
#include <speex/speex_resampler.h>
#include <stdatomic.h>
#include <string.h>
#include <talloc.h>
#include <vo-amrwbenc/enc_if.h>

#include "media/amrwb/encoder/encoder.h"

/* 3 ms of delay. Higher settings add delay and nothing that a radio's audio could show. */
#define RESAMPLER_QUALITY 3

struct amrwb_encoder {
	/* Either the fast encoder, or the library and the resampler that feeds it 16 kHz. */
	struct amrwb_fast *fast;
	void *library;
	SpeexResamplerState *resampler;
};

struct amrwb_decoder {
	void *state;
	SpeexResamplerState *resampler;
};

static _Atomic enum amrwb_encoder_kind default_kind = AMRWB_ENCODER_FAST;

static void resample(SpeexResamplerState *resampler, const int16_t *in, spx_uint32_t in_count,
		     int16_t *out, spx_uint32_t out_count)
{
	speex_resampler_process_int(resampler, 0, in, &in_count, out, &out_count);
}

static int encoder_destroy(struct amrwb_encoder *encoder)
{
	if (encoder->library) {
		E_IF_exit(encoder->library);
		speex_resampler_destroy(encoder->resampler);
	}
	return 0;
}

struct amrwb_encoder *amrwb_encoder_new_of_kind(void *ctx, enum amrwb_encoder_kind kind)
{
	struct amrwb_encoder *encoder = talloc_zero(ctx, struct amrwb_encoder);

	OSMO_ASSERT(encoder);
	if (kind == AMRWB_ENCODER_FAST) {
		encoder->fast = amrwb_fast_new(encoder, amrwb_fast_best_build());
	} else {
		encoder->library = E_IF_init();
		encoder->resampler = speex_resampler_init(1, AUDIO_RATE_HZ, AMRWB_CLOCK_HZ,
							  RESAMPLER_QUALITY, NULL);
		OSMO_ASSERT(encoder->library && encoder->resampler);
	}
	talloc_set_destructor(encoder, encoder_destroy);
	return encoder;
}

void amrwb_encoder_set_default(enum amrwb_encoder_kind kind)
{
	default_kind = kind;
}

struct amrwb_encoder *amrwb_encoder_new(void *ctx)
{
	return amrwb_encoder_new_of_kind(ctx, default_kind);
}

/* Both libraries use the storage format of RFC 4867 5.3: a header octet, then the bits. */
static void encode_with_library(struct amrwb_encoder *encoder, const struct audio_frame *in,
				unsigned int mode, uint8_t out[AMRWB_MAX_FRAME_SIZE])
{
	uint8_t stored[1 + AMRWB_MAX_FRAME_SIZE] = { 0 };
	int16_t wide[AMRWB_FRAME_TICKS] = { 0 };

	resample(encoder->resampler, in->samples, AUDIO_FRAME_SAMPLES, wide, AMRWB_FRAME_TICKS);
	E_IF_encode(encoder->library, (int)mode, wide, stored, 0);
	memcpy(out, stored + 1, AMRWB_MAX_FRAME_SIZE);
}

void amrwb_encode(struct amrwb_encoder *encoder, const struct audio_frame *in, unsigned int mode,
		  struct amrwb_frame *out)
{
	out->type = mode;
	out->damaged = false;
	if (encoder->fast)
		amrwb_fast_encode(encoder->fast, in, mode, out->bits);
	else
		encode_with_library(encoder, in, mode, out->bits);
}

static int decoder_destroy(struct amrwb_decoder *decoder)
{
	D_IF_exit(decoder->state);
	speex_resampler_destroy(decoder->resampler);
	return 0;
}

struct amrwb_decoder *amrwb_decoder_new(void *ctx)
{
	struct amrwb_decoder *decoder = talloc_zero(ctx, struct amrwb_decoder);

	OSMO_ASSERT(decoder);
	decoder->state = D_IF_init();
	decoder->resampler =
		speex_resampler_init(1, AMRWB_CLOCK_HZ, AUDIO_RATE_HZ, RESAMPLER_QUALITY, NULL);
	OSMO_ASSERT(decoder->state && decoder->resampler);
	talloc_set_destructor(decoder, decoder_destroy);
	return decoder;
}

void amrwb_decode(struct amrwb_decoder *decoder, const struct amrwb_frame *in,
		  struct audio_frame *out)
{
	uint8_t stored[1 + AMRWB_MAX_FRAME_SIZE];
	int16_t wide[AMRWB_FRAME_TICKS];
	uint8_t type = in->type;

	/* The decoder takes no notice of the Q bit. */
	if (in->damaged)
		type = type < AMRWB_MODES ? AMRWB_LOST : AMRWB_NO_DATA;
	stored[0] = type << 3 | 0x04;
	memcpy(stored + 1, in->bits, sizeof(in->bits));
	D_IF_decode(decoder->state, stored, wide, _good_frame);
	resample(decoder->resampler, wide, AMRWB_FRAME_TICKS, out->samples, AUDIO_FRAME_SAMPLES);
}
