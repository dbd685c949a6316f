/* A client's pre-established session (TS 24.379 8 and 10.1.1.2.2; TS 24.380 9.2.2). */
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/client_site.h"

#define SERVICE "sip:sessions@mc.example.com"
#define CALL_1 "sip:call-1@mc.example.com"
#define CALL_2 "sip:call-2@mc.example.com"

enum {
	ACCEPTED,
	BUSY,
	NOT_ACCEPTED
};

static struct scripted_dialog *session;
static struct media_peer *session_media;

static const char *accept_session(struct site *site)
{
	const char *invite = scripted_expect(site->server, "INVITE");

	assert_request_uri(invite, SERVICE);
	site->media = session_media = media_peer_new();
	site_accept(site, invite, FLOOR_PLAIN);
	session = site->call;
	daemon_wait(site->daemon, "session.up");
	return invite;
}

static struct site *new_site(void)
{
	return client_site_new("pre-established = " SERVICE "\nconnect-timeout = 30s");
}

static struct site *run(struct site *site)
{
	daemon_start(site->daemon);
	client_site_sign_in(site);
	accept_session(site);
	return site;
}

static struct site *start(void)
{
	return run(new_site());
}

static int send_control(int subtype, const char *call, const char *fields)
{
	floor_peer_send(session_media->floor, subtype | MCPT_WANTS_ACK,
			textf("%s%s", floor_peer_text_field(1, textf("\3%s", call)), fields));
	return floor_peer_expect(session_media->floor, CALL_ACKNOWLEDGE)->reason;
}

/* Returns the Acknowledge's reason code. */
static int send_connect(const char *call, const char *group, const char *caller)
{
	return send_control(CALL_CONNECT, call,
			    textf("%s%s", floor_peer_text_field(3, group),
				  caller ? floor_peer_text_field(5, caller) : ""));
}

static void send_disconnect(const char *call, const char *fields)
{
	assert_int_equal(send_control(CALL_DISCONNECT, call, fields), ACCEPTED);
}

static const char *expect_refer(struct site *site, int status)
{
	const char *refer = scripted_expect(site->server, "REFER");

	assert_from_client(refer);
	assert_request_uri(refer,
			   textf("sip:session-1@%s:%u", site->server->host, SERVER_SIP_PORT));
	assert_header(refer, "Refer-Sub", "false");
	assert_contains(text_header(refer, "Supported"), "norefersub");
	assert_header(refer, "Target-Dialog",
		      textf("%s;local-tag=%s;remote-tag=server", session->call_id,
			    strstr(session->remote, ";tag=") + 5));
	assert_string_not_equal(text_header(refer, "Call-ID"), session->call_id);
	if (status)
		scripted_reply(site->server, refer, status);
	return refer;
}

/* The request that the REFER's list entry describes, as text that text_info() can read. */
static const char *referred(const char *refer, const char *group)
{
	const char *entry = text_between(text_part(refer, LIST_TYPE), "uri=\"", "\"");
	const char *at = entry + strlen(group) + 1;
	char *text = textf("INVITE %s SIP/2.0\r\n", group);

	assert_memory_equal(entry, textf("%s?", group), strlen(group) + 1);
	assert_header(refer, "Refer-To", textf("<cid:%s", text_header(refer, "Content-ID") + 1));
	while (*at) {
		if (!strncmp(at, "&amp;body=", 10)) {
			text = talloc_strdup_append(text, "\r\n\r\n");
			at += 10;
		} else if (!strncmp(at, "&amp;", 5)) {
			text = talloc_strdup_append(text, "\r\n");
			at += 5;
		} else if (*at == '%') {
			text = talloc_asprintf_append(
				text, "%c", (int)strtol((char[]){ at[1], at[2], 0 }, NULL, 16));
			at += 3;
		} else {
			assert_null(strchr("<> &;\r\n", *at));
			text = talloc_asprintf_append(text, "%c", *at == '=' ? ':' : *at);
			at++;
		}
	}
	return text;
}

