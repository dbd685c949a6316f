/* Floor control messages on the wire (TS 24.380 clause 8). */
#include "media/floor/floor_msg.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define PARTICIPANT 0x11111111
#define SERVER 0x22222222

static const struct {
	const char *hex;
	struct floor_msg msg;
	bool sent_otherwise; /* in another order, or without a field that we do not keep */
} vectors[] = {
	{ .hex = "80cc0004 11111111 4d435054 00020500 0d028000",
	  .msg = { FLOOR_REQUEST, false, PARTICIPANT, FLOOR_HAS(PRIORITY) | FLOOR_HAS(INDICATOR),
		   .priority = 5, .indicator = 0x8000 } },
	{ .hex = "80cc000d 11111111 4d435054 0002c800 060f7369 703a3130 3031406c 6d722e65 78000000"
		 "0b0e0107 756e6b6e 6f776e00 0000002a 0d021000",
	  .msg = { FLOOR_REQUEST, false, PARTICIPANT,
		   FLOOR_HAS(PRIORITY) | FLOOR_HAS(USER_ID) | FLOOR_HAS(INDICATOR), .priority = 200,
		   .user_id = "sip:1001@lmr.ex", .indicator = 0x1000 },
	  .sent_otherwise = true },
	{ .hex = "91cc0007 22222222 4d435054 0102001e 0e063333 33330000 00020500 0d028400",
	  .msg = { FLOOR_GRANTED, true, SERVER,
		   FLOOR_HAS(DURATION) | FLOOR_HAS(AUDIO_SSRC) | FLOOR_HAS(PRIORITY) |
			   FLOOR_HAS(INDICATOR),
		   .duration_s = 30, .audio_ssrc = 0x33333333, .priority = 5,
		   .indicator = 0x8400 } },
	{ .hex = "8acc0004 11111111 4d435054 0a020000 0c020100",
	  .msg = { FLOOR_ACK, false, PARTICIPANT, FLOOR_HAS(SOURCE) | FLOOR_HAS(MESSAGE_TYPE),
		   .acked_type = 1 } },
	{ .hex = "82cc000b 22222222 4d435054 040c7369 703a616c 406d632e 65780000 05020001 08020007"
		 "0d028000 0e063333 33330000",
	  .msg = { FLOOR_TAKEN, false, SERVER,
		   FLOOR_HAS(GRANTED_PARTY) | FLOOR_HAS(PERMISSION) | FLOOR_HAS(SEQUENCE) |
			   FLOOR_HAS(INDICATOR) | FLOOR_HAS(AUDIO_SSRC),
		   .granted_party = "sip:al@mc.ex", .permission = 1, .sequence = 7,
		   .indicator = 0x8000, .audio_ssrc = 0x33333333 },
	  .sent_otherwise = true },
	{ .hex = "83cc0004 22222222 4d435054 02060001 62757379",
	  .msg = { FLOOR_DENY, false, SERVER, FLOOR_HAS(REJECT_CAUSE), .cause = 1,
		   .phrase = "busy" } },
	{ .hex = "94cc0003 11111111 4d435054 0d028000",
	  .msg = { FLOOR_RELEASE, true, PARTICIPANT, FLOOR_HAS(INDICATOR), .indicator = 0x8000 } },
	{ .hex = "85cc0004 22222222 4d435054 08020008 0d028000",
	  .msg = { FLOOR_IDLE, false, SERVER, FLOOR_HAS(SEQUENCE) | FLOOR_HAS(INDICATOR),
		   .sequence = 8, .indicator = 0x8000 } },
	{ .hex = "86cc0004 22222222 4d435054 02020004 0d021000",
	  .msg = { FLOOR_REVOKE, false, SERVER, FLOOR_HAS(REJECT_CAUSE) | FLOOR_HAS(INDICATOR),
		   .cause = 4, .indicator = 0x1000 } },
	{ .hex = "88cc0002 11111111 4d435054",
	  .msg = { .type = FLOOR_QUEUE_POSITION_REQUEST, .ssrc = PARTICIPANT } },
	{ .hex = "89cc0003 22222222 4d435054 03020205",
	  .msg = { FLOOR_QUEUE_POSITION_INFO, false, SERVER, FLOOR_HAS(QUEUE_INFO),
		   .queue_position = 2, .queue_priority = 5 } },
	{ .hex = "80cc0004 11111111 4d435054 13010000 0d028000",
	  .msg = { FLOOR_REQUEST, false, PARTICIPANT, FLOOR_HAS(LOCATION) | FLOOR_HAS(INDICATOR),
		   .indicator = 0x8000 },
	  .sent_otherwise = true },
};

static uint8_t wire[FLOOR_MSG_MAX_SIZE];
static struct floor_msg msg;

static int decode(const uint8_t *data, size_t length)
{
	return floor_msg_decode(&msg, &data, &length);
}

static int decode_hex(const char *hex)
{
	return decode(wire, test_from_hex(wire, sizeof(wire), hex));
}

static void assert_decoded(const struct floor_msg *want)
{
#define SAME(member) assert_int_equal(msg.member, want->member)
	SAME(type);
	SAME(ack_wanted);
	SAME(ssrc);
	SAME(fields);
	SAME(priority);
	SAME(duration_s);
	SAME(cause);
	SAME(queue_position);
	SAME(queue_priority);
	SAME(permission);
	SAME(sequence);
	SAME(source);
	SAME(acked_type);
	SAME(indicator);
	SAME(audio_ssrc);
	assert_string_equal(msg.phrase, want->phrase);
	assert_string_equal(msg.granted_party, want->granted_party);
	assert_string_equal(msg.user_id, want->user_id);
}

