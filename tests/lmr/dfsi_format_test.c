/* P25 words and DFSI packets: known vectors, packets seen from dvmhost, and damaged input. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lmr/dfsi/control_msg.h"
#include "lmr/dfsi/identity.h"
#include "tests/support/mutate.h"
#include "tests/support/p25_air.h"

#define GROUP_CALL "000004000001 12D687 E3B71E705A91D15F4E"
#define EMERGENCY_CALL "000084000001 0004D2 2B7CE77E31F7DC7BC7"
#define PRIVATE_CALL "03000400162E 0004D2 985AA97F56F015AE78"
#define CLEAR_SYNC "000000000000000000 800000 ACB8A49BDC75"
#define CLEAR_HEADER "00000000000000000000000000080000000000 01 17142A103331392A22042312110A030C"
#define ALARM "A7 00 0000 000001 0004D2 6F73"

static const char *const observed[] = {
	"4189 293000",
	"428689 60000000000000000000000000000800000000000000 293000",
	"428789 61000117142A103331392A22042312110A030C000000 293000",
	"428089 62755FC0EEF80200004E777C0005 293500",
	"428089 6344A1FDBFF00B00BFC004950005 293500",
	"428089 645EFD986DA3C6803E95FD06000500000400 293500",
	"428089 655FF1BA09B6D6FFC6807E34000500000100 293500",
	"428089 6663E7702E8F7EFFE92AFF33000512D68700 293500",
	"428089 67636460E7DF7EFFFD91F2750005E3B71E00 293500",
	"428089 6A666FB198F773CF63CFB3250005000000 293500",
	"428089 706ABD6EB535E5CFE9EE617B000580000000 293A00",
	"418A",
	"418E",
};

static const char *const messages[] = {
	"000107C3B6112233440505",
	"020100010700 03 01C357",
	"020108010800 05 0101000001",
	"0501090101",
	"02010501090000",
	"0101",
	"09010B",
	"030101 2937 A7000000000001 0004D2 6F73",
};

static uint8_t octets[256];
static const char *why;

static void assert_octets(const uint8_t *data, size_t length, const char *hex)
{
	uint8_t wanted[256];

	assert_int_equal(length, test_from_hex(wanted, sizeof(wanted), hex));
	assert_memory_equal(data, wanted, length);
}

static const char *decode(struct dfsi_payload *payload, const char *hex)
{
	return dfsi_payload_decode(payload, octets, test_from_hex(octets, sizeof(octets), hex),
				   &why)
		       ? why
		       : NULL;
}

TEST(words_are_encoded_as_the_vectors)
{
	uint8_t word[P25_RS_HEADER_SIZE], symbols[P25_RS_MAX_SYMBOLS];

	p25_link_control_encode(word, &(struct p25_link_control){
					      .source = 1234567, .talkgroup = 1, .priority = 4 });
	assert_octets(word, P25_RS_SHORT_SIZE, GROUP_CALL);
	p25_link_control_encode(
		word, &(struct p25_link_control){
			      .source = 1234, .talkgroup = 1, .priority = 4, .emergency = true });
	assert_octets(word, P25_RS_SHORT_SIZE, EMERGENCY_CALL);
	p25_sync_encode(word);
	assert_octets(word, P25_RS_SHORT_SIZE, CLEAR_SYNC);
	p25_header_encode(word, 1);
	p25_rs_to_symbols(symbols, word, P25_RS_MAX_SYMBOLS);
	assert_octets(symbols, P25_RS_MAX_SYMBOLS, CLEAR_HEADER);
}

TEST(only_standard_clear_voice_words_name_a_talker)
{
	static const char *const others[] = { "800004000001000001", "009004000001000001",
					      "020004000001000001", "4F0004000001000001" };
	struct p25_link_control control;

	test_from_hex(octets, sizeof(octets), PRIVATE_CALL);
	assert_int_equal(p25_rs_correct(P25_RS_LINK_CONTROL, octets, 0), 0);
	assert_true(!p25_link_control_decode(&control, octets) && control.private_call);
	test_from_hex(octets, sizeof(octets), "0001C0000102 0004D2");
	assert_int_equal(p25_link_control_decode(&control, octets), 0);
	assert_true(control.emergency && control.encrypted && !control.private_call);
	assert_int_equal(control.talkgroup, 0x102);
	assert_int_equal(control.priority, 4);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++) {
		test_from_hex(octets, sizeof(octets), others[i]);
		assert_int_equal(p25_link_control_decode(&control, octets), -ENOMSG);
		assert_int_equal(control.source, 1234);
	}
}

/* Returns what p25_rs_correct() says, after checking that a success restored the word. */
static int damage(enum p25_rs_code code, unsigned int errors, unsigned int gaps)
{
	size_t count = code == P25_RS_HEADER ? 36 : 24;
	uint8_t good[P25_RS_HEADER_SIZE], word[P25_RS_HEADER_SIZE], symbols[P25_RS_MAX_SYMBOLS];
	uint64_t hit = 0, missing = 0;
	int rc;

	for (size_t i = 0; i < sizeof(good); i++)
		good[i] = random_below(256);
	p25_rs_encode(code, good);
	p25_rs_to_symbols(symbols, good, count);
	for (unsigned int done = 0; done < errors + gaps;) {
		unsigned int at = random_below(count);

		if (hit >> at & 1)
			continue;
		hit |= 1ULL << at;
		missing |= (uint64_t)(done++ < gaps) << at;
		symbols[at] ^= 1 + random_below(63);
	}
	p25_rs_from_symbols(word, symbols, count);
	rc = p25_rs_correct(code, word, missing);
	if (rc >= 0)
		assert_memory_equal(word, good, count * 6 / 8);
	return rc;
}

