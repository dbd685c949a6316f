/* The parts of our AMR-WB encoder that the standard fixes to the bit: tables, codes and packing. */
#include <stdlib.h>
#include <string.h>

#include "media/amrwb/encoder/stages.h"
#include "tests/support/test.h"

/* Reads the pulses of one track back from its field, as a decoder does. */
struct reader {
	struct code code;
	int sums[PLACES];
};

static unsigned int take(struct reader *reader, unsigned int bits)
{
	OSMO_ASSERT(bits <= 4 && bits <= reader->code.bits);
	reader->code.bits -= bits;
	return reader->code.value >> reader->code.bits & ((1U << bits) - 1);
}

/* Reads `count` pulses that lie among the 2^bits places from `base` on. */
static void read_pulses(struct reader *reader, unsigned int count, unsigned int base,
			unsigned int bits)
{
	unsigned int size = (1U << bits) / 2,
		     split = count == 4 || count == 6 ? take(reader, 2) : 0;
	unsigned int half;

	if (count <= 2) {
		int sign = take(reader, 1) ? -1 : 1;
		unsigned int first = take(reader, bits),
			     second = count == 2 ? take(reader, bits) : 0;

		reader->sums[base + first] += sign;
		if (count == 2)
			reader->sums[base + second] += second >= first ? sign : -sign;
	} else if (count == 3) {
		read_pulses(reader, 1, base, bits);
		read_pulses(reader, 2, base + take(reader, 1) * size, bits - 1);
	} else if (count == 4 && !split) {
		half = base + take(reader, 1) * size;
		read_pulses(reader, 2, half, bits - 1);
		read_pulses(reader, 2, half + take(reader, 1) * size / 2, bits - 2);
	} else if (count == 4 || split == 3) {
		read_pulses(reader, split, base, bits - 1);
		read_pulses(reader, count - split, base + size, bits - 1);
	} else if (count == 5) {
		read_pulses(reader, 3, base + take(reader, 1) * size, bits - 1);
		read_pulses(reader, 2, base, bits);
	} else {
		half = take(reader, 1) * size;
		read_pulses(reader, split == 2 ? 4 : 5, base + half, bits - 1);
		read_pulses(reader, split == 2 ? 2 : 1, base + (split ? size - half : half),
			    bits - 1);
	}
}

TEST(any_pulses_are_read_back_from_their_fields)
{
	static const unsigned int sizes[] = { 0, 5, 9, 13, 16, 20, 22 };

	random_seed(1);
	for (int round = 0; round < 30000; round++) {
		unsigned int each = 1 + round % 6, signs = random_below(1U << PLACES);
		/* Crowding them into a few places reaches the rare codes, with all in one half. */
		unsigned int spread = 1 + random_below(PLACES);
		unsigned int first = random_below(PLACES + 1 - spread);
		int sums[TRACKS][PLACES] = { { 0 } };
		struct pulse pulses[MAX_PULSES];
		struct code codes[TRACKS];

		for (unsigned int i = 0; i < TRACKS * each; i++) {
			unsigned int place = first + random_below(spread);

			pulses[i] =
				(struct pulse){ TRACKS * place + i % TRACKS, signs >> place & 1 };
			sums[i % TRACKS][place] += pulses[i].negative ? -1 : 1;
		}
		amrwb_fast_code_tracks(pulses, TRACKS * each, codes);
		for (int track = 0; track < TRACKS; track++) {
			struct reader reader = { codes[track], { 0 } };

			assert_int_equal(codes[track].bits, sizes[each]);
			read_pulses(&reader, each, 0, 4);
			assert_int_equal(reader.code.bits, 0);
			assert_memory_equal(reader.sums, sums[track], sizeof(reader.sums));
		}
	}
}

TEST(the_lowest_mode_sends_its_even_pulse_first)
{
	const struct pulse pulses[] = { { 63, false }, { 10, true }, { 63, false } };

	for (int first = 0; first < 2; first++) {
		struct code code = amrwb_fast_code_pulse_pair(pulses + first);

		assert_int_equal(code.bits, 12);
		assert_int_equal(code.value, 1 << 11 | 5 << 6 | 31);
	}
}

