/* The AMR-WB payload in both packings (RFC 4867 4.3 and 4.4). */
#include "media/amrwb/payload.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

static const struct {
	uint8_t type;
	unsigned int bits, size[2];
} sizes[] = {
	{ 0, 132, { 18, 19 } }, { 1, 177, { 24, 25 } }, { 2, 253, { 33, 34 } },
	{ 3, 285, { 37, 38 } }, { 4, 317, { 41, 42 } }, { 5, 365, { 47, 48 } },
	{ 6, 397, { 51, 52 } }, { 7, 461, { 59, 60 } }, { 8, 477, { 61, 62 } },
	{ 9, 40, { 7, 7 } },	{ 14, 0, { 2, 2 } },	{ 15, 0, { 2, 2 } },
};

static uint8_t wire[AMRWB_MAX_PAYLOAD + 1];
static struct amrwb_payload got;

static void assert_decodes_as(const struct amrwb_payload *want, size_t length, bool aligned)
{
	assert_int_equal(amrwb_payload_decode(&got, wire, length, aligned), 0);
	assert_int_equal(got.mode_request, want->mode_request);
	assert_int_equal(got.count, want->count);
	assert_memory_equal(got.frames, want->frames, want->count * sizeof(*want->frames));
}

static void check_vector(const struct amrwb_payload *payload, bool aligned, const char *hex)
{
	uint8_t out[AMRWB_MAX_PAYLOAD];
	size_t length = test_from_hex(wire, sizeof(wire), hex);

	assert_decodes_as(payload, length, aligned);
	assert_int_equal(amrwb_payload_encode(out, payload, aligned), length);
	assert_memory_equal(out, wire, length);
}

TEST(the_vectors_decode_and_encode)
{
	struct amrwb_payload speech = { 15, 1, { { .type = 2, .bits[31] = 0xa0 } } };
	struct amrwb_payload sid = { 15, 1, { { .type = 9, .bits[4] = 0x12 } } };
	struct amrwb_payload two = { 1, 2, { { .type = 15 }, sid.frames[0] } };

	memset(speech.frames[0].bits, 0xa5, 31);
	check_vector(&speech, false,
		     "f1696969 69696969 69696969 69696969 69696969 69696969 69696969 69696969 68");
	check_vector(
		&speech, true,
		"f014a5a5 a5a5a5a5 a5a5a5a5 a5a5a5a5 a5a5a5a5 a5a5a5a5 a5a5a5a5 a5a5a5a5 a5a0");
	check_vector(&sid, false, "f4c00000 000480");
	check_vector(&sid, true, "f04c0000 000012");
	check_vector(&two, false, "1fd3 0000000012");
	check_vector(&two, true, "10fc4c 0000000012");
}

TEST(each_frame_type_has_exactly_its_size)
{
	for (size_t i = 0; i < 2 * ARRAY_SIZE(sizes); i++) {
		struct amrwb_payload one = { 15, 1, { { .type = sizes[i / 2].type } } };
		size_t size = sizes[i / 2].size[i % 2];

		assert_int_equal(amrwb_payload_encode(wire, &one, i % 2), size);
		for (size_t length = 0; length < 70; length++)
			assert_int_equal(amrwb_payload_decode(&got, wire, length, i % 2),
					 length == size ? 0 : -EBADMSG);
	}
}

TEST(reserved_types_and_endless_tables_are_refused)
{
	for (size_t length = 0; length < 100; length++) {
		for (uint8_t type = 10; type <= 13; type++) {
			wire[1] = type << 3 | 4;
			assert_int_equal(amrwb_payload_decode(&got, wire, length, true), -EBADMSG);
		}
		memset(wire, 0xff, 100);
		assert_int_equal(amrwb_payload_decode(&got, wire, length, false), -EBADMSG);
	}
}

TEST(any_mix_of_frames_survives_and_damage_never_changes_the_size)
{
	random_seed(1);
	for (int round = 0; round < 2000; round++) {
		struct amrwb_payload mix = { .mode_request = random_below(16),
					     .count = 1 + random_below(AMRWB_MAX_FRAMES) };
		bool aligned = round % 2;
		size_t length;
		uint8_t *bad;

		for (unsigned int i = 0; i < mix.count; i++) {
			unsigned int row = random_below(ARRAY_SIZE(sizes));

			mix.frames[i].type = sizes[row].type;
			mix.frames[i].damaged = !random_below(4);
			for (unsigned int bit = 0; bit < sizes[row].bits; bit++)
				mix.frames[i].bits[bit / 8] |= random_below(2) << (7 - bit % 8);
		}
		length = amrwb_payload_encode(wire, &mix, aligned);
		assert_decodes_as(&mix, length, aligned);
		bad = mutate(wire, &length);
		if (!amrwb_payload_decode(&got, bad, length, aligned))
			assert_int_equal(amrwb_payload_encode(wire, &got, aligned), length);
		free(bad);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_vectors_decode_and_encode),
		cmocka_unit_test(each_frame_type_has_exactly_its_size),
		cmocka_unit_test(reserved_types_and_endless_tables_are_refused),
		cmocka_unit_test(any_mix_of_frames_survives_and_damage_never_changes_the_size),
	};

	return test_main(tests, argc, argv);
}
