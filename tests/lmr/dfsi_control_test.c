/* The DFSI control service, on the fake clock. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lmr/dfsi/control.h"
#include "state/clock.h"
#include "tests/support/test.h"

#define CONNECT(tag) "0001" tag "c3b6112233440505 "
#define ACCEPT(tag) "02010001" tag "000301C357"

static struct link_config config;
static struct dfsi_control *control;
static struct {
	char sent[4096];
	int send_error;
	unsigned int ups, downs, blocks;
	uint16_t voice_port;
	char reason[160];
} seen;

static int on_send(void *user, const uint8_t *data, size_t length)
{
	size_t used = strlen(seen.sent);

	(void)user;
	snprintf(seen.sent + used, sizeof(seen.sent) - used, "%s ",
		 osmo_hexdump_nospc(data, (int)length));
	return seen.send_error;
}

static void on_up(void *user, uint16_t voice_port, const char *reason)
{
	(void)user;
	seen.ups++;
	seen.voice_port = voice_port;
	OSMO_STRLCPY_ARRAY(seen.reason, reason);
}

static void on_down(void *user, const char *reason)
{
	(void)user;
	seen.downs++;
	OSMO_STRLCPY_ARRAY(seen.reason, reason);
}

static void on_block(void *user, const uint8_t *body, size_t length)
{
	(void)user;
	assert_string_equal(osmo_hexdump_nospc(body, (int)length), "aabb");
	seen.blocks++;
}

static int set_up(void **state)
{
	static const struct dfsi_control_events events = { on_send, on_up, on_down, on_block };

	(void)state;
	memset(&seen, 0, sizeof(seen));
	config = (struct link_config){ .dfsi = { .heartbeat_ms = 5000,
						 .missed_heartbeats = 2,
						 .retry_ms = 500,
						 .attempts = 3,
						 .reconnect_ms = 1000 } };
	address_parse(&config.remote, "127.0.0.1:50006");
	control = dfsi_control_new(NULL, &config, 50102, 0x11223344, &events, NULL);
	fake_clock_advance(0);
	return 0;
}

static int tear_down(void **state)
{
	(void)state;
	return talloc_free(control) || osmo_timers_check();
}

#define assert_sent(hex)                             \
	do {                                         \
		assert_string_equal(seen.sent, hex); \
		*seen.sent = '\0';                   \
	} while (0)

static const char *take(const char *hex)
{
	const char *why;
	uint8_t data[64];

	return dfsi_control_take(control, data, test_from_hex(data, sizeof(data), hex), &why)
		       ? why
		       : NULL;
}

static void come_up(void)
{
	assert_sent(CONNECT("01"));
	assert_null(take(ACCEPT("01")));
	assert_true(seen.ups == 1 && seen.voice_port == 50007);
}

TEST(connect_is_tried_three_times_and_then_again_with_one_down)
{
	fake_clock_advance(1499);
	assert_sent(CONNECT("01") CONNECT("01") CONNECT("01"));
	assert_int_equal(seen.downs, 0);
	fake_clock_advance(1);
	assert_string_equal(seen.reason, "127.0.0.1:50006 did not answer connect");
	fake_clock_advance(3500);
	assert_sent(CONNECT("02") CONNECT("02") CONNECT("02") CONNECT("03"));
	take(ACCEPT("02"));
	assert_int_equal(seen.ups, 0);
	take(ACCEPT("03"));
	take(ACCEPT("03"));
	assert_true(seen.ups == 1 && seen.downs == 1);
}

TEST(another_host_is_named_once_and_never_disconnected)
{
	fake_clock_advance(2500);
	*seen.sent = '\0';
	take("02010001020200");
	assert_contains(seen.reason, "connected to another host");
	fake_clock_advance(1000);
	take("02010001030200");
	assert_int_equal(seen.downs, 2);
	fake_clock_advance(1000);
	take("02010001045500");
	assert_true(seen.downs == 3 && !seen.ups);
	dfsi_control_disconnect(control);
	assert_sent(CONNECT("03") CONNECT("04"));
}

TEST(early_and_padded_heartbeats_keep_the_link_up)
{
	come_up();
	for (int i = 0; i < 5; i++) {
		fake_clock_advance(4000);
		assert_null(take(i % 2 ? "0101" : "010100"));
	}
	assert_sent("0101 0101 0101 0101 ");
	assert_int_equal(seen.downs, 0);
}

TEST(two_missed_heartbeats_lose_the_link_and_it_comes_back)
{
	come_up();
	fake_clock_advance(12499);
	assert_int_equal(seen.downs, 0);
	fake_clock_advance(1);
	assert_string_equal(seen.reason, "2 heartbeats from 127.0.0.1:50006 were missed");
	fake_clock_advance(3500);
	take(ACCEPT("03"));
	assert_true(seen.ups == 2 && seen.downs == 1);
}

TEST(the_channel_is_selected_before_the_link_is_up)
{
	config.dfsi.channel = 1;
	take(ACCEPT("01"));
	fake_clock_advance(500);
	assert_sent(CONNECT("01") "0501020101 0501020101 ");
	assert_int_equal(seen.ups, 0);
	take("02010501020000");
	assert_int_equal(seen.ups, 1);
}

TEST(a_channel_that_is_refused_or_unanswered_frees_the_station)
{
	config.dfsi.channel = 3;
	config.dfsi.transmit_channel = 4;
	take(ACCEPT("01"));
	take("02010501020600");
	assert_sent(CONNECT("01") "0501020304 090103 ");
	assert_contains(seen.reason, "refused the channel selection: bad parameters");
	fake_clock_advance(1000);
	take(ACCEPT("04"));
	fake_clock_advance(1500);
	assert_sent(CONNECT("04") "0501050304 0501050304 0501050304 090106 ");
	assert_true(seen.downs == 1 && !seen.ups);
}

TEST(a_minute_without_a_route_is_one_outage)
{
	come_up();
	seen.send_error = -ENETUNREACH;
	fake_clock_advance(65000);
	assert_contains(seen.reason, "cannot send to 127.0.0.1:50006: Network is unreachable");
	seen.send_error = 0;
	*seen.sent = '\0';
	fake_clock_advance(1000);
	assert_sent(CONNECT("3e"));
	take(ACCEPT("3e"));
	assert_true(seen.ups == 2 && seen.downs == 1);
}

TEST(the_stations_requests_are_answered)
{
	come_up();
	assert_null(take("030121 AABB"));
	assert_non_null(take("040122 90"));
	assert_non_null(take("0A0123"));
	assert_non_null(take("030224 AABB"));
	assert_non_null(take("03"));
	assert_sent("02010301210000 02010401220300 02010a01230500 02010302240400 ");
	assert_true(seen.blocks == 1 && !seen.downs);
	assert_null(take("090125"));
	assert_contains(seen.reason, "disconnected");
	fake_clock_advance(1000);
	assert_sent("02010901250000 " CONNECT("02"));
}

TEST(neither_a_block_nor_disconnect_needs_an_answer)
{
	come_up();
	dfsi_control_send_block(control, (const uint8_t[]){ 0xcc }, 1);
	fake_clock_advance(4000);
	dfsi_control_disconnect(control);
	fake_clock_advance(20000);
	assert_sent("030102cc 090103 ");
	assert_int_equal(seen.downs, 0);
}

#define CONTROL_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CONTROL_TEST(connect_is_tried_three_times_and_then_again_with_one_down),
		CONTROL_TEST(another_host_is_named_once_and_never_disconnected),
		CONTROL_TEST(early_and_padded_heartbeats_keep_the_link_up),
		CONTROL_TEST(two_missed_heartbeats_lose_the_link_and_it_comes_back),
		CONTROL_TEST(the_channel_is_selected_before_the_link_is_up),
		CONTROL_TEST(a_channel_that_is_refused_or_unanswered_frees_the_station),
		CONTROL_TEST(a_minute_without_a_route_is_one_outage),
		CONTROL_TEST(the_stations_requests_are_answered),
		CONTROL_TEST(neither_a_block_nor_disconnect_needs_an_answer),
	};

	fake_clock_start();
	return test_main(tests, argc, argv);
}