TEST(each_code_corrects_to_its_limit_and_refuses_more)
{
	static const unsigned int limits[] = { 6, 4, 8 };

	random_seed(1);
	for (int round = 0; round < 100; round++) {
		for (enum p25_rs_code code = P25_RS_LINK_CONTROL; code <= P25_RS_HEADER; code++) {
			for (unsigned int errors = 0; errors <= limits[code]; errors++)
				assert_int_equal(damage(code, errors, 0), errors);
		}
		assert_int_equal(damage(P25_RS_LINK_CONTROL, 7, 0), -EBADMSG);
		assert_int_equal(damage(P25_RS_HEADER, 9, 0), -EBADMSG);
		assert_int_equal(damage(P25_RS_LINK_CONTROL, 0, 8), 0);
		assert_int_equal(damage(P25_RS_LINK_CONTROL, 2, 4), 2);
		assert_int_equal(damage(P25_RS_LINK_CONTROL, 1, 8), -EBADMSG);
		assert_int_equal(damage(P25_RS_LINK_CONTROL, 0, 12), -EBADMSG);
		assert_int_equal(damage(P25_RS_SYNC, 0, 4), 0);
	}
}

TEST(an_alarm_is_found_by_its_crc_wherever_it_lies)
{
	size_t length = test_from_hex(octets, sizeof(octets), "2937 00" ALARM "0000");
	struct p25_alarm alarm;
	uint32_t radio;

	assert_true(p25_alarm_find(&alarm, octets, length));
	assert_int_equal(alarm.radio, 1234);
	assert_int_equal(alarm.talkgroup, 1);
	assert_false(p25_alarm_find(&alarm, octets, length - 3));
	for (size_t bit = 24; bit < 24 + 96; bit++) {
		octets[bit / 8] ^= 1 << bit % 8;
		assert_false(p25_alarm_find(&alarm, octets, length));
		octets[bit / 8] ^= 1 << bit % 8;
	}
	length = test_from_hex(octets, sizeof(octets), "9F000000 00162E 0004D2 A2DC");
	assert_false(p25_alarm_find(&alarm, octets, length));
	length = test_from_hex(octets, sizeof(octets), "98000003 FFFFFC 0004D2 E400");
	assert_false(p25_alarm_find(&alarm, octets, length));

	p25_alarm_encode(octets, &(struct p25_alarm){ 1234, 1 });
	assert_octets(octets, P25_BLOCK_SIZE, ALARM);
	p25_alarm_ack_encode(octets, 1234);
	assert_octets(octets, P25_BLOCK_SIZE, "A000A700 FFFFFC 0004D2 9AA3");
	assert_true(p25_alarm_ack_find(&radio, octets, P25_BLOCK_SIZE) && radio == 1234);
}

