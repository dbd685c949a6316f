/*
 * The full-rate IMBE vocoder of P25 Phase 1 (TIA-102.BABA), to and from the gateway's 8 kHz frames.
 * A frame is the 88 bits u0..u7, most significant first, without error correction.
 *
 * One object serves one stream; free it with talloc, and make a new one for each over. Objects
 * share nothing and allocate nothing once made, so each may run on a thread of its own.
 */
#pragma once

#include <stdint.h>

#include "media/dsp/audio.h"

/* The size of a coded frame, in octets. */
#define IMBE_FRAME_SIZE 11

/* How far each side's output lags its input. Live, waiting for a frame to fill adds 20 ms. */
#define IMBE_ENCODER_DELAY_MS 10
#define IMBE_DECODER_DELAY_MS 10

/*
 * To bring out the end of an over, give the encoder this many frames of zeros, and the decoder this
 * many of imbe_silence.
 */
#define IMBE_ENCODER_FLUSH_FRAMES 1
#define IMBE_DECODER_FLUSH_FRAMES 1

/* A lost frame is replaced by the one before at most this many times in a row. */
#define IMBE_MAX_REPEATS 3

/* The frame that P25 sends for silence. */
extern const uint8_t imbe_silence[IMBE_FRAME_SIZE];

struct imbe_encoder;
struct imbe_decoder;

/* Makes an encoder for one over. `ctx` owns it. */
struct imbe_encoder *imbe_encoder_new(void *ctx);

/* Encodes the next 20 ms of sound. */
void imbe_encode(struct imbe_encoder *encoder, const struct audio_frame *in,
		 uint8_t out[IMBE_FRAME_SIZE]);

/* Makes a decoder for one over. `ctx` owns it. */
struct imbe_decoder *imbe_decoder_new(void *ctx);

/*
 * Decodes the next frame. Any bits are safe: a frame that names no valid pitch is treated as lost.
 */
void imbe_decode(struct imbe_decoder *decoder, const uint8_t in[IMBE_FRAME_SIZE],
		 struct audio_frame *out);

/*
 * Makes up the sound of a frame that never came. It repeats the last frame, and then fades to
 * silence.
 */
void imbe_decode_lost(struct imbe_decoder *decoder, struct audio_frame *out);
