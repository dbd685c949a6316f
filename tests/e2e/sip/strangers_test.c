/* The limits on what comes to the SIP port, and on where an SDP can aim media. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "sip/stack.h"
#include "tests/e2e/harness/alerting.h"

static const char *options_from(const char *host, const char *transport, int number)
{
	return textf("OPTIONS " DAEMON_IDENTITY " SIP/2.0\r\n"
		     "Via: SIP/2.0/%s %s;rport;branch=z9hG4bKo%d\r\nFrom: <sip:a@b>;tag=1\r\n"
		     "To: <" DAEMON_IDENTITY ">\r\nCall-ID: o%d\r\nCSeq: 1 OPTIONS\r\n"
		     "Content-Length: 0\r\n\r\n",
		     transport, host, number, number);
}

static int close_socket(const int *fd)
{
	return close(*fd);
}

static int connect_from(const struct site *site, const char *host, const char *text)
{
	struct sockaddr_in from = world_address(host, 0);
	int *fd = talloc(world, int);

	*fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	talloc_set_destructor(fd, (int (*)(int *))close_socket);
	assert_int_equal(bind(*fd, (struct sockaddr *)&from, sizeof(from)), 0);
	assert_int_equal(connect(*fd, (struct sockaddr *)&site->server->gateway, sizeof(from)), 0);
	send(*fd, text, strlen(text), MSG_NOSIGNAL);
	return *fd;
}

static const char *receive(int fd)
{
	char *text = talloc_zero_size(world, 4096);

	WAIT_UNTIL(recv(fd, text, 4095, MSG_DONTWAIT) > 0, "a response");
	return text;
}

static unsigned int count_closed(const int *fds, size_t count)
{
	unsigned int closed = 0;
	char octet;

	for (size_t i = 0; i < count; i++)
		closed += recv(fds[i], &octet, 1, MSG_DONTWAIT) >= 0 || errno != EAGAIN;
	return closed;
}

E2E_TEST(a_strangers_connections_are_told_why_and_closed)
{
	struct site *site = site_start();
	const char *stranger = world_new_host();
	int fds[3 * SIP_MAX_STRANGERS];

	assert_int_equal(text_status(receive(
				 connect_from(site, stranger, options_from(stranger, "TCP", 0)))),
			 403);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		fds[i] = connect_from(site, stranger, "INVITE sip:");
	assert_int_equal(
		text_status(receive(connect_from(site, site->server->host,
						 options_from(site->server->host, "TCP", 1)))),
		200);
	WAIT_UNTIL(count_closed(fds, ARRAY_SIZE(fds)) == ARRAY_SIZE(fds), "them all to be closed");
	daemon_wait(site->daemon, "sip.disconnected", textf("from~%s:", stranger),
		    "reason~not from a configured peer");
}

E2E_TEST(slow_senders_give_way_to_each_other_and_not_to_a_connection_in_use)
{
	struct site *site = site_start();
	const char *host = site->server->host, *again = options_from(host, "TCP", 2);
	int working = connect_from(site, host, options_from(host, "TCP", 1));
	int fds[SIP_MAX_CONNECTIONS + 20];

	assert_int_equal(text_status(receive(working)), 200);
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		fds[i] = connect_from(site, host, "MESSAGE " DAEMON_IDENTITY " SIP/2.0\r\nVia: ");
	WAIT_UNTIL(count_closed(fds, ARRAY_SIZE(fds)) >= 21, "the surplus to be closed");
	daemon_wait(site->daemon, "sip.disconnected", "reason~more than 64 connections");

	assert_int_equal(send(working, again, strlen(again), MSG_NOSIGNAL), strlen(again));
	assert_int_equal(text_status(receive(working)), 200);
	assert_int_equal(
		text_status(receive(connect_from(site, host, options_from(host, "TCP", 3)))), 200);
}

static void flood(const struct site *site, int fd, const char *host)
{
	static int number;

	for (int i = 0; i < 40; i++) {
		const char *request = options_from(host, "UDP", ++number);

		world_send(fd, request, strlen(request), site->server->gateway);
	}
}

E2E_TEST(a_peers_flood_is_refused_but_its_alert_and_its_emergency_call_are_not)
{
	struct site *site = site_new();
	const char *host = site->server->host, *refusal;
	int fd = world_udp(host, 25999);

	daemon_set(site->daemon, "sip", "max-request-rate = 10");
	daemon_start(site->daemon);
	flood(site, fd, host);
	while (text_status(refusal = receive(fd)) == 200)
		;
	assert_int_equal(text_status(refusal), 500);
	assert_header(refusal, "Retry-After", "1");
	daemon_wait(site->daemon, "sip.refused", "status=500", "reason~max-request-rate");

	flood(site, fd, host);
	site_message(site, ABOUT(GROUP) ALERT(true));
	daemon_wait(site->daemon, "alert.raised", "user=" DISPATCHER);
	flood(site, fd, host);
	site_invite(site, PREARRANGED(GROUP) EMERGENCY(true));
}

E2E_TEST(a_strangers_flood_draws_few_answers_and_a_stray_200_none)
{
	struct site *site = site_start();
	const char *stranger = world_new_host();
	int fd = world_udp(stranger, 5060), answers = 0;
	const char *stray =
		textf("SIP/2.0 200 OK\r\nVia: SIP/2.0/UDP %s:%u;branch=z9hG4bKs\r\n"
		      "From: <sip:a@b>;tag=1\r\nTo: <sip:c@d>;tag=2\r\nCall-ID: s\r\n"
		      "CSeq: 1 INVITE\r\nContact: <sip:%s>\r\nContent-Length: 0\r\n\r\n",
		      site->daemon->host, DAEMON_SIP_PORT, stranger);
	char text[4096] = "";

	world_send(fd, stray, strlen(stray), site->server->gateway);
	flood(site, fd, stranger);
	flood(site, fd, stranger);
	daemon_wait_status(site->daemon, "sip_refused=80");
	for (; recv(fd, text, sizeof(text) - 1, 0) > 0; answers++)
		assert_int_equal(text_status(text), 403);
	assert_in_range(answers, 20, 79);
}

E2E_TEST(a_stranger_cannot_write_to_standard_error_with_stun)
{
	static const uint8_t odd_stun[20] = { 0, 9 };
	struct site *site = site_start();

	world_send(world_udp(world_new_host(), 5060), odd_stun, sizeof(odd_stun),
		   site->server->gateway);
	dialog_ask(scripted_dialog(site->server), "OPTIONS", 200);
	assert_string_equal(child_err(site->daemon->child), "");
}

static void send_via(const struct site *site, int fd, const char *version, const char *via,
		     bool whole)
{
	static int number;
	const char *request =
		textf("OPTIONS " DAEMON_IDENTITY " %s\r\nVia: %s;branch=z9hG4bKv%d\r\n%s"
		      "To: <" DAEMON_IDENTITY ">\r\nCall-ID: v%d\r\nCSeq: 1 OPTIONS\r\n\r\n",
		      version, via, number, whole ? "From: <sip:a@b>;tag=1\r\n" : "", number);

	number++;
	world_send(fd, request, strlen(request), site->server->gateway);
}

E2E_TEST(a_response_goes_to_its_requests_source_whatever_the_via_names)
{
	struct site *site = site_start();
	const char *senders[] = { site->server->host, world_new_host() }, *other = world_new_host();
	const char *via = textf("SIP/2.0/UDP %s:25998;MADDR=%s;received=%s", other, other, other);
	int bystander = world_udp(other, 25998);
	char octet;

	for (int i = 0; i < 2; i++) {
		int fd = world_udp(senders[i], 25998);

		send_via(site, fd, "SIP/2.0", textf("%s;maddr=%s", via, other), true);
		send_via(site, fd, "SIP/2.0", textf("%s;received=%s", via, other), true);
		send_via(site, fd, "SIP/2.0", via, true);
		assert_int_equal(text_status(receive(fd)), i ? 403 : 200);

		/* sofia-sip answers these by itself. */
		send_via(site, fd, "SIP/2.0", via, false);
		assert_int_equal(text_status(receive(fd)), 400);
		send_via(site, fd, "SIP/2.0", textf("SIP/2.0/TCP %s:25998", other), false);
		assert_int_equal(text_status(receive(fd)), 400);
		send_via(site, fd, "SIP/3.0", via, true);
		assert_int_equal(text_status(receive(fd)), 505);
	}
	daemon_wait_status(site->daemon, "mcptt_dropped=10");
	assert_int_equal(recv(bystander, &octet, 1, 0), -1);
}

