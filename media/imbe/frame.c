#include "media/imbe/frame.h"

#include <errno.h>
#include <string.h>

#include "media/imbe/tables.h"

#define FRAME_BITS (8 * IMBE_FRAME_SIZE)
#define WIDEST_SHAPE_BITS 10
/* The voicing and two bits of the gain interrupt the shape here. */
#define VOICING_POSITION 48

const uint8_t imbe_silence[IMBE_FRAME_SIZE] = { 0x04, 0x0c, 0xfd, 0x7b, 0xfb, 0x7d,
						0xf2, 0x7b, 0x3d, 0x9e, 0x44 };

/* For each position in the frame, the value and the bit of it that belong there. */
struct layout {
	struct {
		uint16_t *value;
		int bit;
	} at[FRAME_BITS];
	int count;
};

static void place(struct layout *layout, uint16_t *value, int high_bit, int low_bit)
{
	for (int bit = high_bit; bit >= low_bit; bit--) {
		layout->at[layout->count].value = value;
		layout->at[layout->count++].bit = bit;
	}
}

/* The bits that matter most come first, where the radio's error correction is strongest. */
static void lay_out(struct layout *layout, struct imbe_codes *codes)
{
	int harmonics = imbe_harmonics(codes->pitch);
	const uint8_t *widths = imbe_shape_bits(harmonics);

	layout->count = 0;
	place(layout, &codes->pitch, 7, 2);
	place(layout, &codes->gain, 5, 3);
	for (int bit = WIDEST_SHAPE_BITS - 1; bit >= 0; bit--) {
		for (int i = 0; i < harmonics - 1; i++) {
			if (bit >= widths[i])
				continue;
			place(layout, &codes->shape[i], bit, bit);
			if (layout->count == VOICING_POSITION) {
				place(layout, &codes->voicing, imbe_bands(harmonics) - 1, 0);
				place(layout, &codes->gain, 2, 1);
			}
		}
	}
	place(layout, &codes->gain, 0, 0);
	place(layout, &codes->pitch, 1, 0);
	place(layout, &codes->sync, 0, 0);
}

void imbe_frame_pack(const struct imbe_codes *codes, uint8_t out[IMBE_FRAME_SIZE])
{
	struct imbe_codes values = *codes;
	struct layout layout;

	lay_out(&layout, &values);
	memset(out, 0, IMBE_FRAME_SIZE);
	for (int i = 0; i < layout.count; i++)
		out[i / 8] |= (*layout.at[i].value >> layout.at[i].bit & 1) << (7 - i % 8);
}

int imbe_frame_unpack(const uint8_t in[IMBE_FRAME_SIZE], struct imbe_codes *codes)
{
	struct layout layout;

	/* The pitch has a fixed place, and decides the places of the rest. */
	*codes = (struct imbe_codes){ .pitch = (in[0] & 0xfc) | (in[10] >> 1 & 0x03) };
	if (codes->pitch > IMBE_MAX_PITCH_CODE)
		return -EINVAL;
	lay_out(&layout, codes);
	for (int i = 0; i < layout.count; i++)
		*layout.at[i].value |= (in[i / 8] >> (7 - i % 8) & 1) << layout.at[i].bit;
	return 0;
}

bool imbe_frame_voiced(const struct imbe_codes *codes, int harmonic)
{
	int bands = imbe_bands(imbe_harmonics(codes->pitch));

	return codes->voicing >> (bands - 1 - imbe_band_of(harmonic)) & 1;
}
