/* The marks in the IP headers of what the gateway sends, as the peers' kernel reports them. */
#include <poll.h>
#include <unistd.h>

#include "tests/e2e/harness/site.h"

union control {
	struct cmsghdr header;
	char space[CMSG_SPACE(sizeof(int))];
};

static void wait_readable(int fd)
{
	assert_int_equal(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, WAIT_LIMIT_MS), 1);
}

/* Of the datagram that waits, or is about to come. It is left for the peer to read. */
static int next_mark(int fd)
{
	union control control = { 0 };
	struct msghdr message = { .msg_control = &control, .msg_controllen = sizeof(control) };

	assert_int_equal(setsockopt(fd, IPPROTO_IP, IP_RECVTOS, &(int){ 1 }, sizeof(int)), 0);
	wait_readable(fd);
	assert_true(recvmsg(fd, &message, MSG_PEEK) >= 0);
	assert_int_equal(control.header.cmsg_type, IP_TOS);
	return *CMSG_DATA(&control.header) >> 2;
}

static void assert_marks(struct site *site, int sip, int floor, int speech, int radio)
{
	const char *invite;

	daemon_start(site->daemon);
	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	site->call = scripted_dialog_of(site->server, invite);
	media_peer_connect(site->media, invite);
	scripted_reply(site->server, invite, 200, .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	assert_int_equal(next_mark(site->server->fd), sip);
	assert_int_equal(next_mark(site->media->floor->fd), floor);
	radio_peer_wait_said(site->radio);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	assert_int_equal(next_mark(site->media->fd), speech);
	floor_peer_expect(site->media->floor, MCPT_RELEASE);

	floor_peer_taken(site->media->floor, DISPATCHER);
	media_peer_talk(site->media, voice_clip(4, 1000));
	WAIT_UNTIL(site->radio->keyed, "the transmitter");
	assert_int_equal(next_mark(site->radio->fd), radio);
}

E2E_TEST(by_default_speech_is_ef_and_signalling_cs5)
{
	assert_marks(site_new(), 40, 40, 46, 46);
}

E2E_TEST(each_mark_can_be_set)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "sip", "dscp = af31");
	daemon_set(site->daemon, "media", "dscp = voice-admit\nfloor-dscp = CS3");
	daemon_set(site->daemon, "link fire", "dscp = 7");
	assert_marks(site, 26, 24, 44, 7);
}

/* There is only one such loopback address, so the kernel chooses the port. */
static int open_ipv6(int type, unsigned int *port)
{
	struct sockaddr_in6 address = { .sin6_family = AF_INET6, .sin6_addr = in6addr_loopback };
	int fd = socket(AF_INET6, type | SOCK_CLOEXEC, 0);

	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address))) {
		print_message("this machine has no IPv6\n");
		skip();
	}
	getsockname(fd, (struct sockaddr *)&address, &(socklen_t){ sizeof(address) });
	*port = ntohs(address.sin6_port);
	assert_int_equal(setsockopt(fd, IPPROTO_IPV6, IPV6_RECVTCLASS, &(int){ 1 }, sizeof(int)),
			 0);
	return fd;
}

/* Of the gateway's first OPTIONS. */
static int ipv6_mark(int type)
{
	struct site *site = site_new();
	union control control = { 0 };
	struct msghdr message = { .msg_control = &control, .msg_controllen = sizeof(control) };
	unsigned int peer_port, gateway_port;
	int fd = open_ipv6(type, &peer_port);

	close(open_ipv6(SOCK_STREAM, &gateway_port));
	assert_true(type == SOCK_DGRAM || !listen(fd, 1));
	daemon_set(site->daemon, "sip", textf("listen = [::1]:%u\ndscp = af31", gateway_port));
	daemon_set(site->daemon, "mcptt county",
		   textf("next-hop = sip:[::1]:%u;transport=%s\noptions-interval = 5s", peer_port,
			 type == SOCK_DGRAM ? "udp" : "tcp"));
	daemon_start(site->daemon);
	wait_readable(fd);
	if (type == SOCK_DGRAM) {
		assert_true(recvmsg(fd, &message, 0) >= 0);
	} else {
		int connection = accept4(fd, NULL, NULL, SOCK_CLOEXEC);

		wait_readable(connection);
		assert_int_equal(getsockopt(connection, IPPROTO_IPV6, IPV6_2292PKTOPTIONS, &control,
					    &(socklen_t){ sizeof(control) }),
				 0);
		close(connection);
	}
	close(fd);
	assert_int_equal(control.header.cmsg_type, IPV6_TCLASS);
	return *(int *)CMSG_DATA(&control.header) >> 2;
}

E2E_TEST(sip_over_ipv6_is_marked_on_udp)
{
	assert_int_equal(ipv6_mark(SOCK_DGRAM), 26);
}

E2E_TEST(sip_over_ipv6_is_marked_on_tcp)
{
	assert_int_equal(ipv6_mark(SOCK_STREAM), 26);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(by_default_speech_is_ef_and_signalling_cs5),
		E2E(each_mark_can_be_set),
		E2E(sip_over_ipv6_is_marked_on_udp),
		E2E(sip_over_ipv6_is_marked_on_tcp),
	};

	return test_main(tests, argc, argv);
}
