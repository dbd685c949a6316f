#include "lmr/mdc/packet.h"

#include <errno.h>

#include "lmr/mdc/convolution.h"
#include "tests/support/test.h"

#define MAX_BITS (MDC_MAX_BLOCKS * MDC_BLOCK_BITS)
#define assert_packet_equal(a, b) assert_memory_equal(&(a), &(b), sizeof(struct mdc_packet))

static const struct example {
	struct mdc_packet packet;
	const char *on_air;
} examples[] = {
	{ { 0x01, 0x80, 0x1234, { 0 } }, "8E942A2E06992204001C18A22C88" },
	{ { 0x01, 0x80, 0x0001, { 0 } }, "8291222A068812340A0F029004AE" },
	{ { 0x00, 0x80, 0x1234, { 0 } }, "08162C2B001F22000C12102C2C04" },
	{ { 0x00, 0x81, 0x1234, { 0 } }, "0C306A68021826410A10102A204C" },
	{ { 0x20, 0x00, 0x1234, { 0 } }, "0C45080B04192265005B9EA02024" },
	{ { 0x35, 0x89, 0x5678, { 0x83, 0x0d, 0x12, 0x34 } },
	  "8AB178368A63266CE03084303022 C8A5CAED06D960864E5716AA2864" },
};
static const struct example *const ptt_id = &examples[0], *const call_alert = &examples[5];

/* Returns the number of blocks. */
static unsigned int soft_bits(const struct example *example, float soft[MAX_BITS])
{
	uint8_t octets[MAX_BITS / 8] = { 0 };
	size_t count = 8 * test_from_hex(octets, sizeof(octets), example->on_air);

	for (size_t i = 0; i < MAX_BITS; i++)
		soft[i] = octets[i / 8] & 0x80 >> i % 8 ? 1 : -1;
	return count / MDC_BLOCK_BITS;
}

static void assert_reads_as_ptt_id(const float *soft)
{
	struct mdc_packet packet;

	assert_int_equal(mdc_packet_decode(&packet, soft, 1), 0);
	assert_packet_equal(packet, ptt_id->packet);
}

TEST(crc_has_its_check_value)
{
	assert_int_equal(mdc_crc((const uint8_t *)"123456789", 9), 0xde76);
}

TEST(known_blocks_encode_and_decode)
{
	for (size_t i = 0; i < ARRAY_SIZE(examples); i++) {
		float soft[MAX_BITS];
		bool bits[MAX_BITS];
		unsigned int blocks = soft_bits(&examples[i], soft);
		struct mdc_packet packet;

		assert_int_equal(mdc_packet_encode(&examples[i].packet, bits),
				 blocks * MDC_BLOCK_BITS);
		for (unsigned int bit = 0; bit < blocks * MDC_BLOCK_BITS; bit++)
			assert_int_equal(bits[bit], soft[bit] > 0);
		assert_int_equal(mdc_packet_decode(&packet, soft, blocks), 0);
		assert_packet_equal(packet, examples[i].packet);
	}
}

TEST(two_wrong_bits_are_repaired)
{
	float soft[MAX_BITS];

	random_seed(1);
	for (int first = 0; first < MDC_BLOCK_BITS; first++) {
		for (int trial = 0; trial < 8; trial++) {
			soft_bits(ptt_id, soft);
			soft[first] *= -1;
			soft[(first + 1 + random_below(MDC_BLOCK_BITS - 1)) % MDC_BLOCK_BITS] *= -1;
			assert_reads_as_ptt_id(soft);
		}
	}
}

TEST(a_run_of_32_missing_bits_is_repaired)
{
	float soft[MAX_BITS];

	for (int start = 0; start < MDC_BLOCK_BITS; start++) {
		soft_bits(ptt_id, soft);
		for (int i = 0; i < 32; i++)
			soft[start + i] = 0;
		assert_reads_as_ptt_id(soft);
	}
}

/* The code is linear, so this is the block of the same packet with other information bits. */
static void change_info(float *soft, uint64_t change)
{
	for (unsigned int i = 0; i < MDC_BLOCK_BITS; i++) {
		uint64_t word = i < MDC_INFO_BITS ? change : mdc_convolution_parity(change);

		if (word >> i % MDC_INFO_BITS & 1)
			soft[16 * (i % 7) + i / 7] *= -1;
	}
}

