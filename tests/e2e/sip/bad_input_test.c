/* Malformed and foreign input gets its refusal, and a call that is up does not notice. */
#include <string.h>
#include <unistd.h>

#include "tests/e2e/harness/site.h"

#define GROUP_2 "sip:fire-2@mc.example.com"
#define MULTIPART "multipart/mixed;boundary=b1"
#define GARBAGE_PER_PORT 40

/* Talkgroup 101 is in a call, in which a radio is talking. Talkgroup 102 is idle. */
static struct site *start_talking(const struct wav_clip *said)
{
	struct site *site = site_new();

	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n101," GROUP "\n102," GROUP_2 "\n");
	daemon_start(site->daemon);
	radio_peer_talk(site->radio, 1234, 101, said);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	return site;
}

static void assert_undisturbed(struct site *site, const struct wav_clip *said)
{
	site_hear_radio(site, said);
	site_user_talks(site, DISPATCHER);
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=up", "talkgroups/0/meg=1",
			   "talkgroups/1/call=null", "talkgroups/1/meg=1");
	assert_int_equal(daemon_count(site->daemon, "call.started"), 1);
}

#define refused(site, status, ...) \
	dialog_ask(scripted_dialog((site)->server), "INVITE", status, __VA_ARGS__)

static void assert_warning(const char *response, const char *number)
{
	assert_contains(text_header(response, "Warning"), "399 ");
	assert_contains(text_header(response, "Warning"), textf(" \"%s ", number));
}

static const char *sdp_with(const struct site *site, const char *media)
{
	return textf("v=0\r\no=- 1 1 IN IP4 %s\r\ns=-\r\nc=IN IP4 %s\r\nt=0 0\r\n%s\r\n",
		     site->media->host, site->media->host, media);
}

E2E_TEST(malformed_bodies_are_refused)
{
	static const char nul_in_headers[] =
		"--b1\r\nContent-\0Type: application/sdp\r\n\r\nv=0\r\n--b1--\r\n";
	const struct wav_clip *said = voice_clip(3, 1000);
	struct site *site = start_talking(said);
	const char *sdp = media_peer_sdp(site->media, FLOOR_PLAIN);

	refused(site, 400, .info = PREARRANGED(GROUP_2),
		.sdp = sdp_with(site, "m=audio 25190 RTP/AVP 96 \xc3\xa9\xff"));
	refused(site, 400, .info = PREARRANGED(GROUP_2),
		.sdp = sdp_with(site, "m=application 25192 udp \xffMCPTT"));
	refused(site, 400, .type = MULTIPART, .body = "--b1--\r\n");
	refused(site, 400, .type = MULTIPART, .body = "--b1--");
	refused(site, 400, .type = "multipart/mixed", .body = "--b1\r\n\r\nx\r\n--b1--\r\n");
	refused(site, 400, .type = MULTIPART, .body = nul_in_headers,
		.length = sizeof(nul_in_headers) - 1);
	refused(site, 400, .sdp = sdp, .info = PREARRANGED(GROUP_2) "<unclosed>");
	refused(site, 400, .sdp = sdp, .info = PREARRANGED(GROUP_2) EMERGENCY(perhaps));
	refused(site, 400, .sdp = sdp);
	dialog_ask(scripted_dialog(site->server), "MESSAGE", 400, .type = INFO_TYPE,
		   .body = "<!DOCTYPE mcpttinfo [<!ENTITY yes \"true\">]>"
			   "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\"><mcptt-Params>" ABOUT(
				   GROUP) "<emergency-ind>&yes;</emergency-ind>"
					  "</mcptt-Params></mcpttinfo>");
	dialog_ask(site->call, "INVITE", 400, .type = MULTIPART, .body = "--b1--\r\n");
	dialog_ask(site->call, "INFO", 400, .info = "<unclosed>");
	assert_undisturbed(site, said);
}

E2E_TEST(requests_that_cannot_be_served_get_the_standards_answers)
{
	const struct wav_clip *said = voice_clip(3, 1000);
	struct site *site = start_talking(said);
	const char *sdp = media_peer_sdp(site->media, FLOOR_PLAIN);
	const char *g711 = sdp_with(site, "m=audio 25190 RTP/AVP 0");
	const char *no_focus = textf("<sip:user@%s:%u>", site->server->host, SERVER_SIP_PORT);

	assert_warning(
		refused(site, 403, .sdp = sdp, .info = PREARRANGED(GROUP), .contact = no_focus),
		"104");
	assert_warning(
		refused(site, 404, .sdp = sdp, .info = PREARRANGED("sip:nobody@mc.example.com")),
		"113");
	assert_warning(refused(site, 403, .sdp = sdp,
			       .info = "<session-type>private</session-type>" ABOUT(GROUP_2)),
		       "100");
	assert_warning(
		refused(site, 403, .sdp = sdp, .info = "<mcptt-request-uri type=\"Encrypted\"/>"),
		"140");
	assert_header(refused(site, 420, .sdp = sdp, .info = PREARRANGED(GROUP_2),
			      .headers = "Require: teleport\r\n"),
		      "Unsupported", "teleport");
	refused(site, 488, .sdp = g711, .info = PREARRANGED(GROUP));
	dialog_ask(site->call, "INVITE", 488, .sdp = g711);
	dialog_ask(site->call, "INFO", 469, .headers = "Info-Package: other\r\n");
	dialog_ask(scripted_dialog(site->server), "MESSAGE", 415, .type = "text/plain",
		   .body = "hello");
	assert_contains(
		text_header(dialog_ask(scripted_dialog(site->server), "REGISTER", 405), "Allow"),
		"INVITE");
	assert_undisturbed(site, said);
}