static struct subframe_fields subframe_of(unsigned int lag, bool unsmoothed, const char *pulses,
					  unsigned int gain_row)
{
	struct subframe_fields fields = { .lag = lag,
					  .unsmoothed = unsmoothed,
					  .gain_row = gain_row };
	char *rest;

	for (int i = 0; *pulses; i++, pulses = rest)
		fields.pulses[i] = (struct pulse){ strtoul(pulses + 1, &rest, 10), *pulses == '-' };
	return fields;
}

/* The frame is from vo-amrwbenc, and the fields are what the standard's decoder reads from it. */
TEST(a_frame_is_packed_as_the_library_packs_it)
{
	const struct frame_fields fields = {
		{ 72, 249, 13, 44, 56, 13, 25 },
		{ subframe_of(318, false, "-0-3-11+20-22-41-53+58", 108),
		  subframe_of(40, true, "-0+4-10+13+17+43+46-59", 81),
		  subframe_of(330, false, "+0-17-18-28+51+54+61-63", 62),
		  subframe_of(36, false, "-0+2-6-17-23+29-35+40", 76) },
	};
	uint8_t wanted[AMRWB_FAST_FRAME_SIZE] = { 0 }, packed[AMRWB_FAST_FRAME_SIZE];

	test_from_hex(wanted, sizeof(wanted),
		      "9aa74a4b bc9b1a6d 65bba0c1 8e228c98 8547033d 01fd5391 87862367 03c3c180");
	memset(packed, 0xff, sizeof(packed));
	amrwb_fast_pack(2, &fields, packed);
	assert_memory_equal(packed, wanted, sizeof(wanted));
}

TEST(each_mode_sends_every_bit_once)
{
	for (unsigned int mode = 0; mode < AMRWB_FAST_MODES; mode++) {
		unsigned int count = amrwb_fast_modes[mode].frame_bits;
		bool sent[8 * AMRWB_FAST_FRAME_SIZE] = { false };

		for (unsigned int i = 0; i < count; i++) {
			unsigned int bit = amrwb_fast_bit_order[mode][i];

			assert_true(bit < count && !sent[bit]);
			sent[bit] = true;
		}
	}
}

static int sum_of(const int16_t *values, size_t count)
{
	int sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += values[i];
	return sum;
}

static int sum_of_gains(const struct gain_row *rows, size_t count)
{
	int sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += rows[i].pitch_q14 + rows[i].correction_q11;
	return sum;
}

/* One wrong number in a table would be too rare a fault for a test of speech to find. */
TEST(the_tables_add_up_as_the_standards_do)
{
	static const int sums[ISF_CODEBOOKS] = { 126081, -75376, 1674, -273, 834,
						 -392,	 104,	 1244, -907, -237 };

	for (int name = 0; name < ISF_CODEBOOKS; name++) {
		const struct isf_codebook *book = &amrwb_fast_isf_codebooks[name];

		assert_int_equal(sum_of(book->values, book->width << book->bits), sums[name]);
	}
	assert_int_equal(sum_of(amrwb_fast_isf_mean, ORDER), 119497);
	assert_int_equal(sum_of(amrwb_fast_cosine_q15, COSINE_STEPS + 1), -1);
	assert_int_equal(sum_of(amrwb_fast_pitch_filter_q14, 2 * PITCH_TAPS + 1), 40469);
	assert_int_equal(sum_of_gains(amrwb_fast_gains_6_bits, 64), 1225954);
	assert_int_equal(sum_of_gains(amrwb_fast_gains_7_bits, 128), 2074615);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(any_pulses_are_read_back_from_their_fields),
		cmocka_unit_test(the_lowest_mode_sends_its_even_pulse_first),
		cmocka_unit_test(a_frame_is_packed_as_the_library_packs_it),
		cmocka_unit_test(each_mode_sends_every_bit_once),
		cmocka_unit_test(the_tables_add_up_as_the_standards_do),
	};

	return test_main(tests, argc, argv);
}
