/* Packs a frame's quantised values into its 88 bits, and unpacks them. Keeps no state. */
#pragma once

#include "media/imbe/imbe.h"
#include "media/imbe/model.h"

/* A frame's quantised values, which TIA-102.BABA calls b0 to b(L+2) for L harmonics. */
struct imbe_codes {
	uint16_t pitch;				/* b0 */
	uint16_t voicing;			/* b1: a bit for each band, the lowest on top */
	uint16_t gain;				/* b2 */
	uint16_t shape[IMBE_MAX_HARMONICS - 1]; /* b3..b(L+1) */
	uint16_t sync;				/* b(L+2): alternates; decoders take no notice */
};

/* Packs the codes into a frame. The pitch code must be valid. */
void imbe_frame_pack(const struct imbe_codes *codes, uint8_t out[IMBE_FRAME_SIZE]);

/* Unpacks a frame into its codes. Returns 0, or -EINVAL if the pitch code is out of range. */
int imbe_frame_unpack(const uint8_t in[IMBE_FRAME_SIZE], struct imbe_codes *codes);

/* Whether the codes say that this harmonic is voiced. */
bool imbe_frame_voiced(const struct imbe_codes *codes, int harmonic);