static void assert_refers(const char *refer, const char *priority, const char *emergency,
			  const char *peril)
{
	const char *inner = referred(refer, GROUP), *schemas = getenv("IWF_SCHEMAS");

	assert_header(refer, "Resource-Priority", priority);
	assert_header(inner, "Accept-Contact",
		      "*;+g.3gpp.mcptt;require;explicit, *;" MCPTT_ICSI_TAG ";require;explicit");
	assert_info(inner, "session-type", "prearranged");
	assert_info(inner, "emergency-ind", emergency);
	assert_info(inner, "imminentperil-ind", peril);
	assert_contains(text_info(inner, "mcptt-client-id"), "urn:uuid:");
	if (schemas && *schemas)
		assert_valid_xml(text_part(inner, INFO_TYPE),
				 textf("%s/mcpttinfo-24379-rel18.xsd", schemas));
}

static void grant_and_hear(struct site *site, const struct wav_clip *said)
{
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_grant(site->media->floor);
	site_hear_radio(site, said);
}

static const char *hear_by_invite(struct site *site, const struct wav_clip *said)
{
	const char *invite = scripted_expect(site->server, "INVITE");

	assert_request_uri(invite, SERVER_URI);
	assert_contains(text_sdp(invite), "mc_implicit_request");
	site->media = media_peer_new();
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	return invite;
}

static void be_called(struct site *site)
{
	assert_int_equal(send_connect(CALL_1, GROUP, DISPATCHER), ACCEPTED);
	daemon_wait(site->daemon, "call.started", "direction=incoming", "user=" DISPATCHER);
}

static void expect_session_bye(struct site *site)
{
	assert_header(scripted_expect(site->server, "BYE"), "Call-ID", session->call_id);
}

E2E_TEST(the_session_is_set_up_after_sign_in_and_again_after_bye)
{
	struct site *site = new_site();
	const char *invite;

	daemon_start(site->daemon);
	daemon_wait_status(site->daemon, "systems/0/pre_established=down");
	assert_int_equal(scripted_count(site->server, "INVITE"), 0);
	client_site_sign_in(site);
	invite = accept_session(site);
	assert_from_client(invite);
	assert_contains(text_header(invite, "Contact"), "+g.3gpp.mcptt");
	assert_contains(text_header(invite, "Supported"), "timer");
	assert_lacks(text_sdp(invite), "mc_implicit_request");
	be_called(site);
	daemon_wait_status(site->daemon, "systems/0/pre_established=in-use");
	dialog_ask(session, "BYE", 200);
	daemon_wait(site->daemon, "call.ended", "reason~BYE");
	accept_session(site);
	be_called(site);
	site_user_talks(site, DISPATCHER);
}

E2E_TEST(a_session_accepted_with_no_usable_sdp_is_tried_again)
{
	struct site *site = new_site();

	daemon_start(site->daemon);
	client_site_sign_in(site);
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 200,
		       .sdp = "v=0\r\n");
	daemon_wait(site->daemon, "session.down", "reason~accepted, but the SDP");
	accept_session(site);
}

E2E_TEST(calls_by_refer_follow_one_another)
{
	struct site *site = start();
	const struct wav_clip *said = site_key(site);

	assert_refers(expect_refer(site, 200), RP_NORMAL, "", "");
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=setting-up");
	assert_int_equal(site->media->floor->count, 0);
	assert_int_equal(send_connect(CALL_1, GROUP, NULL), ACCEPTED);
	assert_int_equal(send_connect(CALL_1, GROUP, NULL), ACCEPTED);
	grant_and_hear(site, said);
	site_user_talks(site, DISPATCHER);
	send_disconnect(CALL_2, "");
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=up");
	send_disconnect(CALL_1, "07020004");
	daemon_wait(site->daemon, "call.ended", "reason~inactivity");

	said = site_key(site);
	expect_refer(site, 200);
	send_disconnect(CALL_1, "07020004");
	assert_int_equal(send_connect(CALL_2, GROUP, CLIENT_USER), ACCEPTED);
	grant_and_hear(site, said);
	assert_int_equal(daemon_count(site->daemon, "call.started", "direction=outgoing"), 2);
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
}