TEST(the_vectors_decode_and_encode)
{
	for (size_t i = 0; i < ARRAY_SIZE(vectors); i++) {
		uint8_t out[FLOOR_MSG_MAX_SIZE];
		size_t length = floor_msg_encode(out, &vectors[i].msg);

		assert_int_equal(decode_hex(vectors[i].hex), 0);
		assert_decoded(&vectors[i].msg);
		if (!vectors[i].sent_otherwise)
			assert_memory_equal(out, wire, length);
		assert_int_equal(decode(out, length), 0);
		assert_decoded(&vectors[i].msg);
	}
}

TEST(old_field_ids_are_read)
{
	assert_int_equal(decode_hex("91cc0007 22222222 4d435054 6702001e 0e063333 33330000"
				    "66020500 74028400"),
			 0);
	assert_decoded(&vectors[2].msg);
	assert_int_equal(decode_hex("82cc000b 22222222 4d435054 6a0c7369 703a616c 406d632e"
				    "65780000 6c020001 6f020007 74028000 0e063333 33330000"),
			 0);
	assert_decoded(&vectors[4].msg);
	assert_int_equal(decode_hex("8acc0004 11111111 4d435054 71020000 73021100"), 0);
	assert_decoded(&vectors[3].msg);
}

TEST(unknown_long_malformed_and_repeated_fields_are_skipped)
{
	assert_int_equal(decode_hex("80cc0009 11111111 4d435054 3202ffff c800050d 02100000"
				    "0d01ff00 00020500 0d028000 00020900"),
			 0);
	assert_decoded(&vectors[0].msg);
}

TEST(an_ack_never_asks_for_an_ack)
{
	assert_int_equal(decode_hex("9acc0004 11111111 4d435054 0a020000 0c020100"), 0);
	assert_decoded(&vectors[3].msg);
}

TEST(a_datagram_is_stepped_through_past_what_is_not_ours)
{
	static const int results[] = { -ENOMSG, 0, -ENOMSG, -ENOMSG, 0 };
	const uint8_t *data = wire;
	size_t length =
		test_from_hex(wire, sizeof(wire),
			      "80c90001 11111111 88cc0002 11111111 4d435054"
			      "82cc0003 11111111 4d435043 06020000 8dcc0002 11111111 4d435054"
			      "89cc0003 22222222 4d435054 03020205");

	for (size_t i = 0; i < ARRAY_SIZE(results); i++)
		assert_int_equal(floor_msg_decode(&msg, &data, &length), results[i]);
	assert_int_equal(length, 0);
	assert_decoded(&vectors[10].msg);
}

TEST(a_message_or_field_that_is_cut_short_is_refused)
{
	for (size_t length = test_from_hex(wire, sizeof(wire), vectors[1].hex); length--;)
		assert_int_equal(decode(wire, length), -EBADMSG);
	assert_int_equal(decode_hex("82cc0003 22222222 4d435054 04037369"), -EBADMSG);
	assert_int_equal(decode_hex("82cc0003 22222222 4d435054 c0010000"), -EBADMSG);
}

TEST(every_field_at_its_longest_fits)
{
	struct floor_msg big = { .type = FLOOR_TAKEN, .fields = 0x7fff | FLOOR_HAS(LOCATION) };

	memset(big.phrase, 'p', 253);
	memset(big.granted_party, 'g', 255);
	memset(big.user_id, 'u', 255);
	big.fields &= ~(1U << 7 | 1U << 9 | 1U << 11);
	assert_int_equal(decode(wire, floor_msg_encode(wire, &big)), 0);
	assert_decoded(&big);
}

TEST(a_damaged_message_that_is_taken_can_be_sent_on)
{
	random_seed(1);
	for (size_t i = 0; i < 20000; i++) {
		size_t length =
			test_from_hex(wire, sizeof(wire), vectors[i % ARRAY_SIZE(vectors)].hex);
		uint8_t *bad = mutate(wire, &length);

		if (!decode(bad, length)) {
			struct floor_msg first = msg;

			assert_int_equal(decode(wire, floor_msg_encode(wire, &first)), 0);
			assert_decoded(&first);
		}
		free(bad);
	}
}

TEST(an_identity_that_starts_with_a_nul_is_no_identity)
{
	uint8_t packet[20];
	size_t length = test_from_hex(packet, sizeof(packet),
				      "82cc0004 00000001 4d435054 04020061 06020061");
	const uint8_t *at = packet;

	assert_int_equal(floor_msg_decode(&msg, &at, &length), 0);
	assert_int_equal(msg.fields, 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_identity_that_starts_with_a_nul_is_no_identity),
		cmocka_unit_test(the_vectors_decode_and_encode),
		cmocka_unit_test(old_field_ids_are_read),
		cmocka_unit_test(unknown_long_malformed_and_repeated_fields_are_skipped),
		cmocka_unit_test(an_ack_never_asks_for_an_ack),
		cmocka_unit_test(a_datagram_is_stepped_through_past_what_is_not_ours),
		cmocka_unit_test(a_message_or_field_that_is_cut_short_is_refused),
		cmocka_unit_test(every_field_at_its_longest_fits),
		cmocka_unit_test(a_damaged_message_that_is_taken_can_be_sent_on),
	};

	return test_main(tests, argc, argv);
}