E2E_TEST(a_strangers_packets_neither_crowd_out_an_early_grant_nor_are_heard)
{
	struct site *site = site_new();
	const char *stranger = world_new_host(), *invite;
	int fd = world_udp(stranger, 25998);
	const struct wav_clip *said;

	daemon_set(site->daemon, "mcptt county", textf("media-networks = %s", site->media->host));
	daemon_start(site->daemon);
	said = site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	media_peer_connect(site->media, invite);
	for (int i = 0; i < 120; i++)
		world_send(fd, "noise", 5, site->media->floor->gateway);
	floor_peer_grant(site->media->floor);
	daemon_wait_status(site->daemon, "mcptt_dropped=120");
	site_accept(site, invite, FLOOR_IMPLICIT);
	site_hear_radio(site, said);

	floor_peer_taken(site->media->floor, DISPATCHER);
	site->media->fd = fd;
	media_peer_talk(site->media, voice_clip(4, 100));
	daemon_wait_status(site->daemon, "mcptt_dropped=125");
	assert_int_equal(site->radio->heard.count, 0);
}

static const char *sdp_at(struct site *site, const char *speech, const char *floor)
{
	return textf("v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nt=0 0\r\nm=audio 25190 RTP/AVP 96\r\n"
		     "c=IN IP4 %s\r\na=rtpmap:96 AMR-WB/16000\r\nm=application 25192 udp MCPTT\r\n"
		     "c=IN IP4 %s\r\n",
		     site->server->host, speech, floor);
}

