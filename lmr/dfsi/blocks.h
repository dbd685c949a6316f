/*
 * Encodes and decodes the RTP payload of the DFSI voice service (TIA-102.BAHA), which is a list of
 * blocks. P25 sends speech in logical data units (LDUs) of nine frames, and two LDUs make a
 * superframe. The first LDU also carries a word of link control, and the second a word of
 * encryption sync.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "media/imbe/imbe.h"

#define DFSI_PAYLOAD_TYPE 100
#define DFSI_MAX_BLOCKS 63
#define DFSI_MAX_SENT 192 /* the longest payload that we send */

#define DFSI_LDU_FRAMES 9
#define DFSI_SUPERFRAME_FRAMES 18
#define DFSI_HEADER_SYMBOLS 18 /* in each part */

/* The third to the eighth frame of an LDU each hold three octets of its word. */
#define DFSI_WORD_FIRST_FRAME 2
#define DFSI_WORD_PIECES 6
#define DFSI_PIECE_SIZE 3

/* The bit in a frame's last octet that alternates from frame to frame. Decoders ignore it. */
#define DFSI_SYNC_BIT 0x01

/* The kinds of block. The values are their compact block headers. */
enum dfsi_block_type {
	DFSI_G711 = 0x00,
	DFSI_IMBE = 0x80,
	DFSI_HEADER_1 = 0x86,
	DFSI_HEADER_2 = 0x87,
	DFSI_START = 0x89,
	DFSI_END = 0x8a,
	DFSI_START_ACK = 0x8e,
};

/* One IMBE frame, with what travels beside it. */
struct dfsi_frame {
	uint8_t place; /* in the superframe, from 0 */
	bool lost;     /* the station did not receive it from the air */
	bool muted;    /* the station found it too damaged to play */
	uint8_t imbe[IMBE_FRAME_SIZE];
	uint8_t piece[DFSI_PIECE_SIZE]; /* of the LDU's word: see dfsi_piece_at() */
};

/* One block. After decoding, its pointers lead into the caller's packet. */
struct dfsi_block {
	enum dfsi_block_type type;
	union {
		uint16_t network_id; /* DFSI_START: see p25_network_id() */
		/* A header's part: DFSI_HEADER_SYMBOLS of them, with status in their top bits. */
		const uint8_t *symbols;
		const uint8_t *samples;	 /* DFSI_G711: AUDIO_FRAME_SAMPLES of them */
		struct dfsi_frame frame; /* DFSI_IMBE */
	};
};

/* The blocks of one packet. */
struct dfsi_payload {
	unsigned int count;
	struct dfsi_block blocks[DFSI_MAX_BLOCKS];
};

/* Returns which piece of its LDU's word the frame in this place holds, or -1 if it holds none. */
int dfsi_piece_at(unsigned int place);

/*
 * Decodes a packet's payload, leaving out manufacturers' blocks. Returns 0, or -EBADMSG with the
 * cause in `why`. The blocks ahead of a fault, or of a block whose size is not known, are decoded
 * all the same.
 */
int dfsi_payload_decode(struct dfsi_payload *payload, const uint8_t *data, size_t length,
			const char **why);

/* Writes these blocks as a payload. Returns its length. */
size_t dfsi_payload_encode(uint8_t out[DFSI_MAX_SENT], const struct dfsi_block *blocks,
			   unsigned int count);
