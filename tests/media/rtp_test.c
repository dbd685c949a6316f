/* The RTP header, and putting packets back in order. */
#include "media/rtp/rtp.h"

#include <errno.h>
#include <stdlib.h>

#include "media/rtp/reorder.h"
#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define WAIT_MS 60
#define FULL_HEADER "b1e00001 00000140 33333333 44444444 bede0001 55555555 aabb 0002"

static uint8_t wire[2048];
static struct rtp_packet got;
static unsigned int delivered, lost_total, streams, last;

static int decode(const char *hex)
{
	return rtp_decode(&got, wire, test_from_hex(wire, sizeof(wire), hex));
}

TEST(sources_extension_and_padding_are_not_payload)
{
	assert_int_equal(decode(FULL_HEADER), 0);
	assert_true(got.marker && got.payload_type == 96 && got.sequence == 1);
	assert_true(got.timestamp == 320 && got.ssrc == 0x33333333 && got.length == 2);
	assert_memory_equal(got.payload, "\xaa\xbb", 2);
}

TEST(what_is_not_rtp_is_told_apart)
{
	assert_int_equal(decode("40600001 00000140 33333333"), -EBADMSG);
	assert_int_equal(decode("80600001 00000140 333333"), -EBADMSG);
	assert_int_equal(decode("90600001 00000140 33333333 bede0001"), -EBADMSG);
	assert_int_equal(decode("a0600001 00000140 33333333 0003"), -EBADMSG);
	assert_int_equal(decode("80c90001 33333333"), -ENOMSG);
	assert_int_equal(decode("80600001 00000140 33333333"), 0);
	assert_int_equal(rtp_decode(&got, wire, 12 + RTP_MAX_PAYLOAD + 1), -EMSGSIZE);
}

TEST(a_damaged_packets_payload_stays_inside_it)
{
	random_seed(1);
	for (int i = 0; i < 20000; i++) {
		size_t length = test_from_hex(wire, sizeof(wire), FULL_HEADER);
		uint8_t *bad = mutate(wire, &length);

		if (!rtp_decode(&got, bad, length))
			assert_true(got.payload >= bad + 12 &&
				    got.payload + got.length <= bad + length);
		free(bad);
	}
}

/* The timestamp holds the packet's true place in the stream. */
static void on_packet(void *user, const struct rtp_packet *packet, unsigned int lost, bool fresh)
{
	(void)user;
	if (!fresh)
		assert_int_equal(packet->timestamp, last + 1 + lost);
	assert_int_equal(*packet->payload, (uint8_t)packet->timestamp);
	last = packet->timestamp;
	delivered++;
	lost_total += lost;
	streams += fresh;
}

static struct rtp_reorder *start(void)
{
	delivered = lost_total = streams = 0;
	return rtp_reorder_new(NULL, WAIT_MS, on_packet, NULL);
}

static void push(struct rtp_reorder *reorder, unsigned int place)
{
	uint8_t octet = place;

	rtp_reorder_push(reorder,
			 &(struct rtp_packet){ !place, 0, 65500 + place, place, 1, &octet, 1 });
}

TEST(only_packets_behind_a_gap_wait)
{
	struct rtp_reorder *reorder = start();

	push(reorder, 0);
	push(reorder, 2);
	assert_int_equal(delivered, 1);
	push(reorder, 1);
	assert_int_equal(delivered, 3);
	push(reorder, 5);
	push(reorder, 100);
	assert_true(delivered == 5 && lost_total == 96);
	push(reorder, 102);
	rtp_reorder_finish(reorder);
	assert_true(delivered == 6 && streams == 1);
	talloc_free(reorder);
}

TEST(a_clump_that_comes_twice_plays_once)
{
	struct rtp_reorder *reorder = start();

	for (unsigned int i = 0; i < 60; i++)
		push(reorder, i % 30);
	fake_clock_advance(WAIT_MS);
	assert_true(delivered == 30 && streams == 1);
	talloc_free(reorder);
}

TEST(a_sender_that_starts_again_a_little_lower_is_soon_followed)
{
	struct rtp_reorder *reorder = start();

	for (unsigned int i = 0; i < 100; i++) {
		push(reorder, i % 50);
		fake_clock_advance(20);
	}
	assert_int_equal(streams, 2);
	assert_in_range(delivered, 90, 100);
	talloc_free(reorder);
}

TEST(a_packet_less_late_than_the_wait_is_never_given_up)
{
	for (unsigned int seed = 0; seed < 100; seed++) {
		struct rtp_reorder *reorder = start();
		unsigned int arrives_ms[100], sent = 0;

		random_seed(seed);
		for (unsigned int i = 0; i < 100; i++) {
			arrives_ms[i] =
				random_below(6) ? i * 20 + random_below(WAIT_MS) : UINT32_MAX;
			sent += arrives_ms[i] != UINT32_MAX;
		}
		for (unsigned int ms = 0; ms < 2300; ms++) {
			for (unsigned int i = 0; i < 100; i++) {
				if (arrives_ms[i] == ms)
					push(reorder, i);
			}
			fake_clock_advance(1);
		}
		assert_int_equal(delivered, sent);
		assert_int_equal(streams, 1);
		talloc_free(reorder);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sources_extension_and_padding_are_not_payload),
		cmocka_unit_test(what_is_not_rtp_is_told_apart),
		cmocka_unit_test(a_damaged_packets_payload_stays_inside_it),
		cmocka_unit_test(only_packets_behind_a_gap_wait),
		cmocka_unit_test(a_clump_that_comes_twice_plays_once),
		cmocka_unit_test(a_sender_that_starts_again_a_little_lower_is_soon_followed),
		cmocka_unit_test(a_packet_less_late_than_the_wait_is_never_given_up),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
