/*
 * Encodes the gateway's 8 kHz frames as AMR-WB, and decodes AMR-WB into them. An encoder or a
 * decoder serves one stream, and is freed with talloc. No encoder uses DTX.
 */
#pragma once

#include "media/amrwb/payload.h"
#include "media/dsp/audio.h"

/* The encoders that `[media] amr-wb-encoder` chooses between. */
enum amrwb_encoder_kind {
	AMRWB_ENCODER_FAST,	 /* our own, in encoder/ */
	AMRWB_ENCODER_REFERENCE, /* the library vo-amrwbenc, which is in fixed point */
};

struct amrwb_encoder;
struct amrwb_decoder;

/*
 * Sets the kind that amrwb_encoder_new() makes, for the whole process. It starts as the fast one.
 * An encoder that exists keeps its kind, as neither can take over the other's stream.
 */
void amrwb_encoder_set_default(enum amrwb_encoder_kind kind);

/* Makes an encoder of the default kind. */
struct amrwb_encoder *amrwb_encoder_new(void *ctx);
struct amrwb_encoder *amrwb_encoder_new_of_kind(void *ctx, enum amrwb_encoder_kind kind);

/* Encodes the stream's next frame, in a mode from 0 to 8. The mode may change at any frame. */
void amrwb_encode(struct amrwb_encoder *encoder, const struct audio_frame *in, unsigned int mode,
		  struct amrwb_frame *out);

/* Makes a decoder, which is the library opencore-amrwb. */
struct amrwb_decoder *amrwb_decoder_new(void *ctx);

/*
 * Decodes the stream's next frame. A lost or damaged frame is concealed, and "no data" after a SID
 * frame gives comfort noise.
 */
void amrwb_decode(struct amrwb_decoder *decoder, const struct amrwb_frame *in,
		  struct audio_frame *out);
