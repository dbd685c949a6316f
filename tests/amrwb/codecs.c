#include "tests/amrwb/codecs.h"

#include <libavcodec/avcodec.h>
#include <opencore-amrwb/dec_if.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "media/amrwb/codec.h"
#include "media/amrwb/encoder/encoder.h"

/* From an encoder's input to a decoder's output, in samples at 16 kHz. */
#define LIBRARY_DELAY 143
#define FAST_DELAY 127
/* The header octet of RFC 4867 5.3, for an undamaged frame of that type. */
#define STORAGE_HEADER(type) ((type) << 3 | 0x04)

const char *const trial_encoder_names[TRIAL_ENCODERS] = { "library", "portable", "AVX2" };
const char *const trial_decoder_names[TRIAL_DECODERS] = { "opencore", "FFmpeg" };
const char *const trial_mode_names[AMRWB_MODES] = { "6.60",  "8.85",  "12.65", "14.25", "15.85",
						    "18.25", "19.85", "23.05", "23.85" };

bool trial_can_run(enum trial_encoder encoder)
{
	return encoder != TRIAL_AVX2 || amrwb_fast_best_build() == AMRWB_FAST_AVX2;
}

struct coded_clip *trial_encode_in_modes(void *ctx, enum trial_encoder encoder,
					 const struct wav_clip *clip, const uint8_t *modes)
{
	struct coded_clip *coded = talloc(ctx, struct coded_clip);
	struct amrwb_encoder *library = NULL;
	struct amrwb_fast *fast = NULL;

	*coded = (struct coded_clip){ encoder, talloc_array(coded, struct amrwb_frame, clip->count),
				      clip->count };
	if (encoder == TRIAL_LIBRARY)
		library = amrwb_encoder_new_of_kind(coded, AMRWB_ENCODER_REFERENCE);
	else
		fast = amrwb_fast_new(coded, encoder == TRIAL_AVX2 ? AMRWB_FAST_AVX2
								   : AMRWB_FAST_PORTABLE);
	for (size_t i = 0; i < clip->count; i++) {
		coded->frames[i] = (struct amrwb_frame){ .type = modes[i] };
		if (library)
			amrwb_encode(library, &clip->frames[i], modes[i], &coded->frames[i]);
		else
			amrwb_fast_encode(fast, &clip->frames[i], modes[i], coded->frames[i].bits);
	}
	return coded;
}

struct coded_clip *trial_encode(void *ctx, enum trial_encoder encoder, const struct wav_clip *clip,
				unsigned int mode)
{
	uint8_t *modes = talloc_size(NULL, clip->count);
	struct coded_clip *coded;

	memset(modes, (int)mode, clip->count);
	coded = trial_encode_in_modes(ctx, encoder, clip, modes);
	talloc_free(modes);
	return coded;
}

static void decode_with_opencore(const struct coded_clip *coded, float *out)
{
	void *decoder = D_IF_init();

	for (size_t i = 0; i < coded->count; i++) {
		uint8_t stored[1 + AMRWB_MAX_FRAME_SIZE] = { STORAGE_HEADER(
			coded->frames[i].type) };
		int16_t samples[AMRWB_FRAME_TICKS];

		memcpy(stored + 1, coded->frames[i].bits, AMRWB_MAX_FRAME_SIZE);
		D_IF_decode(decoder, stored, samples, _good_frame);
		for (int n = 0; n < AMRWB_FRAME_TICKS; n++)
			*out++ = samples[n];
	}
	D_IF_exit(decoder);
}

static void decode_with_ffmpeg(const struct coded_clip *coded, float *out)
{
	static const int octets[AMRWB_MODES] = { 17, 23, 32, 36, 40, 46, 50, 58, 60 };
	/* By name, since some builds of FFmpeg also wrap opencore. */
	const AVCodec *codec = avcodec_find_decoder_by_name("amrwb");
	AVCodecContext *decoder = avcodec_alloc_context3(codec);
	AVPacket *packet = av_packet_alloc();
	AVFrame *decoded = av_frame_alloc();

	OSMO_ASSERT(codec && !avcodec_open2(decoder, codec, NULL));
	for (size_t i = 0; i < coded->count; i++) {
		const struct amrwb_frame *frame = &coded->frames[i];
		const float *samples;

		OSMO_ASSERT(frame->type < AMRWB_MODES);
		OSMO_ASSERT(!av_new_packet(packet, 1 + octets[frame->type]));
		packet->data[0] = STORAGE_HEADER(frame->type);
		memcpy(packet->data + 1, frame->bits, octets[frame->type]);
		OSMO_ASSERT(!avcodec_send_packet(decoder, packet));
		OSMO_ASSERT(!avcodec_receive_frame(decoder, decoded));
		OSMO_ASSERT(decoded->nb_samples == AMRWB_FRAME_TICKS &&
			    av_get_packed_sample_fmt(decoded->format) == AV_SAMPLE_FMT_FLT);
		samples = (const float *)decoded->data[0];
		for (int n = 0; n < AMRWB_FRAME_TICKS; n++)
			*out++ = samples[n] * 32768;
		av_packet_unref(packet);
	}
	av_frame_free(&decoded);
	av_packet_free(&packet);
	avcodec_free_context(&decoder);
}

struct sound *trial_decode(void *ctx, enum trial_decoder decoder, const struct coded_clip *coded)
{
	size_t delay = coded->encoder == TRIAL_LIBRARY ? LIBRARY_DELAY : FAST_DELAY;
	size_t count = coded->count * AMRWB_FRAME_TICKS;
	struct sound *sound = talloc(ctx, struct sound);
	float *samples = talloc_array(sound, float, count);

	OSMO_ASSERT(count > delay);
	if (decoder == TRIAL_OPENCORE)
		decode_with_opencore(coded, samples);
	else
		decode_with_ffmpeg(coded, samples);
	*sound = (struct sound){ samples + delay, count - delay, AMRWB_CLOCK_HZ };
	return sound;
}
