/* AMR-WB to and from the gateway's 8 kHz frames. One object serves one stream; free it with talloc.
 */
#pragma once

#include "media/amrwb/payload.h"
#include "media/amrwb/workers.h"
#include "media/dsp/audio.h"

struct amrwb_encoder;
struct amrwb_decoder;

struct amrwb_encoder *amrwb_encoder_new(void *ctx);
void amrwb_encode(struct amrwb_encoder *encoder, const struct audio_frame *in, unsigned int mode,
		  struct amrwb_frame *out);

typedef void amrwb_encoded_fn(void *user, const struct amrwb_frame *frame);

/*
 * The same on a worker's thread, one frame at a time. `done` comes on the loop's thread: in its own
 * time, or from amrwb_encoder_finish(), or never if the encoder is freed first.
 */
void amrwb_encode_later(struct amrwb_encoder *encoder, struct workers *workers,
			const struct audio_frame *in, unsigned int mode, amrwb_encoded_fn *done,
			void *user);
/* Takes NULL too. */
void amrwb_encoder_finish(struct amrwb_encoder *encoder);

struct amrwb_decoder *amrwb_decoder_new(void *ctx);

/* A lost or damaged frame is concealed. "No data" after a SID gives comfort noise. */
void amrwb_decode(struct amrwb_decoder *decoder, const struct amrwb_frame *in,
		  struct audio_frame *out);
