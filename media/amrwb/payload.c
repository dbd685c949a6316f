#include "media/amrwb/payload.h"

#include <errno.h>
#include <string.h>

/* The bits in a frame of each type (TS 26.201 table 1a), or -1 if the type is reserved. */
static const int frame_bits[16] = { 132, 177, 253, 285, 317, 365, 397, 461,
				    477, 40,  -1,  -1,	-1,  -1,  0,   0 };

/* Returns a position in bits, moved up to the next whole octet if the packing asks for that. */
static size_t align(size_t position, bool octet_aligned)
{
	return octet_aligned ? (position + 7) & ~(size_t)7 : position;
}

/* Writes the low `count` bits of value, at most 8, into zeroed memory. */
static size_t put_bits(uint8_t *out, size_t position, unsigned int value, unsigned int count)
{
	unsigned int window = value << (16 - count - position % 8);

	out[position / 8] |= window >> 8;
	if (position % 8 + count > 8)
		out[position / 8 + 1] |= window & 0xff;
	return position + count;
}

/* Reads `count` bits, at most 8. */
static unsigned int get_bits(const uint8_t *in, size_t position, unsigned int count)
{
	unsigned int window = in[position / 8] << 8;

	if (position % 8 + count > 8)
		window |= in[position / 8 + 1];
	return (window >> (16 - count - position % 8)) & ((1U << count) - 1);
}

size_t amrwb_payload_encode(uint8_t out[AMRWB_MAX_PAYLOAD], const struct amrwb_payload *payload,
			    bool octet_aligned)
{
	size_t at;

	memset(out, 0, 1 + payload->count * (1 + AMRWB_MAX_FRAME_SIZE));
	at = align(put_bits(out, 0, payload->mode_request, 4), octet_aligned);
	for (unsigned int i = 0; i < payload->count; i++) {
		const struct amrwb_frame *frame = &payload->frames[i];
		unsigned int entry =
			(i + 1 < payload->count) << 5 | frame->type << 1 | !frame->damaged;

		at = align(put_bits(out, at, entry, 6), octet_aligned);
	}
	for (unsigned int i = 0; i < payload->count; i++) {
		const uint8_t *bits = payload->frames[i].bits;

		for (int left = frame_bits[payload->frames[i].type]; left > 0; left -= 8) {
			unsigned int count = left < 8 ? left : 8;

			at = put_bits(out, at, *bits++ >> (8 - count), count);
		}
		at = align(at, octet_aligned);
	}
	return align(at, true) / 8;
}

int amrwb_payload_decode(struct amrwb_payload *payload, const uint8_t *data, size_t length,
			 bool octet_aligned)
{
	size_t at = align(4, octet_aligned), speech_bits = 0;
	unsigned int entry;

	payload->count = 0;
	do {
		struct amrwb_frame *frame = &payload->frames[payload->count];

		if (at + 6 > length * 8 || payload->count++ == AMRWB_MAX_FRAMES)
			return -EBADMSG;
		entry = get_bits(data, at, 6);
		at = align(at + 6, octet_aligned);
		*frame = (struct amrwb_frame){ .type = entry >> 1 & 0x0f, .damaged = !(entry & 1) };
		if (frame_bits[frame->type] < 0)
			return -EBADMSG; /* RFC 4867 4.3.2 */
		speech_bits += align(frame_bits[frame->type], octet_aligned);
	} while (entry >> 5);
	if (align(at + speech_bits, true) != length * 8)
		return -EBADMSG; /* RFC 4867 4.5.1 */

	payload->mode_request = get_bits(data, 0, 4);
	for (unsigned int i = 0; i < payload->count; i++) {
		uint8_t *bits = payload->frames[i].bits;

		for (int left = frame_bits[payload->frames[i].type]; left > 0; left -= 8) {
			unsigned int count = left < 8 ? left : 8;

			*bits++ = get_bits(data, at, count) << (8 - count);
			at += count;
		}
		at = align(at, octet_aligned);
	}
	return 0;
}
