/* SIP dialogs when things cross, repeat or get lost (RFC 3261). */
#include <string.h>

#include "tests/e2e/harness/client_site.h"

/* The INVITE gets a provisional response and nothing more. */
static const char *ring_until_cancelled(struct site *site)
{
	const char *invite, *cancel;

	daemon_set(site->daemon, "priority", "answer-timeout = 500ms");
	daemon_start(site->daemon);
	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	cancel = scripted_expect(site->server, "CANCEL");
	assert_header(cancel, "Via", text_header(invite, "Via"));
	assert_header(cancel, "Call-ID", text_header(invite, "Call-ID"));
	scripted_reply(site->server, cancel, 200);
	return invite;
}

E2E_TEST(an_unanswered_call_is_cancelled_and_the_radio_gets_a_tone)
{
	struct site *site = site_new();
	const char *invite = ring_until_cancelled(site);

	scripted_reply(site->server, invite, 487);
	scripted_expect_ack(site->server, invite);
	daemon_wait(site->daemon, "call.failed", "direction=outgoing");
	radio_peer_wait_unkey(site->radio);
	daemon_wait_status(site->daemon, "talkgroups/0/call=null");
}

E2E_TEST(a_200_that_crosses_our_cancel_draws_ack_and_bye)
{
	struct site *site = site_new();
	const char *invite = ring_until_cancelled(site);

	site_accept(site, invite, FLOOR_AT_ONCE);
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", site->call->call_id);
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "call.started"), 0);
	assert_int_equal(site->media->heard.count, 0);
}

/* The gateway answers at once, so a CANCEL always comes too late (9.2). */
E2E_TEST(the_servers_late_cancel_leaves_the_call_up_until_its_bye)
{
	struct site *site = site_start();
	const char *invite, *cancel;
	int status;

	site->call = scripted_dialog(site->server);
	invite = dialog_send(site->call, "INVITE", .info = PREARRANGED(GROUP),
			     .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	cancel = dialog_cancel(site->call, invite);
	status = text_status(dialog_final(site->call, cancel, 0));
	assert_true(status == 200 || status == 481);
	media_peer_connect(site->media, dialog_final(site->call, invite, 200));
	site_user_talks(site, DISPATCHER);
	site_hang_up(site);
}

E2E_TEST(a_repeated_200_draws_the_ack_again)
{
	struct site *site = site_start();
	const char *invite, *ack;

	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	scripted_reply(site->server, invite, 200,
		       .sdp = media_peer_sdp(site->media, FLOOR_AT_ONCE));
	ack = scripted_expect_ack(site->server, invite);
	scripted_reply(site->server, invite, 200,
		       .sdp = media_peer_sdp(site->media, FLOOR_AT_ONCE));
	WAIT_UNTIL(scripted_copies(site->server, ack) >= 2, "the second ACK");
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "call.started"), 1);
}

E2E_TEST(our_200_is_repeated_until_the_ack_and_a_repeated_invite_is_no_new_call)
{
	struct site *site = site_start();
	const char *invite, *answer;

	site->call = scripted_dialog(site->server);
	invite = dialog_send(site->call, "INVITE", .info = PREARRANGED(GROUP),
			     .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	answer = dialog_response(site->call, invite, 200);
	WAIT_UNTIL(scripted_copies(site->server, answer) >= 2, "the 200 to come again");
	world_send(site->server->fd, invite, strlen(invite), site->server->gateway);
	dialog_send(site->call, "ACK");
	site_hang_up(site);
	assert_int_equal(daemon_count(site->daemon, "call.started"), 1);
}

E2E_TEST(an_invite_without_an_offer_has_its_answer_in_the_ack)
{
	struct site *site = site_start();

	site->call = scripted_dialog(site->server);
	media_peer_connect(site->media, dialog_response(site->call,
							dialog_send(site->call, "INVITE",
								    .info = PREARRANGED(GROUP)),
							200));
	dialog_send(site->call, "ACK", .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	assert_string_equal(site_radio_talks(site)->user, RADIO_USER);
}

E2E_TEST(crossing_reinvites_draw_491_and_ours_is_sent_again)
{
	struct site *site = site_start();
	struct child *command;
	const char *invite;

	site_invite(site, PREARRANGED(GROUP));
	command = site_operator(site, "emergency", "start");
	invite = scripted_expect(site->server, "INVITE");
	site_reinvite(site, PREARRANGED(GROUP), 491);
	scripted_reply(site->server, invite, 491);
	scripted_expect_ack(site->server, invite);
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
}

E2E_TEST(crossing_invites_leave_one_call_that_carries_the_speech)
{
	struct site *site = site_start();
	const struct wav_clip *said = site_key(site);
	const char *ours = scripted_expect(site->server, "INVITE");

	site_invite(site, PREARRANGED(GROUP));
	scripted_reply(site->server, scripted_expect(site->server, "CANCEL"), 200);
	scripted_reply(site->server, ours, 487);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
}

E2E_TEST(an_emergency_survives_a_crossing_invite)
{
	struct site *site = site_start();
	struct child *command = site_operator(site, "emergency", "start");
	const char *invite = scripted_expect(site->server, "INVITE");

	site_invite(site, PREARRANGED(GROUP));
	scripted_reply(site->server, scripted_expect(site->server, "CANCEL"), 200);
	scripted_reply(site->server, invite, 487);
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
}

E2E_TEST(speech_gets_a_new_call_when_the_server_has_forgotten_the_old)
{
	struct site *site = site_new();
	const struct wav_clip *said;
	const char *invite;

	daemon_set(site->daemon, "floor", "t101 = 500ms\nattempts = 10");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	site->server->forgetful = true;
	said = site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	assert_string_not_equal(text_header(invite, "Call-ID"), site->call->call_id);
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
}

E2E_TEST(an_upgrade_that_draws_481_becomes_a_new_call)
{
	struct site *site = site_start();
	struct child *command;
	const char *invite;

	site_invite(site, PREARRANGED(GROUP));
	command = site_operator(site, "emergency", "start");
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 481);
	invite = scripted_expect(site->server, "INVITE");
	assert_lacks(text_header(invite, "To"), "tag=");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
}

E2E_TEST(a_killed_gateway_starts_again_and_disowns_its_old_call)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	daemon_kill(site->daemon);
	daemon_start(site->daemon);
	site_reinvite(site, PREARRANGED(GROUP), 481);
	site_invite(site, PREARRANGED(GROUP));
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=up");
}