/* These would replace the call if they were good. */
E2E_TEST(a_refused_invite_for_the_same_group_does_not_end_its_call)
{
	const struct wav_clip *said = voice_clip(3, 1000);
	struct site *site = start_talking(said);
	const char *focus =
		textf("<sip:session-2@%s:%u>;isfocus", site->server->host, SERVER_SIP_PORT);

	refused(site, 422, .sdp = media_peer_sdp(site->media, FLOOR_PLAIN),
		.info = PREARRANGED(GROUP), .contact = focus,
		.headers = "Supported: timer\r\nSession-Expires: 30\r\n");
	refused(site, 488, .info = PREARRANGED(GROUP), .contact = focus,
		.sdp = sdp_with(site, "m=audio 25190 RTP/AVP 96\r\nc=IN IP6 ::1\r\n"
				      "a=rtpmap:96 AMR-WB/16000"));
	assert_undisturbed(site, said);
}

E2E_TEST(a_source_that_is_no_configured_peer_is_refused)
{
	const struct wav_clip *said = voice_clip(3, 1000);
	struct site *site = start_talking(said);
	struct scripted *stranger = scripted_new(site->daemon->host);
	struct scripted_dialog stolen = *site->call;
	struct floor_peer *false_floor = floor_peer_new(stranger->host);

	dialog_ask(scripted_dialog(stranger), "INVITE", 403,
		   .info = PREARRANGED(GROUP_2) EMERGENCY(true),
		   .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	dialog_ask(scripted_dialog(stranger), "MESSAGE", 403, .info = ABOUT(GROUP) EMERGENCY(true));
	stolen.peer = stranger;
	dialog_ask(&stolen, "BYE", 403);
	daemon_wait(site->daemon, "sip.refused", "status=403", textf("from~%s:", stranger->host));
	false_floor->gateway = site->media->floor->gateway;
	floor_peer_send(false_floor, MCPT_REVOKE, "02020004");
	daemon_wait(site->daemon, "packet.dropped", textf("from~%s:", stranger->host));
	world_send(stranger->fd, (uint8_t[32]){ 'U', 'S', 'R', 'P' }, 32, site->radio->gateway);
	daemon_wait(site->daemon, "packet.dropped", "link=fire", textf("from~%s:", stranger->host));
	assert_undisturbed(site, said);
}

static void send_garbage(int fd, struct sockaddr_in to)
{
	for (int i = 0; i < GARBAGE_PER_PORT; i++) {
		uint8_t data[300];

		for (size_t j = 0; j < sizeof(data); j++)
			data[j] = random_below(256);
		/* Neither RTP's version nor white space, which SIP takes for a keep-alive. */
		data[0] = 'a' + random_below(26);
		world_send(fd, data, 8 + random_below(sizeof(data) - 8), to);
		world_step();
	}
}

E2E_TEST(garbage_on_every_port_is_counted_and_little_of_it_logged)
{
	const struct wav_clip *said = voice_clip(3, 1000);
	struct site *site = start_talking(said);

	random_seed(1);
	send_garbage(site->radio->fd, site->radio->gateway);
	daemon_wait_status(site->daemon, textf("links/0/dropped=%d", GARBAGE_PER_PORT));
	send_garbage(site->media->fd, site->media->gateway);
	send_garbage(site->media->floor->fd, site->media->floor->gateway);
	daemon_wait_status(site->daemon, textf("mcptt_dropped=%d", 2 * GARBAGE_PER_PORT));
	send_garbage(site->server->fd, site->server->gateway);
	daemon_wait_status(site->daemon, textf("mcptt_dropped=%d", 3 * GARBAGE_PER_PORT));
	assert_undisturbed(site, said);
	daemon_stop(site->daemon);
	assert_in_range(daemon_count(site->daemon, "packet.dropped"), 2, GARBAGE_PER_PORT);
}

static int connect_and_send(const struct site *site, const char *text)
{
	struct sockaddr_in from = world_address(site->server->host, 0);
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

	assert_int_equal(bind(fd, (struct sockaddr *)&from, sizeof(from)), 0);
	assert_int_equal(connect(fd, (struct sockaddr *)&site->server->gateway, sizeof(from)), 0);
	assert_int_equal(send(fd, text, strlen(text), MSG_NOSIGNAL), strlen(text));
	return fd;
}

E2E_TEST(garbage_and_half_a_request_over_tcp_hold_nothing_up)
{
	const struct wav_clip *said = voice_clip(3, 1000);
	struct site *site = start_talking(said);
	int stalled = connect_and_send(
		site, "MESSAGE sip:iwf@lmr.example.org SIP/2.0\r\nContent-Length: 900\r\n\r\n<");

	close(connect_and_send(site, "\x01\xff not SIP\r\n\r\n"));
	close(connect_and_send(site, "INVITE sip:iwf@lmr.example.org SIP/2.0\r\nVia: "));
	assert_undisturbed(site, said);
	daemon_stop(site->daemon);
	close(stalled);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Status-Code=400", "sip.Status-Code=403", "sip.Status-Code=420",
			       "sip.Status-Code=488");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(malformed_bodies_are_refused),
		E2E(requests_that_cannot_be_served_get_the_standards_answers),
		E2E(a_refused_invite_for_the_same_group_does_not_end_its_call),
		E2E(a_source_that_is_no_configured_peer_is_refused),
		E2E(garbage_on_every_port_is_counted_and_little_of_it_logged),
		E2E(garbage_and_half_a_request_over_tcp_hold_nothing_up),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