TEST(observed_control_messages_decode_and_encode)
{
	struct dfsi_msg msg[ARRAY_SIZE(messages)];
	uint8_t out[DFSI_MAX_MESSAGE];

	for (size_t i = 0; i < ARRAY_SIZE(messages); i++) {
		size_t length = test_from_hex(octets, sizeof(octets), messages[i]);

		assert_int_equal(dfsi_msg_decode(&msg[i], octets, length, &why), 0);
		/* We never send a report of selections. */
		if (i != 2)
			assert_octets(out, dfsi_msg_encode(out, &msg[i]), messages[i]);
	}
	assert_true(msg[0].tag == 7 && msg[0].voice_port == 50102 && msg[0].ssrc == 0x11223344);
	assert_true(msg[0].station_heartbeat_s == 5 && msg[0].dfsi_host_heartbeat_s == 5);
	assert_true(msg[1].tag == 7 && msg[1].result == DFSI_DONE && msg[1].voice_port == 50007);
	assert_true(msg[2].answered_id == 8 && msg[2].tag == 8);
	assert_true(msg[3].receive_channel == 1 && msg[3].transmit_channel == 1);
	assert_int_equal(
		dfsi_msg_decode(msg, octets, test_from_hex(octets, 16, "02010001070000"), &why),
		-EBADMSG);
	assert_int_equal(
		dfsi_msg_decode(msg, octets, test_from_hex(octets, 16, "0201000107000301"), &why),
		-EBADMSG);
}

TEST(observed_voice_packets_name_their_talker)
{
	struct dfsi_identity identity = { 0 };
	struct dfsi_payload payload;
	const struct dfsi_block *block = payload.blocks;
	struct link_talker talker;

	assert_null(decode(&payload, observed[0]));
	assert_true(payload.count == 1 && block->type == DFSI_START && block->network_id == 0x2930);
	for (size_t i = 1; i <= 8; i++) {
		assert_null(decode(&payload, observed[i]));
		assert_true(payload.count == 2 && block[1].network_id >> 4 == 0x293);
		if (i <= 2)
			dfsi_identity_header(&identity, block);
		else
			dfsi_identity_frame(&identity, block->frame.place, &block->frame);
	}
	assert_true(identity.has_algorithm && !identity.has_control);
	/* The capture lacks the last two frames of parity. */
	dfsi_identity_frame(&identity, 6, NULL);
	dfsi_identity_frame(&identity, 7, NULL);
	talker = dfsi_identity_talker(&identity, 0);
	assert_string_equal(talker.radio, "1234567");
	assert_true(talker.talkgroup == 1 && !talker.urgency && !talker.barrier);

	assert_null(decode(&payload, observed[9]));
	assert_true(block->frame.place == 8 && !block->frame.lost && !block->frame.muted);
	assert_octets(block->frame.imbe, IMBE_FRAME_SIZE, "666FB198F773CF63CFB325");
	assert_null(decode(&payload, observed[10]));
	assert_true(block->frame.place == 14 && block->frame.piece[0] == P25_ALGORITHM_CLEAR);
	assert_true(!decode(&payload, observed[11]) && block->type == DFSI_END);
	assert_true(!decode(&payload, observed[12]) && block->type == DFSI_START_ACK);
}

