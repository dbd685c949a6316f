/*
 * The IMBE vocoder. With an even first octet the input is frames for the decoder, each after an
 * octet that may mark it lost. With an odd one it is samples for the encoder.
 */
#include "media/imbe/frame.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/sound.h"

#define MAX_FRAMES 40

/* Every bit of a valid frame belongs to one code. */
static bool check_frame(const uint8_t *bits)
{
	uint8_t again[IMBE_FRAME_SIZE];
	struct imbe_codes codes;

	if (imbe_frame_unpack(bits, &codes))
		return false;
	imbe_frame_pack(&codes, again);
	OSMO_ASSERT(!memcmp(bits, again, sizeof(again)));
	return true;
}

static void decode(void *ctx, struct bytes input)
{
	struct imbe_decoder *decoder = imbe_decoder_new(ctx);
	struct audio_frame frame;

	for (int i = 0; i < MAX_FRAMES && input.length > IMBE_FRAME_SIZE; i++) {
		if (take_octet(&input) & 1) {
			imbe_decode_lost(decoder, &frame);
			continue;
		}
		check_frame(input.data);
		imbe_decode(decoder, input.data, &frame);
		input = (struct bytes){ input.data + IMBE_FRAME_SIZE,
					input.length - IMBE_FRAME_SIZE };
	}
	/* Whatever came before, a stream that stops falls silent. */
	for (int i = 0; i < IMBE_MAX_REPEATS + 3; i++)
		imbe_decode_lost(decoder, &frame);
	OSMO_ASSERT(audio_level_dbfs(&frame) < -60);
}

static void encode(void *ctx, struct bytes input)
{
	struct imbe_encoder *encoder = imbe_encoder_new(ctx);
	uint8_t bits[IMBE_FRAME_SIZE];
	struct audio_frame frame;

	for (size_t at = 0; at + sizeof(frame) <= input.length; at += sizeof(frame)) {
		memcpy(&frame, input.data + at, sizeof(frame));
		imbe_encode(encoder, &frame, bits);
		OSMO_ASSERT(check_frame(bits));
	}
}

void fuzz_one(void *ctx, struct bytes input)
{
	if (take_octet(&input) & 1)
		encode(ctx, input);
	else
		decode(ctx, input);
}

void fuzz_seeds(void *ctx)
{
	struct imbe_encoder *encoder = imbe_encoder_new(ctx);
	uint8_t bits[IMBE_FRAME_SIZE];

	for (uint8_t as_samples = 0; as_samples < 2; as_samples++) {
		seed_octet(as_samples);
		for (unsigned int i = 0; i < 6; i++) {
			struct audio_frame frame = sound_vowel(i);

			if (as_samples) {
				seed_add(&frame, sizeof(frame));
				continue;
			}
			imbe_encode(encoder, &frame, bits);
			seed_octet(0);
			seed_add(i == 4 ? imbe_silence : bits, sizeof(bits));
		}
		seed_end();
	}
}
