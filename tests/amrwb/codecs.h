/*
 * Takes whole clips through each AMR-WB encoder, and through two decoders that we did not write.
 * Free the results with talloc.
 */
#pragma once

#include "media/amrwb/payload.h"
#include "media/dsp/wav.h"

enum trial_encoder {
	TRIAL_LIBRARY, /* vo-amrwbenc, as the gateway uses it */
	TRIAL_PORTABLE,
	TRIAL_AVX2,
	TRIAL_ENCODERS
};

enum trial_decoder {
	TRIAL_OPENCORE, /* in fixed point, like a handset's */
	TRIAL_FFMPEG,	/* in floating point */
	TRIAL_DECODERS
};

extern const char *const trial_encoder_names[TRIAL_ENCODERS];
extern const char *const trial_decoder_names[TRIAL_DECODERS];
extern const char *const trial_mode_names[AMRWB_MODES];

struct coded_clip {
	enum trial_encoder encoder;
	struct amrwb_frame *frames;
	size_t count;
};

/* Sound at any rate, in the units of 16-bit samples. */
struct sound {
	float *samples;
	size_t count;
	unsigned int rate_hz;
};

/* Returns whether this processor can run the encoder. */
bool trial_can_run(enum trial_encoder encoder);

/* Encodes a clip in one mode. */
struct coded_clip *trial_encode(void *ctx, enum trial_encoder encoder, const struct wav_clip *clip,
				unsigned int mode);

/* Encodes a clip with a mode for each frame. */
struct coded_clip *trial_encode_in_modes(void *ctx, enum trial_encoder encoder,
					 const struct wav_clip *clip, const uint8_t *modes);

/*
 * Decodes a clip at 16 kHz, and takes off the codec's delay, so that the sound lines up with what
 * was encoded. A frame that the decoder refuses aborts the program. Only opencore takes lost
 * frames.
 */
struct sound *trial_decode(void *ctx, enum trial_decoder decoder, const struct coded_clip *coded);

/* Runs a statement for each build of our encoder that this processor can run. */
#define for_each_build(encoder)                           \
	for (enum trial_encoder encoder = TRIAL_PORTABLE; \
	     encoder < TRIAL_ENCODERS && trial_can_run(encoder); encoder++)
