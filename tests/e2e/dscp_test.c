/* The marks in the IP headers of what the gateway sends, as the peers' kernel reports them. */
#include <poll.h>

#include "tests/e2e/harness/site.h"

/* Of the datagram that waits, or is about to come. It is left for the peer to read. */
static int next_mark(int fd)
{
	union {
		struct cmsghdr header;
		char space[CMSG_SPACE(sizeof(int))];
	} control = { 0 };
	struct msghdr message = { .msg_control = &control, .msg_controllen = sizeof(control) };

	assert_int_equal(setsockopt(fd, IPPROTO_IP, IP_RECVTOS, &(int){ 1 }, sizeof(int)), 0);
	assert_int_equal(poll(&(struct pollfd){ fd, POLLIN, 0 }, 1, WAIT_LIMIT_MS), 1);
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

int main(void)
{
	const struct CMUnitTest tests[] = {
		E2E(by_default_speech_is_ef_and_signalling_cs5),
		E2E(each_mark_can_be_set),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
