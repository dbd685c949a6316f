/* Pre-arranged, chat and broadcast calls, each way (TS 24.379 10.1.1, 10.1.2 and 6.2.8.2). */
#include "tests/e2e/harness/site.h"

#define BROADCAST "<broadcast-ind>true</broadcast-ind>"

E2E_TEST(a_call_carries_speech_both_ways_until_bye)
{
	struct site *site = site_start();

	assert_marked(site_radio_calls(site), RP_NORMAL, "", "");
	daemon_wait(site->daemon, "call.started", "direction=outgoing", "talkgroup=101",
		    textf("resource_priority=%s", RP_NORMAL));
	daemon_wait(site->daemon, "talk.ended", "radio=1234", "lost=0");
	site_user_talks(site, DISPATCHER);
	site_hang_up(site);
	daemon_wait_status(site->daemon, "talkgroups/0/call=null", "radios=[]");
	dialog_ask(site->call, "BYE", 481);
}

E2E_TEST(a_chat_group_is_joined_at_start_and_again_after_bye)
{
	struct site *site = site_new();
	const char *invite;

	site_set_column(site, "Session", "chat");
	daemon_start(site->daemon);
	invite = scripted_expect(site->server, "INVITE");
	assert_info(invite, "session-type", "chat");
	assert_info(invite, "mcptt-calling-user-id", DAEMON_IDENTITY);
	assert_lacks(text_sdp(invite), "mc_implicit_request");
	site_accept(site, invite, FLOOR_PLAIN);
	site_user_talks(site, DISPATCHER);
	assert_string_equal(site_radio_talks(site)->user, RADIO_USER);
	site_hang_up(site);
	invite = scripted_expect(site->server, "INVITE");
	assert_info(invite, "session-type", "chat");
	site_accept(site, invite, FLOOR_PLAIN);
}

static struct site *start_on_demand(void)
{
	struct site *site = site_new();

	site_set_column(site, "Session", "chat");
	daemon_set(site->daemon, "mcptt county", "chat-join = on-demand");
	daemon_start(site->daemon);
	return site;
}

E2E_TEST(on_demand_the_first_talker_joins_the_chat_group)
{
	struct site *site = start_on_demand();
	const char *invite;

	daemon_wait_status(site->daemon, "talkgroups/0/call=null");
	invite = site_radio_calls(site);
	assert_info(invite, "session-type", "chat");
	assert_info(invite, "mcptt-calling-user-id", RADIO_USER);
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
}

E2E_TEST(an_emergency_invites_us_into_a_chat_group)
{
	struct site *site = start_on_demand();

	site_invite(site, "<session-type>chat</session-type>" ABOUT(GROUP) EMERGENCY(true));
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2");
	radio_peer_wait_unkey(site->radio); /* the emergency tone */
	site_user_talks(site, DISPATCHER);
}

E2E_TEST(a_radios_broadcast_lasts_one_over)
{
	struct site *site = site_new();
	const struct wav_clip *said;
	const char *invite;

	site_set_column(site, "Call Type", "broadcast");
	daemon_start(site->daemon);
	said = site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	assert_info(invite, "broadcast-ind", "true");
	assert_info(invite, "session-type", "prearranged");
	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(floor_peer_expect(site->media->floor, MCPT_REQUEST)->indicator & 0xf800,
			 0x4000);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
	scripted_expect(site->server, "BYE");
}

E2E_TEST(a_broadcast_is_heard_and_cannot_be_answered)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP) BROADCAST);
	site_user_talks(site, DISPATCHER);
	site_key(site);
	daemon_wait(site->daemon, "talk.denied", "radio=1234", "reason~broadcast");
	radio_peer_wait_unkey(site->radio);
	assert_int_equal(floor_peer_count(site->media->floor, MCPT_REQUEST), 0);
	assert_int_equal(site->media->heard.count, 0);
}

E2E_TEST(a_silent_call_is_left_after_idle_time)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "mcptt county", "idle-time = 500ms");
	daemon_start(site->daemon);
	site_radio_calls(site);
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", site->call->call_id);
	daemon_wait(site->daemon, "call.ended", "reason~idle-time");
}

E2E_TEST(a_second_invite_to_the_same_session_is_busy_and_a_new_session_replaces_it)
{
	struct site *site = site_start();
	const char *sdp = media_peer_sdp(site->media, FLOOR_PLAIN);
	struct scripted_dialog *old;

	site_invite(site, PREARRANGED(GROUP));
	old = site->call;
	dialog_ask(scripted_dialog(site->server), "INVITE", 486, .sdp = sdp,
		   .info = INFO_URI("mcptt-request-uri", RADIO_USER)
			   INFO_URI("mcptt-calling-group-id", GROUP));
	site->call = scripted_dialog(site->server);
	media_peer_connect(site->media,
			   dialog_ask(site->call, "INVITE", 200, .sdp = sdp,
				      .info = PREARRANGED(GROUP),
				      .contact = textf("<sip:session-2@%s:%u>;isfocus",
						       site->server->host, SERVER_SIP_PORT)));
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", old->call_id);
	site_user_talks(site, DISPATCHER);
}

E2E_TEST(a_reinvite_can_move_the_media)
{
	struct site *site = site_start();

	site_radio_calls(site);
	site->media = media_peer_new();
	site->media->payload_type = 110;
	site->media->octet_aligned = true;
	media_peer_connect(site->media, site_reinvite(site, NULL, 200));
	site_user_talks(site, DISPATCHER);
	site_radio_talks(site);
}

E2E_TEST(an_answer_without_amr_wb_draws_bye)
{
	struct site *site = site_start();
	const char *invite;

	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	scripted_reply(site->server, invite, 200,
		       .sdp = textf("v=0\r\nc=IN IP4 %s\r\nm=audio %u RTP/AVP 0\r\n",
				    site->media->host, MEDIA_PEER_PORT));
	scripted_expect_ack(site->server, invite);
	scripted_expect(site->server, "BYE");
	daemon_wait(site->daemon, "call.failed", "reason~AMR-WB");
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=INVITE", "sip.Status-Code=200", "rtcp.app.name=MCPT",
			       textf("rtcp.app_data.mcptt.user_id=%s", RADIO_USER),
			       "amr.wb.toc.ft=2");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_call_carries_speech_both_ways_until_bye),
		E2E(a_chat_group_is_joined_at_start_and_again_after_bye),
		E2E(on_demand_the_first_talker_joins_the_chat_group),
		E2E(an_emergency_invites_us_into_a_chat_group),
		E2E(a_radios_broadcast_lasts_one_over),
		E2E(a_broadcast_is_heard_and_cannot_be_answered),
		E2E(a_silent_call_is_left_after_idle_time),
		E2E(a_second_invite_to_the_same_session_is_busy_and_a_new_session_replaces_it),
		E2E(a_reinvite_can_move_the_media),
		E2E(an_answer_without_amr_wb_draws_bye),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