E2E_TEST(an_offer_cannot_aim_media_away_from_the_systems_network)
{
	struct site *site = site_start();
	const char *near = site->media->host, *far = "127.1.0.1";

	assert_contains(dialog_ask(scripted_dialog(site->server), "INVITE", 488,
				   .info = PREARRANGED(GROUP), .sdp = sdp_at(site, far, near)),
			"127.1.0.1:25190, which is outside the media-networks of [mcptt county]");
	dialog_ask(scripted_dialog(site->server), "INVITE", 488, .info = PREARRANGED(GROUP),
		   .sdp = sdp_at(site, near, far));
	site_invite(site, PREARRANGED(GROUP));
	dialog_ask(site->call, "INVITE", 488, .sdp = sdp_at(site, far, near));
	dialog_ask(site->call, "UPDATE", 488, .sdp = sdp_at(site, near, far));
	site_radio_talks(site);
}

E2E_TEST(an_answer_outside_media_networks_fails_the_call_and_gets_no_speech)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "mcptt county",
		   textf("media-networks = 192.0.2.0/24, %s", site->server->host));
	daemon_start(site->daemon);
	site_key(site);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	daemon_wait(site->daemon, "call.failed", "reason~outside the media-networks");
	radio_peer_wait_said(site->radio);
	assert_int_equal(site->media->ssrc_heard, 0);

	daemon_set(site->daemon, "mcptt county", textf("media-networks = %s", site->media->host));
	assert_int_equal(child_wait(daemon_command(site->daemon, "reload")), 0);
	site_invite(site, PREARRANGED(GROUP));
}

static const char *nested(int depth)
{
	const char *text = ABOUT(GROUP);

	while (depth--)
		text = textf("<x>%s</x>", text);
	return text;
}

E2E_TEST(xml_may_be_32_elements_deep)
{
	struct site *site = site_start();

	dialog_ask(scripted_dialog(site->server), "MESSAGE", 200,
		   .info = textf(ABOUT(GROUP) "%s", nested(28)));
	assert_contains(dialog_ask(scripted_dialog(site->server), "MESSAGE", 400,
				   .info = textf(ABOUT(GROUP) "%s", nested(29))),
			"nested too deep");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_strangers_connections_are_told_why_and_closed),
		E2E(slow_senders_give_way_to_each_other_and_not_to_a_connection_in_use),
		E2E(a_peers_flood_is_refused_but_its_alert_and_its_emergency_call_are_not),
		E2E(a_strangers_flood_draws_few_answers_and_a_stray_200_none),
		E2E(a_stranger_cannot_write_to_standard_error_with_stun),
		E2E(a_response_goes_to_its_requests_source_whatever_the_via_names),
		E2E(a_strangers_packets_neither_crowd_out_an_early_grant_nor_are_heard),
		E2E(an_offer_cannot_aim_media_away_from_the_systems_network),
		E2E(an_answer_outside_media_networks_fails_the_call_and_gets_no_speech),
		E2E(xml_may_be_32_elements_deep),
	};

	return test_main(tests, argc, argv);
}
