/* How the gateway knows that a call and a peer are alive: RFC 4028 timers, and OPTIONS. */
#include "tests/e2e/harness/site.h"

#define TIMER(value) "Require: timer\r\nSession-Expires: " value "\r\n"

/* An imminent peril call whose 200 has these headers. */
static struct site *start_timed_call(const char *headers)
{
	struct site *site = site_start();

	site_operator(site, "peril", "start");
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN, .headers = headers);
	return site;
}

E2E_TEST(a_refresh_has_the_groups_priority_and_no_old_indicator)
{
	struct site *site = start_timed_call(TIMER("4;refresher=uac"));
	const char *refresh = scripted_expect(site->server, "INVITE");

	assert_marked(refresh, RP_PERIL, "", "");
	assert_contains(text_header(refresh, "Session-Expires"), "refresher=uac");
	assert_lacks(text_sdp(refresh), "mc_implicit_request");
	site_message(site, ABOUT(GROUP) PERIL(false));
	site_accept(site, refresh, FLOOR_PLAIN, .headers = TIMER("4;refresher=uac"));
	refresh = scripted_expect(site->server, "INVITE");
	assert_marked(refresh, RP_NORMAL, "", "");
	site_accept(site, refresh, FLOOR_PLAIN, .headers = TIMER("1800;refresher=uac"),
		    .info = EMERGENCY(true));
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "talkgroups/0/call_state=up");
}

E2E_TEST(a_session_that_the_peer_does_not_refresh_expires)
{
	struct site *site = start_timed_call(TIMER("2;refresher=uas"));
	const char *bye = scripted_expect(site->server, "BYE");

	daemon_wait(site->daemon, "call.ended", "reason~expired");
	/* No refresh has come. The next INVITE joins the group again, since it is still in peril.
	 */
	assert_string_not_equal(text_header(scripted_expect(site->server, "INVITE"), "Call-ID"),
				text_header(bye, "Call-ID"));
}

E2E_TEST(a_session_whose_refresh_is_not_answered_expires)
{
	struct site *site = start_timed_call(TIMER("2;refresher=uac"));
	const char *refresh = scripted_expect(site->server, "INVITE");

	scripted_expect(site->server, "BYE");
	scripted_reply(site->server, refresh, 487);
	daemon_wait(site->daemon, "call.ended", "reason~expired");
}

E2E_TEST(a_422_raises_our_interval)
{
	struct site *site = site_start();
	const struct wav_clip *said = site_key(site);
	const char *first = scripted_expect(site->server, "INVITE"), *second;

	scripted_reply(site->server, first, 422, .headers = "Min-SE: 3600\r\n");
	second = scripted_expect(site->server, "INVITE");
	assert_header(second, "Session-Expires", "3600");
	assert_header(second, "Min-SE", "3600");
	assert_header(second, "Call-ID", text_header(first, "Call-ID"));
	assert_header(second, "To", text_header(first, "To"));
	site_accept(site, second, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
}

E2E_TEST(too_short_an_interval_draws_422_and_a_good_one_is_agreed)
{
	struct site *site = site_start();
	const char *answer =
		dialog_ask(scripted_dialog(site->server), "INVITE", 422, .info = PREARRANGED(GROUP),
			   .sdp = media_peer_sdp(site->media, FLOOR_PLAIN),
			   .headers = "Supported: timer\r\nSession-Expires: 30\r\n");

	assert_header(answer, "Min-SE", "90");
	answer = site_invite(site, PREARRANGED(GROUP));
	assert_header(answer, "Session-Expires", "1800;refresher=uas");
	assert_header(answer, "Require", "timer");
	answer =
		dialog_ask(site->call, "UPDATE", 200,
			   .headers = "Supported: timer\r\nSession-Expires: 600;refresher=uac\r\n");
	assert_header(answer, "Session-Expires", "600;refresher=uac");
}

E2E_TEST(options_are_answered_in_and_out_of_a_call)
{
	struct site *site = site_start();
	const char *answer = dialog_ask(scripted_dialog(site->server), "OPTIONS", 200);

	assert_contains(text_header(answer, "Allow"), "UPDATE");
	assert_contains(text_header(answer, "Accept"), "application/sdp");
	site_invite(site, PREARRANGED(GROUP));
	dialog_ask(site->call, "OPTIONS", 200);
}

E2E_TEST(a_silent_peer_is_down_and_on_its_return_the_call_is_checked)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "mcptt county", "options-interval = 500ms");
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "system.up", "system=county");
	site_invite(site, PREARRANGED(GROUP));
	site->server->silent = true;
	daemon_wait(site->daemon, "system.down", "system=county", "level=error");
	daemon_wait_status(site->daemon, "systems/0/state=down");
	site->server->forgetful = true;
	site->server->silent = false;
	daemon_wait(site->daemon, "system.up", "system=county");
	daemon_wait(site->daemon, "call.ended", "reason~no longer knows");
}

E2E_TEST(a_refused_tcp_connection_fails_the_call_with_a_tone)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "mcptt county",
		   textf("options-interval = 1s\nnext-hop = sip:%s:%u;transport=tcp",
			 site->server->host, SERVER_SIP_PORT));
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "system.down", "system=county");
	site_key(site);
	daemon_wait(site->daemon, "call.failed", "reason~cannot reach");
	radio_peer_wait_unkey(site->radio);
	assert_int_equal(daemon_count(site->daemon, "system.down"), 1);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=OPTIONS", "sip.Status-Code=422");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_refresh_has_the_groups_priority_and_no_old_indicator),
		E2E(a_session_that_the_peer_does_not_refresh_expires),
		E2E(a_session_whose_refresh_is_not_answered_expires),
		E2E(a_422_raises_our_interval),
		E2E(too_short_an_interval_draws_422_and_a_good_one_is_agreed),
		E2E(options_are_answered_in_and_out_of_a_call),
		E2E(a_silent_peer_is_down_and_on_its_return_the_call_is_checked),
		E2E(a_refused_tcp_connection_fails_the_call_with_a_tone),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
