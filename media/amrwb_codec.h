/* AMR-WB to and from the gateway's 8 kHz frames. One object serves one stream; free it with talloc.
 */
#pragma once

#include "media/amrwb_payload.h"
#include "media/audio.h"

struct amrwb_encoder;
struct amrwb_decoder;

struct amrwb_encoder *amrwb_encoder_new(void *ctx);
void amrwb_encode(struct amrwb_encoder *encoder, const struct audio_frame *in, unsigned int mode,
		  struct amrwb_frame *out);

struct amrwb_decoder *amrwb_decoder_new(void *ctx);

/* A lost or damaged frame is concealed. "No data" after a SID gives comfort noise. */
void amrwb_decode(struct amrwb_decoder *decoder, const struct amrwb_frame *in,
		  struct audio_frame *out);