E2E_TEST(only_the_connect_grants_peril_and_emergency)
{
	struct site *site = start();
	struct child *command = site_operator(site, "peril", "start");

	assert_refers(expect_refer(site, 200), RP_PERIL, "", "true");
	daemon_wait_status(site->daemon, "radios/0/migc=2", "talkgroups/0/mig=1");
	send_connect(CALL_1, GROUP, NULL);
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(site->daemon, "radios/0/migc=3", "talkgroups/0/mig=2");
	send_disconnect(CALL_1, "");

	command = site_operator(site, "emergency", "start");
	assert_refers(expect_refer(site, 200), RP_EMERGENCY, "true", "");
	daemon_wait_status(site->daemon, "radios/0/megc=2", "talkgroups/0/meg=1");
	send_connect(CALL_2, GROUP, NULL);
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(site->daemon, "radios/0/megc=3", "talkgroups/0/meg=2");
}

E2E_TEST(after_a_disconnect_an_invite_settles_an_emergency)
{
	struct site *site = start();
	struct child *command = site_operator(site, "emergency", "start");
	const char *invite;

	expect_refer(site, 200);
	send_disconnect(CALL_1, "");
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	scripted_reply(site->server, invite, 403);
	assert_int_equal(child_wait(command), 1);
	daemon_wait_status(site->daemon, "radios/0/megc=1", "talkgroups/0/meg=1",
			   "systems/0/pre_established=up");
}

E2E_TEST(a_call_whose_disconnect_was_lost_is_made_again_for_the_next_over)
{
	struct site *site = start();
	const struct wav_clip *said;

	be_called(site);
	said = site_key(site);

	assert_header(expect_refer(site, 200), "Refer-To", "<" CALL_1 ";method=BYE>");
	hear_by_invite(site, said);
}

E2E_TEST(a_stale_view_is_forgotten_though_a_disconnect_gives_no_status)
{
	struct site *site = start();
	const struct wav_clip *said;

	site_message(site, ABOUT(GROUP) PERIL(true));
	radio_peer_wait_unkey(site->radio);
	said = site_key(site);
	assert_refers(expect_refer(site, 200), RP_PERIL, "", "");
	send_disconnect(CALL_1, "");
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 403);
	assert_refers(expect_refer(site, 200), RP_NORMAL, "", "");
	send_connect(CALL_2, GROUP, NULL);
	grant_and_hear(site, said);
}

E2E_TEST(priority_changes_by_reinvite_on_the_session_both_ways)
{
	struct site *site = start();
	const char *invite;

	be_called(site);
	invite = site_operate(site, "emergency", "start");
	assert_header(invite, "Call-ID", session->call_id);
	assert_marked(invite, RP_EMERGENCY, "true", "");
	assert_info(invite, "mcptt-request-uri", GROUP);
	assert_marked(site_operate(site, "emergency", "cancel"), RP_NORMAL, "false", "");
	site_reinvite(site, PREARRANGED(GROUP) PERIL(true), 200);
	daemon_wait_status(site->daemon, "talkgroups/0/mig=2", "talkgroups/0/meg=1");
	site_reinvite(site, PERIL(false), 200);
	daemon_wait_status(site->daemon, "talkgroups/0/mig=1", "talkgroups/0/call_state=up");
}

E2E_TEST(a_call_is_left_by_refer_and_its_late_disconnect_harms_no_other)
{
	struct site *site = new_site();
	struct child *command;

	daemon_set(site->daemon, "mcptt county", "idle-time = 500ms");
	be_called(run(site));
	assert_header(expect_refer(site, 200), "Refer-To", "<" CALL_1 ";method=BYE>");
	daemon_wait_status(site->daemon, "systems/0/pre_established=up");
	command = site_operator(site, "emergency", "start");
	expect_refer(site, 200);
	send_disconnect(CALL_1, "");
	send_connect(CALL_2, GROUP, NULL);
	assert_int_equal(child_wait(command), 0);
	assert_int_equal(scripted_count(site->server, "BYE"), 0);
}

E2E_TEST(a_refused_connect_and_its_disconnect_harm_no_other_call)
{
	struct site *site = start();
	struct child *command = site_operator(site, "emergency", "start");

	expect_refer(site, 200);
	assert_int_equal(send_connect(CALL_1, "sip:other@mc.example.com", DISPATCHER),
			 NOT_ACCEPTED);
	daemon_wait(site->daemon, "session.refused", "group=sip:other@mc.example.com");
	send_disconnect(CALL_1, "");
	send_connect(CALL_2, GROUP, NULL);
	assert_int_equal(child_wait(command), 0);
}