TEST(the_crc_covers_all_but_the_last_octet)
{
	struct mdc_packet packet;
	float soft[MAX_BITS];

	for (int bit = 0; bit < MDC_INFO_BITS - 8; bit++) {
		soft_bits(ptt_id, soft);
		change_info(soft, 1ULL << bit);
		assert_int_equal(mdc_packet_decode(&packet, soft, 1), -EBADMSG);
	}
	soft_bits(ptt_id, soft);
	change_info(soft, 0x76ULL << 48);
	assert_reads_as_ptt_id(soft);
}

TEST(a_double_packet_needs_both_blocks)
{
	struct mdc_packet packet = { .opcode = 0x55 };
	float soft[MAX_BITS];

	assert_int_equal(mdc_packet_blocks(&packet), 2);
	soft_bits(call_alert, soft);
	assert_int_equal(mdc_packet_decode(&packet, soft, 1), -EAGAIN);
	change_info(soft + MDC_BLOCK_BITS, 1);
	assert_int_equal(mdc_packet_decode(&packet, soft, 2), -EBADMSG);
}

TEST(silence_is_no_packet)
{
	static const float soft[MAX_BITS];
	struct mdc_packet packet;

	assert_int_equal(mdc_packet_decode(&packet, soft, 1), -EBADMSG);
	assert_int_equal(mdc_packet_decode(&packet, NULL, 0), -EBADMSG);
}

TEST(packets_are_classified)
{
	static const struct {
		uint8_t opcode, argument;
		bool emergency, wants_ack;
		enum mdc_meaning meaning;
	} rows[] = {
		{ 0x01, 0x80, false, false, MDC_LEADING_ID },
		{ 0x01, 0x81, true, false, MDC_LEADING_ID },
		{ 0x01, 0x00, false, false, MDC_TRAILING_ID },
		{ 0x01, 0x01, true, false, MDC_TRAILING_ID },
		{ 0x00, 0x80, true, true, MDC_ALARM },
		{ 0x00, 0x81, true, true, MDC_ALARM },
		{ 0x00, 0x01, true, true, MDC_ALARM },
		{ 0x46, 0x03, false, true, MDC_STATUS },
		{ 0x06, 0x0f, false, false, MDC_STATUS },
		{ 0x46, 0x10, false, false, MDC_OTHER },
		{ 0x47, 0x01, false, true, MDC_MESSAGE },
		{ 0x07, 0x01, false, false, MDC_MESSAGE },
		{ 0x20, 0x00, false, false, MDC_EMERGENCY_ACK },
		{ 0x23, 0x00, false, false, MDC_GENERAL_ACK },
		{ 0x40, 0x01, false, true, MDC_OTHER },
		{ 0x63, 0x85, false, false, MDC_OTHER },
		{ 0x35, 0x89, false, false, MDC_OTHER },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		struct mdc_packet packet = { rows[i].opcode, rows[i].argument, 0x1234, { 0 } };

		assert_int_equal(mdc_packet_meaning(&packet), rows[i].meaning);
		assert_int_equal(mdc_packet_is_emergency(&packet), rows[i].emergency);
		assert_int_equal(mdc_packet_wants_ack(&packet), rows[i].wants_ack);
	}
}

TEST(constructors_give_the_usual_octets)
{
	const struct mdc_packet rows[][2] = {
		{ mdc_packet_leading_id(1, false), { 0x01, 0x80, 1, { 0 } } },
		{ mdc_packet_leading_id(2, true), { 0x01, 0x81, 2, { 0 } } },
		{ mdc_packet_trailing_id(3, false), { 0x01, 0x00, 3, { 0 } } },
		{ mdc_packet_trailing_id(4, true), { 0x01, 0x01, 4, { 0 } } },
		{ mdc_packet_alarm(5), { 0x00, 0x80, 5, { 0 } } },
		{ mdc_packet_status(6, 9), { 0x46, 0x09, 6, { 0 } } },
		{ mdc_packet_emergency_ack(7), { 0x20, 0x00, 7, { 0 } } },
		{ mdc_packet_general_ack(0xdeee), { 0x23, 0x00, 0xdeee, { 0 } } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++)
		assert_packet_equal(rows[i][0], rows[i][1]);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(crc_has_its_check_value),
		cmocka_unit_test(known_blocks_encode_and_decode),
		cmocka_unit_test(two_wrong_bits_are_repaired),
		cmocka_unit_test(a_run_of_32_missing_bits_is_repaired),
		cmocka_unit_test(the_crc_covers_all_but_the_last_octet),
		cmocka_unit_test(a_double_packet_needs_both_blocks),
		cmocka_unit_test(silence_is_no_packet),
		cmocka_unit_test(packets_are_classified),
		cmocka_unit_test(constructors_give_the_usual_octets),
	};

	return test_main(tests, argc, argv);
}
