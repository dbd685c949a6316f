/* USRP datagrams, against those that known peers send. */
#include "lmr/usrp_packet.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define VOICE "55535250 00000001 00000000 00000001 00000000 00000000 00000000 00000000 c6fd69010004"
#define END "55535250 0000005a 00000000 00000000 00000000 00000000 00000000 00000000"
#define INFO                                                                      \
	"55535250 00000000 00000000 00000000 00000000 02000000 00000000 00000000" \
	"080d0004d2 00000000 000001 000000"

static uint8_t data[USRP_VOICE_SIZE];
static struct usrp_packet packet;
static const char *why;

static size_t load(const char *hex)
{
	memset(data, 0, sizeof(data));
	return test_from_hex(data, sizeof(data), hex);
}

static enum usrp_kind kind(size_t length)
{
	assert_int_equal(usrp_decode(&packet, data, length, &why), 0);
	return packet.kind;
}

TEST(voice_and_its_end_match_the_vectors)
{
	struct audio_frame frame = { { -570, 361, 1024 } };
	uint8_t out[USRP_VOICE_SIZE];

	load(VOICE);
	assert_int_equal(kind(352), USRP_VOICE);
	assert_memory_equal(&packet.audio, &frame, sizeof(frame));
	assert_int_equal(usrp_encode_voice(out, 1, 0, &frame), 352);
	assert_memory_equal(out, data, 352);
	assert_int_equal(kind(load(END)), USRP_END);
	assert_int_equal(usrp_encode_voice(out, 0x5a, 0, NULL), 32);
	assert_memory_equal(out, data, 32);
}

TEST(metadata_matches_the_vector_plain_and_padded)
{
	uint8_t out[USRP_VOICE_SIZE];

	load(INFO);
	for (int padded = 0; padded < 2; padded++) {
		size_t length = padded ? 352 : 47;

		assert_int_equal(kind(length), USRP_SET_INFO);
		assert_true(packet.info.source == 1234 && packet.info.talkgroup == 1);
		assert_false(packet.info.private_call);
		assert_int_equal(usrp_encode_info(out, 0, &packet.info, "", padded), length);
		assert_memory_equal(out, data, length);
	}
	data[45] = 0x80;
	assert_true(kind(47) == USRP_SET_INFO && packet.info.private_call);
	assert_int_equal(usrp_decode(&packet, data, 40, &why), -EBADMSG);
}

TEST(stray_memory_in_the_header_is_still_voice_or_the_end)
{
	load("55535250 00000001 00000000 00000001 3a33333a 30312e31 36342028 4e455429");
	assert_int_equal(kind(352), USRP_VOICE);
	data[20] = 2;
	assert_int_equal(kind(352), USRP_VOICE);
	memset(data + 4, 0x5a, 28);
	assert_int_equal(kind(32), USRP_END);
}

TEST(the_key_and_the_type_tell_the_rest_apart)
{
	load(END);
	assert_int_equal(kind(352), USRP_LAST_VOICE);
	data[20] = 1;
	assert_int_equal(kind(33), USRP_DIGITS);
	for (data[20] = 2; data[20] <= 4; data[20]++)
		assert_true(kind(32) == USRP_OTHER && kind(352) == USRP_OTHER);
	assert_int_equal(usrp_decode(&packet, data, 112, &why), -EBADMSG);
	data[20] = 6;
	data[15] = 1;
	assert_int_equal(kind(192), USRP_VOICE);
	assert_int_equal(packet.audio.samples[159], -32124);
}

TEST(damaged_packets_are_voice_only_at_the_size_of_voice)
{
	random_seed(1);
	for (int i = 0; i < 20000; i++) {
		size_t length = i % 2 ? load(INFO) : (load(VOICE), sizeof(data));
		uint8_t *bad = mutate(data, &length);

		if (!usrp_decode(&packet, bad, length, &why)) {
			assert_true(length >= 32 && !memcmp(bad, "USRP", 4));
			assert_true(packet.kind != USRP_VOICE || length == 352 || length == 192);
			assert_true(packet.kind != USRP_SET_INFO || packet.info.source <= 0xffffff);
		}
		free(bad);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(voice_and_its_end_match_the_vectors),
		cmocka_unit_test(metadata_matches_the_vector_plain_and_padded),
		cmocka_unit_test(stray_memory_in_the_header_is_still_voice_or_the_end),
		cmocka_unit_test(the_key_and_the_type_tell_the_rest_apart),
		cmocka_unit_test(damaged_packets_are_voice_only_at_the_size_of_voice),
	};

	return test_main(tests, argc, argv);
}