TEST(the_tests_own_station_agrees_with_the_observed_packets)
{
	struct air_call call = air_call(1234567, 1, AIR_NORMAL);
	uint8_t out[AIR_MAX_PAYLOAD];

	call.repeats_start = true;
	assert_octets(out, air_start(out, &call), observed[0]);
	assert_octets(out, air_header(out, &call, 0), observed[1]);
	assert_octets(out, air_header(out, &call, 1), observed[2]);
	for (size_t i = 3; i <= 10; i++) {
		size_t length;

		test_from_hex(octets, sizeof(octets), observed[i]);
		length = air_frame(out, &call, octets[3] - 0x62, octets + 4);
		out[16] = 0x05; /* the channel's status */
		assert_octets(out, length, observed[i]);
	}
}

TEST(blocks_ahead_of_an_unknown_or_broken_one_are_kept)
{
	struct dfsi_payload payload;

	assert_null(decode(&payload, "43 89 8C 8E 293000 010203"));
	assert_int_equal(payload.count, 1);
	assert_non_null(decode(&payload, "42 8C 80 0102 62755FC0EEF80200004E777C0005"));
	assert_null(decode(&payload, "42 BF 89 9002AABB 293000"));
	assert_true(payload.count == 1 && payload.blocks->network_id == 0x2930);
	assert_non_null(decode(&payload, "42 89 80 293000 6400"));
	assert_int_equal(payload.count, 1);
	assert_non_null(decode(&payload, "41 80 61755FC0EEF80200004E777C0005"));
	assert_non_null(decode(&payload, "01 89 293000"));
	assert_non_null(decode(&payload, ""));
	assert_int_equal(payload.count, 0);
}

TEST(damaged_packets_are_never_read_past_their_end)
{
	struct dfsi_identity identity = { 0 };
	unsigned int refused = 0;

	random_seed(2);
	for (int round = 0; round < 40000; round++) {
		const char *hex = round % 2 ? observed[random_below(ARRAY_SIZE(observed))]
					    : messages[random_below(ARRAY_SIZE(messages))];
		size_t length = test_from_hex(octets, sizeof(octets), hex);
		uint8_t *data = mutate(octets, &length);
		struct dfsi_payload payload;
		struct p25_alarm alarm;
		struct dfsi_msg msg;

		if (!dfsi_msg_decode(&msg, data, length, &why) && msg.body) {
			assert_ptr_equal(msg.body + msg.body_length, data + length);
			p25_alarm_find(&alarm, msg.body, msg.body_length);
		}
		refused += dfsi_payload_decode(&payload, data, length, &why) && round % 2;
		for (const struct dfsi_block *block = payload.blocks;
		     block < payload.blocks + payload.count; block++) {
			if (block->type == DFSI_HEADER_1 || block->type == DFSI_HEADER_2)
				dfsi_identity_header(&identity, block);
			if (block->type != DFSI_IMBE)
				continue;
			assert_in_range(block->frame.place, 0, 17);
			dfsi_identity_frame(&identity, block->frame.place, &block->frame);
		}
		free(data);
	}
	assert_in_range(refused, 1000, 19000);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(words_are_encoded_as_the_vectors),
		cmocka_unit_test(only_standard_clear_voice_words_name_a_talker),
		cmocka_unit_test(each_code_corrects_to_its_limit_and_refuses_more),
		cmocka_unit_test(an_alarm_is_found_by_its_crc_wherever_it_lies),
		cmocka_unit_test(observed_control_messages_decode_and_encode),
		cmocka_unit_test(observed_voice_packets_name_their_talker),
		cmocka_unit_test(the_tests_own_station_agrees_with_the_observed_packets),
		cmocka_unit_test(blocks_ahead_of_an_unknown_or_broken_one_are_kept),
		cmocka_unit_test(damaged_packets_are_never_read_past_their_end),
	};

	return test_main(tests, argc, argv);
}
