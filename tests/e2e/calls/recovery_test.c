/* A peer that is late, slow, overloaded or forgetful must not cost an urgent call. */
#include <sys/socket.h>
#include <unistd.h>

#include "tests/e2e/harness/site.h"

static struct site *start_on_emergency_talkgroup(void)
{
	struct site *site = site_new();

	site_set_column(site, "Call Type", "emergency");
	daemon_start(site->daemon);
	return site;
}

static void expect_emergency_call(struct site *site, const struct wav_clip *said)
{
	const char *invite = scripted_expect(site->server, "INVITE");

	assert_marked(invite, RP_EMERGENCY, "true", "");
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
}

static void come_back_by_answering(const char *method)
{
	struct site *site = site_new();
	const char *late;

	daemon_set(site->daemon, "mcptt county", "affiliation = gateway\noptions-interval = 300ms");
	daemon_start(site->daemon);
	late = scripted_expect(site->server, method);
	site->server->silent = true;
	daemon_wait(site->daemon, "system.down");
	scripted_reply(site->server, late, 200);
	daemon_wait(site->daemon, "system.up");
	site->server->silent = false;
	assert_header(scripted_expect(site->server, method), "Expires", "4294967295");
}

E2E_TEST(a_peer_may_come_back_by_answering_a_publish)
{
	come_back_by_answering("PUBLISH");
}

E2E_TEST(a_peer_may_come_back_by_answering_a_subscribe)
{
	come_back_by_answering("SUBSCRIBE");
}

E2E_TEST(a_restart_between_two_options_is_found_by_the_subscription)
{
	struct site *site = site_new();
	const char *subscribe, *publish;

	daemon_set(site->daemon, "mcptt county", "affiliation = gateway\noptions-interval = 5s");
	daemon_start(site->daemon);
	subscribe = scripted_expect(site->server, "SUBSCRIBE");
	publish = scripted_expect(site->server, "PUBLISH");
	scripted_reply(site->server, subscribe, 200);
	scripted_reply(site->server, publish, 200);
	dialog_ask(scripted_dialog_of(site->server, subscribe), "NOTIFY", 200,
		   .type = "application/pidf+xml",
		   .headers = "Event: presence\r\nSubscription-State: active\r\n",
		   .body = "<presence><tuple id=\"" DAEMON_IDENTITY
			   "\"><status><affiliation/></status></tuple></presence>");
	daemon_wait(site->daemon, "affiliation.changed", "state=affiliated");
	scripted_reply(site->server, scripted_expect(site->server, "SUBSCRIBE"), 481);
	assert_header(scripted_expect(site->server, "PUBLISH"), "Expires", "4294967295");
	assert_int_equal(daemon_count(site->daemon, "system.down"), 0);
}

E2E_TEST(emergency_speech_outlives_a_503)
{
	struct site *site = start_on_emergency_talkgroup();
	const struct wav_clip *said = site_key(site);

	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 503);
	expect_emergency_call(site, said);
}

E2E_TEST(an_emergency_overtakes_a_call_that_is_slow_to_start)
{
	struct site *site = site_start();
	const struct wav_clip *said = site_key(site);
	const char *slow = scripted_expect(site->server, "INVITE");

	scripted_reply(site->server, slow, 180);
	site_operator(site, "emergency", "start");
	scripted_reply(site->server, scripted_expect(site->server, "CANCEL"), 200);
	scripted_reply(site->server, slow, 487);
	daemon_wait(site->daemon, "call.failed", "reason~more urgent");
	expect_emergency_call(site, said);
}

E2E_TEST(a_call_that_the_peer_has_forgotten_gives_way_to_its_new_one)
{
	struct site *site = site_start();

	site_radio_calls(site);
	site->server->forgetful = true;
	dialog_ask(scripted_dialog(site->server), "INVITE", 486,
		   .info = PREARRANGED(GROUP) EMERGENCY(true),
		   .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	daemon_wait(site->daemon, "call.ended", "reason~no longer knows");
	assert_marked(scripted_expect(site->server, "INVITE"), RP_EMERGENCY, "", "");
}

E2E_TEST(an_upgrade_that_is_not_answered_is_asked_for_in_a_new_call)
{
	struct site *site = site_new();

	site_set_column(site, "Call Type", "emergency");
	daemon_set(site->daemon, "priority", "answer-timeout = 2s");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	site_radio_talks(site);
	assert_marked(scripted_expect(site->server, "INVITE"), RP_EMERGENCY, "true", "");
	scripted_expect(site->server, "BYE");
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN);
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2");
}

/* Listens for the gateway's TCP connections, in the scripted server's place. */
static int serve_by_tcp(struct site *site)
{
	struct sockaddr_in address = world_address(site->server->host, SERVER_SIP_PORT);
	int listener = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	assert_int_equal(bind(listener, (struct sockaddr *)&address, sizeof(address)), 0);
	assert_int_equal(listen(listener, 1), 0);
	daemon_set(site->daemon, "priority", "answer-timeout = 3min");
	daemon_set(
		site->daemon, "mcptt county",
		textf("next-hop = sip:%s:%u;transport=tcp", site->server->host, SERVER_SIP_PORT));
	return listener;
}

/* Returns what has arrived on the connection once that holds a whole request of this method, or
 * NULL. */
static const char *peek_request(int fd, const char *method)
{
	static char text[16384];
	ssize_t length = recv(fd, text, sizeof(text) - 1, MSG_DONTWAIT | MSG_PEEK);
	const char *request;

	text[OSMO_MAX(length, 0)] = '\0';
	request = strstr(text, textf("%s sip:", method));
	return request && strstr(request, "</mcpttinfo>") ? request : NULL;
}