E2E_TEST(with_the_session_down_the_call_goes_by_invite)
{
	struct site *site = new_site();

	daemon_start(site->daemon);
	client_site_sign_in(site);
	assert_request_uri(scripted_expect(site->server, "INVITE"), SERVICE);
	hear_by_invite(site, site_key(site));
}

E2E_TEST(a_refused_session_is_asked_for_again)
{
	struct site *site = new_site();

	daemon_start(site->daemon);
	client_site_sign_in(site);
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 500);
	daemon_wait(site->daemon, "session.down", "reason~500");
	accept_session(site);
}

E2E_TEST(with_the_session_busy_the_call_goes_by_invite)
{
	struct site *site = start();

	assert_int_equal(send_connect(CALL_1, GROUP_2, DISPATCHER), ACCEPTED);
	hear_by_invite(site, site_key(site));
	assert_int_equal(scripted_count(site->server, "REFER"), 0);
	assert_int_equal(send_connect(CALL_2, GROUP, DISPATCHER), BUSY);
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=up",
			   "talkgroups/1/call_state=up");
}

E2E_TEST(after_a_refused_refer_the_call_goes_by_invite)
{
	struct site *site = new_site();
	const struct wav_clip *said;

	site_set_column(site, "Call Type", "emergency");
	said = site_key(run(site));
	assert_refers(expect_refer(site, 403), RP_EMERGENCY, "true", "");
	assert_marked(hear_by_invite(site, said), RP_EMERGENCY, "true", "");
	daemon_wait(site->daemon, "call.retrying", "reason~403");
	daemon_wait_status(site->daemon, "systems/0/pre_established=up", "talkgroups/0/meg=2");
}

E2E_TEST(with_no_connect_in_time_the_call_goes_by_invite)
{
	struct site *site = new_site();
	const struct wav_clip *said;

	daemon_set(site->daemon, "mcptt county", "connect-timeout = 300ms");
	said = site_key(run(site));
	expect_refer(site, 200);
	hear_by_invite(site, said);
	expect_session_bye(site);
	daemon_wait(site->daemon, "session.down", "reason~connect-timeout");
	accept_session(site);
}

E2E_TEST(an_invite_that_follows_a_refer_has_the_priority_of_its_own_moment)
{
	struct site *site = start();
	const char *refer;

	site_key(site);
	refer = expect_refer(site, 0);
	assert_refers(refer, RP_NORMAL, "", "");
	site_message(site, ABOUT(GROUP) PERIL(true));
	scripted_reply(site->server, refer, 403);
	assert_marked(scripted_expect(site->server, "INVITE"), RP_PERIL, "", "");
}

E2E_TEST(after_a_failed_bearer_the_call_goes_by_invite)
{
	struct site *site = start();
	const struct wav_clip *said = site_key(site);

	expect_refer(site, 200);
	send_disconnect(CALL_1, "07020009");
	hear_by_invite(site, said);
	expect_session_bye(site);
	daemon_wait(site->daemon, "call.retrying", "reason~cause 9");
}

E2E_TEST(a_crossing_connect_for_the_same_group_carries_our_speech)
{
	struct site *site = start();
	const struct wav_clip *said = site_key(site);
	const char *refer = expect_refer(site, 0);

	be_called(site);
	scripted_reply(site->server, refer, 486);
	grant_and_hear(site, said);
	assert_int_equal(scripted_count(site->server, "INVITE"), 1);
}

E2E_TEST(a_crossing_connect_for_another_group_sends_ours_by_invite)
{
	struct site *site = start();
	const struct wav_clip *said = site_key(site);

	expect_refer(site, 200);
	assert_int_equal(send_connect(CALL_2, GROUP_2, DISPATCHER), ACCEPTED);
	send_disconnect(CALL_1, "07020000");
	hear_by_invite(site, said);
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=up",
			   "talkgroups/1/call_state=up");
}

E2E_TEST(a_new_call_never_gets_the_answer_to_the_last_calls_reinvite)
{
	struct site *site = start();
	const char *reinvite, *invite;
	struct child *command;

	be_called(site);
	command = site_operator(site, "emergency", "start");
	reinvite = scripted_expect(site->server, "INVITE");
	send_connect(CALL_2, GROUP_2, DISPATCHER);
	site_accept(site, reinvite, FLOOR_PLAIN);
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_EMERGENCY, "true", "");
	site_accept(site, invite, FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "talkgroups/1/meg=1");
}

