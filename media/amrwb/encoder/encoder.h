/*
 * The fast AMR-WB encoder: our own, in floating point, for 8 kHz speech. Any AMR-WB decoder plays
 * its frames, but they are not bit for bit those of the standard's encoder. It has no DTX.
 * docs/amr-wb.md describes it. To read the code, start with model.h and stages.h.
 *
 * The gateway uses it through media/amrwb/codec.h. One object serves one stream, on one thread at
 * a time.
 */
#pragma once

#include "media/dsp/audio.h"

#define AMRWB_FAST_MODES 9
#define AMRWB_FAST_FRAME_SIZE 60 /* octets, in the highest mode */

/* The instructions that an encoder runs on. Builds round differently, so their frames differ. */
enum amrwb_fast_build {
	AMRWB_FAST_PORTABLE, /* those of any processor of its family: SSE2 on x86-64 */
	AMRWB_FAST_AVX2,     /* AVX2 and FMA */
};

struct amrwb_fast;

/* Returns the quickest build that this processor can run. */
enum amrwb_fast_build amrwb_fast_best_build(void);

/*
 * Makes an encoder, which is freed with talloc. Returns NULL if this processor cannot run that
 * build.
 */
struct amrwb_fast *amrwb_fast_new(void *ctx, enum amrwb_fast_build build);

/*
 * Encodes the stream's next frame, in a mode from 0 to 8. The mode may change at any frame. `out`
 * receives the mode's bits in the order of RFC 4867, and then zeros.
 */
void amrwb_fast_encode(struct amrwb_fast *encoder, const struct audio_frame *in, unsigned int mode,
		       uint8_t out[AMRWB_FAST_FRAME_SIZE]);
