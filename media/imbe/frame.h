/* Where each quantised value sits among a frame's 88 bits. Keeps no state. */
#pragma once

#include "media/imbe/imbe.h"
#include "media/imbe/model.h"

struct imbe_codes {
	uint16_t pitch;				/* b0 */
	uint16_t voicing;			/* b1: a bit for each band, the lowest on top */
	uint16_t gain;				/* b2 */
	uint16_t shape[IMBE_MAX_HARMONICS - 1]; /* b3..b(L+1) */
	uint16_t sync;				/* b(L+2): alternates; decoders take no notice */
};

/* The pitch code must be valid. */
void imbe_frame_pack(const struct imbe_codes *codes, uint8_t out[IMBE_FRAME_SIZE]);

/* Returns -EINVAL if the pitch code is out of range. */
int imbe_frame_unpack(const uint8_t in[IMBE_FRAME_SIZE], struct imbe_codes *codes);

/* Whether the codes have that harmonic as voiced. */
bool imbe_frame_voiced(const struct imbe_codes *codes, int harmonic);