enum loss {
	BY_RESET,
	BY_CLOSE,
	BY_CLOSE_AFTER_100,
};

/* Takes the next connection, waits for a request on it, and ends the connection under that. */
static void lose_request(int listener, const char *method, enum loss loss)
{
	const char *request = NULL, *trying;
	char rest[4096];
	int fd = -1;

	WAIT_UNTIL((fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC)) >= 0, "a connection");
	WAIT_UNTIL((request = peek_request(fd, method)), "the request");
	trying = textf(
		"SIP/2.0 100 Trying\r\nVia: %s\r\nFrom: %s\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: %s\r\nContent-Length: 0\r\n\r\n",
		text_header(request, "Via"), text_header(request, "From"),
		text_header(request, "To"), text_header(request, "Call-ID"),
		text_header(request, "CSeq"));
	if (loss == BY_CLOSE_AFTER_100)
		assert_int_equal(write(fd, trying, strlen(trying)), strlen(trying));
	/* Closing a socket with unread data resets the connection. */
	while (loss != BY_RESET && recv(fd, rest, sizeof(rest), MSG_DONTWAIT) > 0)
		continue;
	close(fd);
}

E2E_TEST(a_connection_that_is_lost_under_an_emergency_invite_is_made_again)
{
	struct site *site = site_new();
	int listener = serve_by_tcp(site);

	site_set_column(site, "Call Type", "emergency");
	daemon_start(site->daemon);
	site_key(site);
	lose_request(listener, "INVITE", BY_RESET);
	lose_request(listener, "INVITE", BY_CLOSE_AFTER_100);
	lose_request(listener, "INVITE", BY_RESET);
	close(listener);
}

E2E_TEST(a_cancel_is_sent_again_when_its_connection_closes)
{
	struct site *site = site_new();
	int listener = serve_by_tcp(site);

	daemon_start(site->daemon);
	site_message(site, ABOUT(GROUP) EMERGENCY(true));
	site_operator(site, "emergency", "cancel");
	lose_request(listener, "MESSAGE", BY_CLOSE);
	daemon_wait(site->daemon, "priority.refused", "effect~tried again");
	lose_request(listener, "MESSAGE", BY_RESET);
	close(listener);
}

E2E_TEST(one_radios_refusal_does_not_end_the_groups_emergency)
{
	struct site *site = site_start();

	site_message(site, ABOUT(GROUP) EMERGENCY(true));
	radio_peer_wait_unkey(site->radio);
	site_key(site);
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 403,
		       .headers = "Warning: 399 mc.example.com \"119 not authorised\"\r\n");
	daemon_wait(site->daemon, "talk.denied");
	assert_string_equal(daemon_json_at(daemon_status(site->daemon), "talkgroups/0/meg"), "2");
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
}

E2E_TEST(an_offer_of_ours_that_the_ack_does_not_answer_ends_the_call)
{
	struct site *site = site_start();

	dialog_ask(scripted_dialog(site->server), "INVITE", 200, .info = PREARRANGED(GROUP));
	scripted_expect(site->server, "BYE");
	daemon_wait(site->daemon, "call.ended", "reason~SDP");
}

E2E_TEST(speech_that_the_peers_sdp_turns_away_is_logged)
{
	struct site *site = site_start();
	const char *sdp = media_peer_sdp(site->media, FLOOR_AT_ONCE),
		   *floor = strstr(sdp, "m=application");

	site_key(site);
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 200,
		       .sdp = textf("%.*sa=sendonly\r\n%s", (int)(floor - sdp), sdp, floor));
	daemon_wait(site->daemon, "talk.denied", "reason~takes no speech");
	radio_peer_wait_unkey(site->radio);
}

E2E_TEST(an_over_that_a_half_duplex_link_could_not_hear_is_logged)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "link fire", "duplex = half");
	daemon_start(site->daemon);
	media_peer_connect(site->media, site_invite(site, PREARRANGED(GROUP)));
	media_peer_talk(site->media, voice_clip(1, 3000));
	daemon_wait(site->daemon, "talk.started");
	radio_peer_talk(site->radio, 1234, 101, voice_clip(3, 2000));
	daemon_wait(site->daemon, "talk.denied", "radio=1234", "reason~while the link transmitted");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_peer_may_come_back_by_answering_a_publish),
		E2E(a_peer_may_come_back_by_answering_a_subscribe),
		E2E(a_restart_between_two_options_is_found_by_the_subscription),
		E2E(emergency_speech_outlives_a_503),
		E2E(an_emergency_overtakes_a_call_that_is_slow_to_start),
		E2E(a_call_that_the_peer_has_forgotten_gives_way_to_its_new_one),
		E2E(an_upgrade_that_is_not_answered_is_asked_for_in_a_new_call),
		E2E(a_connection_that_is_lost_under_an_emergency_invite_is_made_again),
		E2E(a_cancel_is_sent_again_when_its_connection_closes),
		E2E(one_radios_refusal_does_not_end_the_groups_emergency),
		E2E(an_offer_of_ours_that_the_ack_does_not_answer_ends_the_call),
		E2E(speech_that_the_peers_sdp_turns_away_is_logged),
		E2E(an_over_that_a_half_duplex_link_could_not_hear_is_logged),
	};

	return test_main(tests, argc, argv);
}