E2E_TEST(record_route_is_followed_in_both_roles)
{
	struct site *site = site_start();
	const char *near = textf("<sip:%s:%u;lr>", site->server->host, SERVER_SIP_PORT);
	const char *far = textf("<sip:far@%s:%u;lr>", site->server->host, SERVER_SIP_PORT);
	const char *route = textf("%s, %s", near, far), *request;
	struct child *command = site_operator(site, "peril", "start");

	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN,
		    .headers = textf("Record-Route: %s, %s\r\n", far, near));
	assert_int_equal(child_wait(command), 0);
	request = site_operate(site, "peril", "cancel");
	assert_header(request, "Route", route);
	assert_contains(request, "INVITE sip:session-1@");
	site_hang_up(site);

	site->call = scripted_dialog(site->server);
	assert_header(dialog_ask(site->call, "INVITE", 200, .info = PREARRANGED(GROUP),
				 .sdp = media_peer_sdp(site->media, FLOOR_PLAIN),
				 .headers = textf("Record-Route: %s\r\n", route)),
		      "Record-Route", route);
	site_operate(site, "peril", "start");
	daemon_stop(site->daemon);
	assert_header(scripted_expect(site->server, "BYE"), "Route", route);
}

E2E_TEST(an_upgrade_that_is_never_answered_ends_the_call)
{
	struct site *site = site_new();
	struct child *command;
	const char *invite;

	daemon_set(site->daemon, "priority", "answer-timeout = 500ms");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	command = site_operator(site, "peril", "start");
	invite = scripted_expect(site->server, "INVITE");
	scripted_expect(site->server, "BYE");
	scripted_reply(site->server, invite, 487);
	assert_int_equal(child_wait(command), 1);
	daemon_wait(site->daemon, "call.ended", "reason~not answered within answer-timeout");
	daemon_wait_status(site->daemon, "requests/0/request=imminent peril",
			   "requests/0/state=pending");
}

E2E_TEST(a_request_that_was_overtaken_is_refused)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	site->call->cseq = 9;
	dialog_ask(site->call, "OPTIONS", 200);
	site->call->cseq = 4;
	site_reinvite(site, PREARRANGED(GROUP) PERIL(true), 500);
	site->call->cseq = 10;
	dialog_ask(site->call, "PRACK", 481, .headers = "RAck: 1 1 INVITE\r\n");
	daemon_wait_status(site->daemon, "talkgroups/0/mig=1", "talkgroups/0/call_state=up");
}

E2E_TEST(a_prack_is_not_sent_again_in_an_early_dialog_that_was_dropped)
{
	static const char challenge[] = "Proxy-Authenticate: Digest realm=\"r\", nonce=\"n\"\r\n";
	struct site *site = client_site_new("password-file = password");
	const char *invite, *prack;

	daemon_write(site->daemon, "password", "secret\n");
	daemon_start(site->daemon);
	client_site_sign_in(site);
	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	scripted_reply(site->server, invite, 183, .headers = "Require: 100rel\r\nRSeq: 1\r\n");
	prack = scripted_expect(site->server, "PRACK");
	scripted_reply(site->server, invite, 407, .headers = challenge);
	invite = scripted_expect(site->server, "INVITE");
	scripted_reply(site->server, prack, 407, .headers = challenge);
	site_accept(site, invite, FLOOR_AT_ONCE);
	assert_int_equal(scripted_count(site->server, "PRACK"), 1);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=CANCEL", "sip.Method=BYE", "sip.Status-Code=491");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_unanswered_call_is_cancelled_and_the_radio_gets_a_tone),
		E2E(a_200_that_crosses_our_cancel_draws_ack_and_bye),
		E2E(the_servers_late_cancel_leaves_the_call_up_until_its_bye),
		E2E(a_repeated_200_draws_the_ack_again),
		E2E(our_200_is_repeated_until_the_ack_and_a_repeated_invite_is_no_new_call),
		E2E(an_invite_without_an_offer_has_its_answer_in_the_ack),
		E2E(crossing_reinvites_draw_491_and_ours_is_sent_again),
		E2E(crossing_invites_leave_one_call_that_carries_the_speech),
		E2E(an_emergency_survives_a_crossing_invite),
		E2E(speech_gets_a_new_call_when_the_server_has_forgotten_the_old),
		E2E(an_upgrade_that_draws_481_becomes_a_new_call),
		E2E(a_killed_gateway_starts_again_and_disowns_its_old_call),
		E2E(record_route_is_followed_in_both_roles),
		E2E(an_upgrade_that_is_never_answered_ends_the_call),
		E2E(a_request_that_was_overtaken_is_refused),
		E2E(a_prack_is_not_sent_again_in_an_early_dialog_that_was_dropped),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
