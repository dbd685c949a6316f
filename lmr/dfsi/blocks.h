/* The RTP payload of the DFSI voice service (TIA-102.BAHA). Decoded blocks point into the input. */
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

/* In a frame's last octet. It means nothing to a decoder. */
#define DFSI_SYNC_BIT 0x01

/* The values are the compact block headers. */
enum dfsi_block_type {
	DFSI_G711 = 0x00,
	DFSI_IMBE = 0x80,
	DFSI_HEADER_1 = 0x86,
	DFSI_HEADER_2 = 0x87,
	DFSI_START = 0x89,
	DFSI_END = 0x8a,
	DFSI_START_ACK = 0x8e,
};

struct dfsi_frame {
	uint8_t place; /* in the superframe, from 0 */
	bool lost;
	bool muted;
	uint8_t imbe[IMBE_FRAME_SIZE];
	uint8_t piece[DFSI_PIECE_SIZE];
};

struct dfsi_block {
	enum dfsi_block_type type;
	union {
		uint16_t network_id;
		const uint8_t *symbols; /* DFSI_HEADER_SYMBOLS, with status in their top bits */
		const uint8_t *samples; /* AUDIO_FRAME_SAMPLES */
		struct dfsi_frame frame;
	};
};

struct dfsi_payload {
	unsigned int count;
	struct dfsi_block blocks[DFSI_MAX_BLOCKS];
};

/* Which piece of its LDU's word the frame in this place holds, or -1. */
int dfsi_piece_at(unsigned int place);

/*
 * Returns NULL, or what is wrong. The blocks ahead of a fault, or of a block whose size is not
 * known, are good all the same. Manufacturers' blocks are left out.
 */
int dfsi_payload_decode(struct dfsi_payload *payload, const uint8_t *data, size_t length,
			const char **why);

size_t dfsi_payload_encode(uint8_t out[DFSI_MAX_SENT], const struct dfsi_block *blocks,
			   unsigned int count);