E2E_TEST(a_chat_group_that_stays_joined_leaves_the_session_free)
{
	struct site *site = new_site();
	const char *first, *second;

	site_set_column(site, "Session", "chat");
	daemon_start(site->daemon);
	client_site_sign_in(site);
	first = scripted_expect(site->server, "INVITE");
	second = scripted_expect(site->server, "INVITE");
	site_accept(site, *text_info(first, "session-type") ? second : first, FLOOR_PLAIN);
	site_accept(site, *text_info(first, "session-type") ? first : second, FLOOR_PLAIN);
	site_hang_up(site);
	assert_info(scripted_expect(site->server, "INVITE"), "session-type", "chat");
	daemon_wait_status(site->daemon, "systems/0/pre_established=up");
}

E2E_TEST(a_refer_can_hold_the_draft_body)
{
	struct site *site = new_site();

	daemon_set(site->daemon, "mcptt county", "body-format = draft-2016");
	site_key(run(site));
	assert_contains(text_part(referred(expect_refer(site, 200), GROUP), DRAFT_TYPE),
			"<mcpttclient-Params>");
}

E2E_TEST(stopping_ends_the_session_in_every_state)
{
	enum {
		IDLE,
		REFERRING,
		IN_CALL,
		LEAVING
	};
	struct site *site;

	for (int state = IDLE; state <= LEAVING; state++) {
		site = new_site();
		if (state == LEAVING)
			daemon_set(site->daemon, "mcptt county", "idle-time = 500ms");
		run(site);
		if (state == REFERRING)
			site_key(site);
		if (state >= IN_CALL)
			be_called(site);
		if (state == REFERRING || state == LEAVING)
			expect_refer(site, 0);
		daemon_stop(site->daemon);
		expect_session_bye(site);
		assert_int_equal(scripted_count(site->server, "INVITE"), 1);
	}
}

E2E_TEST(stopping_cancels_a_session_that_is_being_set_up)
{
	struct site *site = new_site();
	const char *invite;

	daemon_start(site->daemon);
	client_site_sign_in(site);
	invite = scripted_expect(site->server, "INVITE");
	child_signal(site->daemon->child, SIGTERM);
	scripted_reply(site->server, scripted_expect(site->server, "CANCEL"), 200);
	scripted_reply(site->server, invite, 487);
	daemon_wait_exit(site->daemon);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=REFER", "rtcp.app.name=MCPC", "rtcp.app.name=MCPT");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_session_is_set_up_after_sign_in_and_again_after_bye),
		E2E(a_session_accepted_with_no_usable_sdp_is_tried_again),
		E2E(calls_by_refer_follow_one_another),
		E2E(only_the_connect_grants_peril_and_emergency),
		E2E(after_a_disconnect_an_invite_settles_an_emergency),
		E2E(a_call_whose_disconnect_was_lost_is_made_again_for_the_next_over),
		E2E(a_stale_view_is_forgotten_though_a_disconnect_gives_no_status),
		E2E(priority_changes_by_reinvite_on_the_session_both_ways),
		E2E(a_call_is_left_by_refer_and_its_late_disconnect_harms_no_other),
		E2E(a_refused_connect_and_its_disconnect_harm_no_other_call),
		E2E(with_the_session_down_the_call_goes_by_invite),
		E2E(a_refused_session_is_asked_for_again),
		E2E(with_the_session_busy_the_call_goes_by_invite),
		E2E(after_a_refused_refer_the_call_goes_by_invite),
		E2E(with_no_connect_in_time_the_call_goes_by_invite),
		E2E(an_invite_that_follows_a_refer_has_the_priority_of_its_own_moment),
		E2E(after_a_failed_bearer_the_call_goes_by_invite),
		E2E(a_crossing_connect_for_the_same_group_carries_our_speech),
		E2E(a_crossing_connect_for_another_group_sends_ours_by_invite),
		E2E(a_new_call_never_gets_the_answer_to_the_last_calls_reinvite),
		E2E(a_chat_group_that_stays_joined_leaves_the_session_free),
		E2E(a_refer_can_hold_the_draft_body),
		E2E(stopping_ends_the_session_in_every_state),
		E2E(stopping_cancels_a_session_that_is_being_set_up),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
