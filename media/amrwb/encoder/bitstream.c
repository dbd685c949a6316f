/* Writes a frame's fields one after another, and then sorts the bits into the order of sending. */
#include <string.h>

#include "media/amrwb/encoder/stages.h"

#define MAX_BITS (8 * AMRWB_FAST_FRAME_SIZE)
#define HIGH_BAND_BITS 4

/* Bits in an octet each, which makes them quick to sort. */
struct bit_list {
	uint8_t bits[MAX_BITS];
	unsigned int count;
};

/* Adds a field, with its most significant bit first. */
static void put(struct bit_list *list, uint32_t value, unsigned int bits)
{
	uint8_t *at = list->bits + list->count;

	list->count += bits;
	for (; bits; bits--, value >>= 1)
		at[bits - 1] = value & 1;
}

static void put_subframe(struct bit_list *list, unsigned int mode, unsigned int number,
			 const struct subframe_fields *fields)
{
	const struct mode *sizes = &amrwb_fast_modes[mode];
	struct code codes[TRACKS];

	put(list, fields->lag, sizes->lag_bits[number]);
	if (mode > MODE_8_85)
		put(list, fields->unsmoothed, 1);
	if (mode == MODE_6_60) {
		codes[0] = amrwb_fast_code_pulse_pair(fields->pulses);
		put(list, codes[0].value, codes[0].bits);
	} else {
		amrwb_fast_code_tracks(fields->pulses, sizes->pulses, codes);
		for (int track = 0; track < TRACKS; track++)
			put(list, codes[track].value, codes[track].bits);
	}
	put(list, fields->gain_row, sizes->gain_bits);
	/* The level of the noise above 6.4 kHz: the lowest, as our speech has nothing there. */
	if (mode == MODE_23_85)
		put(list, 0, HIGH_BAND_BITS);
}

void amrwb_fast_pack(unsigned int mode, const struct frame_fields *fields,
		     uint8_t out[AMRWB_FAST_FRAME_SIZE])
{
	const uint16_t *order = amrwb_fast_bit_order[mode];
	unsigned int count = amrwb_fast_modes[mode].frame_bits, at;
	struct bit_list list = { 0 };

	/* The flag for voice activity. There is no detector, and every frame counts as speech. */
	put(&list, 1, 1);
	for (unsigned int field = 0; field < isf_field_count(mode); field++)
		put(&list, fields->isf_rows[field],
		    amrwb_fast_isf_codebooks[isf_field_codebook(mode, field)].bits);
	for (unsigned int k = 0; k < SUBFRAMES; k++)
		put_subframe(&list, mode, k, &fields->subframes[k]);

	memset(out, 0, AMRWB_FAST_FRAME_SIZE);
	for (at = 0; at + 8 <= count; at += 8) {
		unsigned int octet = 0;

		unrolled_for(int i = 0; i < 8; i++)
			octet = 2 * octet + list.bits[order[at + i]];
		out[at / 8] = octet;
	}
	for (; at < count; at++)
		out[at / 8] |= list.bits[order[at]] << (7 - at % 8);
}
