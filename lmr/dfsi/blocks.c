#include "lmr/dfsi/blocks.h"

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>
#include <string.h>

#include "lmr/malformed.h"

#define HAS_SIGNAL 0x80
#define COMPACT 0x40
#define COUNT_MASK 0x3f
#define FIRST_MANUFACTURER 0xbf

#define START_SIZE 3
#define HEADER_SIZE 22
#define FIRST_HEADER_TYPE 0x60
#define FIRST_FRAME_TYPE 0x62
#define FRAME_REPORT 12
#define FRAME_PIECE 14
#define REPORT_MUTED 0x02
#define REPORT_LOST 0x01

#define SIZE_UNKNOWN (-1)
#define SIZE_INVALID (-2)

int dfsi_piece_at(unsigned int place)
{
	int piece = (int)(place % DFSI_LDU_FRAMES) - DFSI_WORD_FIRST_FRAME;

	return piece >= 0 && piece < DFSI_WORD_PIECES ? piece : -1;
}

static int frame_size(unsigned int place)
{
	static const uint8_t sizes[DFSI_LDU_FRAMES] = { 14, 14, 18, 18, 18, 18, 18, 18, 17 };

	return place < DFSI_SUPERFRAME_FRAMES ? sizes[place % DFSI_LDU_FRAMES] : SIZE_INVALID;
}

static int block_size(uint8_t header, const uint8_t *data, size_t length)
{
	switch (header) {
	case DFSI_G711:
		return AUDIO_FRAME_SAMPLES;
	case DFSI_IMBE:
		return length ? frame_size(data[0] - FIRST_FRAME_TYPE) : SIZE_INVALID;
	case DFSI_HEADER_1:
	case DFSI_HEADER_2:
		return HEADER_SIZE;
	case DFSI_START:
		return START_SIZE;
	case DFSI_END:
	case DFSI_START_ACK:
		return 0;
	default:
		if (header < FIRST_MANUFACTURER)
			return SIZE_UNKNOWN;
		return length < 2 ? SIZE_INVALID : 2 + data[1];
	}
}

static struct dfsi_block decode_block(enum dfsi_block_type type, const uint8_t *data)
{
	struct dfsi_block block = { .type = type };

	if (type == DFSI_IMBE) {
		block.frame = (struct dfsi_frame){ .place = data[0] - FIRST_FRAME_TYPE,
						   .lost = data[FRAME_REPORT] & REPORT_LOST,
						   .muted = data[FRAME_REPORT] & REPORT_MUTED };
		memcpy(block.frame.imbe, data + 1, IMBE_FRAME_SIZE);
		if (dfsi_piece_at(block.frame.place) >= 0)
			memcpy(block.frame.piece, data + FRAME_PIECE, DFSI_PIECE_SIZE);
	} else if (type == DFSI_G711) {
		block.samples = data;
	} else if (type == DFSI_HEADER_1 || type == DFSI_HEADER_2) {
		block.symbols = data + 1;
	} else if (type == DFSI_START) {
		block.network_id = osmo_load16be(data);
	}
	return block;
}

int dfsi_payload_decode(struct dfsi_payload *payload, const uint8_t *data, size_t length,
			const char **why)
{
	size_t count = length ? data[0] & COUNT_MASK : 0, at = 1 + count;

	payload->count = 0;
	if (length < at)
		return malformed_because(why, "a voice packet that is cut short");
	if (!(data[0] & COMPACT))
		return malformed_because(why, "a voice packet with verbose block headers");
	for (const uint8_t *header = data + 1; count--; header++) {
		int size = block_size(*header, data + at, length - at);

		if (size == SIZE_UNKNOWN &&
		    (memchr(header + 1, DFSI_IMBE, count) || memchr(header + 1, DFSI_G711, count)))
			return malformed_because(why,
						 "speech behind a block whose size is not known");
		if (size == SIZE_UNKNOWN)
			return 0;
		if (size == SIZE_INVALID || (size_t)size > length - at)
			return malformed_because(
				why, "a voice block that is cut short, or of no known frame type");
		if (*header < FIRST_MANUFACTURER)
			payload->blocks[payload->count++] = decode_block(*header, data + at);
		at += size;
	}
	return 0;
}

static size_t encode_block(uint8_t *out, const struct dfsi_block *block)
{
	const struct dfsi_frame *frame = &block->frame;

	switch (block->type) {
	case DFSI_G711:
		memcpy(out, block->samples, AUDIO_FRAME_SAMPLES);
		return AUDIO_FRAME_SAMPLES;
	case DFSI_IMBE:
		out[0] = FIRST_FRAME_TYPE + frame->place;
		memcpy(out + 1, frame->imbe, IMBE_FRAME_SIZE);
		if (dfsi_piece_at(frame->place) >= 0)
			memcpy(out + FRAME_PIECE, frame->piece, DFSI_PIECE_SIZE);
		return frame_size(frame->place);
	case DFSI_HEADER_1:
	case DFSI_HEADER_2:
		out[0] = FIRST_HEADER_TYPE + block->type - DFSI_HEADER_1;
		memcpy(out + 1, block->symbols, DFSI_HEADER_SYMBOLS);
		return HEADER_SIZE;
	case DFSI_START:
		osmo_store16be(block->network_id, out);
		return START_SIZE;
	default:
		return 0;
	}
}

size_t dfsi_payload_encode(uint8_t out[DFSI_MAX_SENT], const struct dfsi_block *blocks,
			   unsigned int count)
{
	size_t length = 1 + count;

	/* Voice or a header, and the start of stream beside it. */
	OSMO_ASSERT(count == 1 || (count == 2 && blocks[1].type == DFSI_START));
	memset(out, 0, DFSI_MAX_SENT);
	out[0] = COMPACT | count;
	for (unsigned int i = 0; i < count; i++) {
		if (blocks[i].type == DFSI_G711 || blocks[i].type == DFSI_IMBE)
			out[0] |= HAS_SIGNAL;
		out[1 + i] = blocks[i].type;
		length += encode_block(out + length, &blocks[i]);
	}
	return length;
}
