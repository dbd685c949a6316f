/* Links on a network of the test's own, which it can take down and use for multicast. */
#include <errno.h>
#include <net/if.h>
#include <sched.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "tests/lmr/rig.h"

static bool isolated;

static void set_loopback(bool up)
{
	struct ifreq request = { .ifr_name = "lo", .ifr_flags = up ? IFF_UP | IFF_MULTICAST : 0 };
	int fd = socket(AF_INET, SOCK_DGRAM, 0);

	OSMO_ASSERT(isolated && !ioctl(fd, SIOCSIFFLAGS, &request));
	close(fd);
}

static void enter_namespace(void)
{
	isolated = !unshare(CLONE_NEWUSER | CLONE_NEWNET);
	if (isolated)
		set_loopback(true);
	else
		print_message("No network namespace: %s\n", strerror(errno));
}

/* Taking the address away takes its route with it. */
static void set_loopback_address(const char *host)
{
	struct ifreq request = { .ifr_name = "lo" };
	int fd = socket(AF_INET, SOCK_DGRAM, 0);
	struct osmo_sockaddr address;

	assert_int_equal(address_parse(&address, host), 0);
	request.ifr_addr = address.u.sa;
	OSMO_ASSERT(isolated && !ioctl(fd, SIOCSIFADDR, &request));
	close(fd);
}

TEST(an_unreachable_minute_gives_one_down_and_then_up)
{
	static const struct audio_frame silence;
	uint8_t packet[512];

	if (!isolated)
		skip();
	rig.config.local.u.sin.sin_addr.s_addr = htonl(INADDR_ANY);
	rig_open(LINK_RTP);
	assert_int_equal(rig.ups, 1);
	set_loopback_address("0.0.0.0");
	link_key(rig.link, &(struct link_talker){ 0 });
	for (int i = 0; i < 60; i++) {
		link_send(rig.link, &silence);
		assert_int_equal(rig.downs, 1);
		fake_clock_advance(1000);
	}
	link_unkey(rig.link);
	assert_int_equal(rig.ups, 1);
	assert_contains(rig.health_reason, strerror(ENETUNREACH));

	set_loopback_address("127.0.0.1");
	fake_clock_advance(5000);
	assert_true(rig.ups == 2 && rig.downs == 1);
	assert_false(rig_peer_has_mail());
	link_key(rig.link, &(struct link_talker){ 0 });
	link_send(rig.link, &silence);
	assert_int_equal(rig_receive(packet, sizeof(packet)), 172);
}

static void expect_usrp_unkey(void)
{
	uint8_t packet[512];

	for (int i = 0; i < 3; i++)
		assert_true(rig_receive(packet, sizeof(packet)) == 32 && packet[15] == 0);
}

TEST(an_unkey_that_finds_no_network_is_sent_when_there_is_one)
{
	if (!isolated)
		skip();
	rig.config.local.u.sin.sin_addr.s_addr = htonl(INADDR_ANY);
	rig.config.usrp.metadata = USRP_METADATA_NONE;
	set_loopback_address("0.0.0.0");
	rig_open(LINK_USRP);
	fake_clock_advance(300000);
	set_loopback_address("127.0.0.1");
	fake_clock_advance(1200);
	expect_usrp_unkey();

	link_key(rig.link, &(struct link_talker){ 0 });
	set_loopback_address("0.0.0.0");
	link_unkey(rig.link);
	fake_clock_advance(5000);
	set_loopback_address("127.0.0.1");
	assert_false(rig_peer_has_mail());
	fake_clock_advance(1200);
	expect_usrp_unkey();
}

static void open_group(void)
{
	if (!isolated)
		skip();
	assert_int_equal(address_parse(&rig.config.remote, "239.1.2.3:5004"), 0);
	assert_int_equal(address_parse(&rig.config.local, "127.0.0.1"), 0);
	rig_open(LINK_RTP);
}

TEST(our_own_multicast_packets_are_ignored)
{
	open_group();
	link_key(rig.link, &(struct link_talker){ 0 });
	for (unsigned int i = 0; i < 20; i++) {
		struct audio_frame frame = speech_sine_frame(700, 8000, i);

		link_send(rig.link, &frame);
		rig_deliver();
		fake_clock_advance(AUDIO_FRAME_MS);
		assert_false(link_is_busy(rig.link));
	}
	assert_int_equal(rig.drops + rig.downs, 0);
}

TEST(of_two_multicast_senders_the_first_is_heard_and_then_the_second)
{
	struct osmo_sockaddr address;
	int second;

	open_group();
	second = rig_socket("127.0.0.2", &address);
	for (unsigned int i = 0; i < 50; i++) {
		if (i < 20)
			rig_rtp(rig.peer, i ? 0 : 0x80, 1, i, i * 160, 0x80, 160);
		if (i >= 5)
			rig_rtp(second, 0, 2, 900 + i, i * 160, 0x00, 160);
		fake_clock_advance(AUDIO_FRAME_MS);
	}
	close(second);
	assert_int_equal(rig.keys, 2);
	assert_in_range(rig.count, 45, 50);
	for (size_t i = 0; i < rig.count; i++)
		assert_int_equal(rig.heard[i].samples[0], i < 20 ? 32124 : -32124);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_unreachable_minute_gives_one_down_and_then_up),
		RIG_TEST(an_unkey_that_finds_no_network_is_sent_when_there_is_one),
		RIG_TEST(our_own_multicast_packets_are_ignored),
		RIG_TEST(of_two_multicast_senders_the_first_is_heard_and_then_the_second),
	};

	fake_clock_start();
	enter_namespace();
	return test_main(tests, argc, argv);
}
