/* Call control messages (TS 24.380 8.3). */
#include "media/floor/mcpc_msg.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define CONNECT                                                                   \
	"90cc0010 22222222 4d435043 010d0373 69703a73 31406d63 2e657800 030c7369" \
	"703a6731 406d632e 65780000 00020102 04020001 050c7369 703a616c 406d632e 65780000"
#define ACKNOWLEDGE "82cc0003 11111111 4d435043 06020000"
#define DISCONNECT "91cc0006 22222222 4d435043 010d0373 69703a73 31406d63 2e657800"

static struct mcpc_msg msg;
static uint8_t packet[512];
static const uint8_t *at;
static size_t left;

static int decode(const char *hex)
{
	at = packet;
	left = test_from_hex(packet, sizeof(packet), hex);
	return mcpc_msg_decode(&msg, &at, &left);
}

TEST(a_connect_names_its_session_group_and_caller)
{
	assert_int_equal(decode(CONNECT), 0);
	assert_int_equal(msg.type, MCPC_CONNECT);
	assert_true(msg.ack_wanted);
	assert_false(msg.is_private);
	assert_string_equal(msg.session, "sip:s1@mc.ex");
	assert_string_equal(msg.group, "sip:g1@mc.ex");
	assert_string_equal(msg.inviting_user, "sip:al@mc.ex");
	assert_int_equal(decode("80cc0005 22222222 4d435043 01020178 02033134 39000000"), 0);
	assert_true(msg.is_private);
	assert_string_equal(msg.warning, "149");
}

TEST(a_disconnect_may_have_a_cause)
{
	assert_int_equal(decode(DISCONNECT), 0);
	assert_int_equal(msg.type, MCPC_DISCONNECT);
	assert_string_equal(msg.session, "sip:s1@mc.ex");
	assert_int_equal(msg.cause, MCPC_NO_CAUSE);
	assert_int_equal(decode("81cc0003 22222222 4d435043 07020009"), 0);
	assert_int_equal(msg.cause, MCPC_BEARER_FAILED);
	assert_string_equal(mcpc_cause_name(11), "no known cause");
}

TEST(an_acknowledge_is_written_octet_for_octet)
{
	uint8_t out[MCPC_ACK_SIZE];

	assert_int_equal(test_from_hex(packet, sizeof(packet), ACKNOWLEDGE), sizeof(out));
	mcpc_ack_encode(out, 0x11111111, MCPC_ACCEPTED);
	assert_memory_equal(out, packet, sizeof(out));
}

TEST(other_packets_of_a_compound_are_passed_over)
{
	assert_int_equal(decode("85cc0002 22222222 4d435054" ACKNOWLEDGE DISCONNECT), -ENOMSG);
	assert_int_equal(mcpc_msg_decode(&msg, &at, &left), -ENOMSG);
	assert_int_equal(mcpc_msg_decode(&msg, &at, &left), 0);
	assert_int_equal(left, 0);
}

TEST(malformed_packets_are_refused)
{
	assert_int_equal(decode("90cc"), -EBADMSG);
	assert_int_equal(decode("50cc0002 22222222 4d435043"), -EBADMSG);
	assert_int_equal(decode("90cc0003 22222222 4d435043"), -EBADMSG);
	assert_int_equal(decode("90cc0003 22222222 4d435043 01030373"), -EBADMSG);
	assert_int_equal(decode("90cc0003 22222222 4d435043 c0010000"), -EBADMSG);
}

TEST(damaged_packets_are_read_within_their_bounds)
{
	size_t size = test_from_hex(packet, sizeof(packet), CONNECT);

	random_seed(1);
	for (int i = 0; i < 20000; i++) {
		size_t length = size;
		uint8_t *copy = mutate(packet, &length);

		at = copy;
		left = length;
		if (!mcpc_msg_decode(&msg, &at, &left))
			assert_true(strlen(msg.session) + strlen(msg.group) < length);
		assert_ptr_equal(at + left, copy + length);
		free(copy);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_connect_names_its_session_group_and_caller),
		cmocka_unit_test(a_disconnect_may_have_a_cause),
		cmocka_unit_test(an_acknowledge_is_written_octet_for_octet),
		cmocka_unit_test(other_packets_of_a_compound_are_passed_over),
		cmocka_unit_test(malformed_packets_are_refused),
		cmocka_unit_test(damaged_packets_are_read_within_their_bounds),
	};

	return test_main(tests, argc, argv);
}
