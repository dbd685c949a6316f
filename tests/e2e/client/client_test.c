/* A client's calls on demand (TS 24.379 10.1.1.2.1), and its being one user for many radios. */
#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/client_site.h"

#define TO_CLIENT INFO_URI("mcptt-request-uri", CLIENT_USER)
#define FROM_DISPATCHER                                         \
	TO_CLIENT INFO_URI("mcptt-calling-user-id", DISPATCHER) \
		INFO_URI("mcptt-calling-group-id", GROUP)

static void operate_locally(struct site *site, const char *kind, const char *action,
			    const char *radio)
{
	assert_int_equal(
		child_wait(daemon_command(site->daemon, kind, action, "101", "--radio", radio)), 0);
}

E2E_TEST(the_invite_follows_each_step_and_speech_goes_both_ways)
{
	struct site *site = client_site_start(NULL);
	const char *invite = site_radio_calls(site);

	assert_from_client(invite);
	assert_request_uri(invite, SERVER_URI);
	assert_contains(text_header(invite, "From"), "<" CLIENT_USER ">");
	assert_contains(text_header(invite, "Contact"), ">;+g.3gpp.mcptt;" MCPTT_ICSI_TAG);
	assert_lacks(text_header(invite, "Contact"), "isfocus");
	assert_contains(text_header(invite, "Supported"), "timer");
	assert_header(invite, "Session-Expires", "1800");
	assert_marked(invite, RP_NORMAL, "", "");
	assert_info(invite, "session-type", "prearranged");
	assert_info(invite, "mcptt-request-uri", GROUP);
	assert_info(invite, "mcptt-calling-user-id", "");
	assert_info(invite, "mcptt-client-id",
		    text_between(text_header(scripted_expect(site->server, "REGISTER"), "Contact"),
				 "instance=\"<", ">"));
	assert_contains(text_sdp(invite), "AMR-WB/16000");
	assert_contains(text_sdp(invite), "mc_implicit_request");
	site_user_talks(site, DISPATCHER);
	assert_string_equal(site_radio_talks(site)->user, "");
}

E2E_TEST(the_draft_form_is_sent_when_asked_for)
{
	struct site *site = client_site_start("body-format = draft-2016");
	const char *invite = site_radio_calls(site), *info = text_part(invite, DRAFT_TYPE);

	assert_string_equal(text_part(invite, INFO_TYPE), "");
	assert_contains(info, "<mcpttclient-Params>");
	assert_contains(info, "<session-type>prearranged<");
	assert_lacks(info, GROUP);
	assert_header(invite, "Require", "recipient-list-invite");
	assert_contains(invite, "Content-Disposition: recipient-list\r\n");
	assert_contains(invite, "<entry uri=\"" GROUP "\"");
	invite = site_operate(site, "emergency", "start");
	assert_contains(text_part(invite, DRAFT_TYPE), "<emergency-ind>true<");
}

E2E_TEST(speech_before_the_sign_in_waits_for_it)
{
	struct site *site = client_site_new(NULL);
	const struct wav_clip *said;

	daemon_start(site->daemon);
	said = site_key(site);
	daemon_wait_status(site->daemon, "talkgroups/0/call_state=setting-up");
	client_site_sign_in(site);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	site_hear_radio(site, said);
}

E2E_TEST(an_emergency_whose_refusal_the_sign_in_overtakes_is_asked_for_again)
{
	struct site *site = client_site_new(NULL);
	const char *early;

	site_set_column(site, "Call Type", "emergency");
	daemon_start(site->daemon);
	site_key(site);
	early = scripted_expect(site->server, "INVITE");
	client_site_sign_in(site);
	scripted_reply(site->server, early, 403);
	assert_marked(scripted_expect(site->server, "INVITE"), RP_EMERGENCY, "true", "");
}

E2E_TEST(mes_makes_an_emergency_call_on_its_own_talkgroup_only)
{
	struct site *site = client_site_start(NULL);
	const struct wav_clip *said = voice_clip(3, 440);
	const char *invite;

	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 200);
	radio_peer_talk(site->radio, 1234, 102, said);
	invite = scripted_expect(site->server, "INVITE");
	assert_info(invite, "mcptt-request-uri", GROUP_2);
	assert_marked(invite, RP_NORMAL, "", "");
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	site_hang_up(site);
	assert_marked(site_radio_calls(site), RP_EMERGENCY, "true", "");
}

E2E_TEST(a_state_is_raised_with_the_first_radio_and_cancelled_with_the_last)
{
	struct site *site = client_site_start(NULL);

	assert_marked(site_operate(site, "peril", "start"), RP_PERIL, "", "true");
	operate_locally(site, "peril", "start", "5678");
	operate_locally(site, "peril", "cancel", "5678");
	daemon_wait_status(site->daemon, "talkgroups/0/mig=2");
	assert_marked(site_operate(site, "peril", "cancel"), RP_NORMAL, "", "false");

	assert_marked(site_operate(site, "emergency", "start"), RP_EMERGENCY, "true", "");
	operate_locally(site, "emergency", "start", "5678");
	operate_locally(site, "emergency", "cancel", "1234");
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "radios/0/radio=5678",
			   "radios/0/mes=true");
	operate_locally(site, "emergency", "start", "1234");
	operate_locally(site, "emergency", "cancel", "5678");
	assert_int_equal(scripted_count(site->server, "INVITE"), 3);
	assert_marked(site_operate(site, "emergency", "cancel"), RP_NORMAL, "false", "");
	daemon_wait_status(site->daemon, "talkgroups/0/meg=1", "radios=[]");
}

static void raise_two_alerts(struct site *site)
{
	const char *message;

	alerting_raise(site->daemon, "1234");
	message = alerting_answer(site->server, "true", 200);
	assert_from_client(message);
	assert_info(message, "mcptt-request-uri", GROUP);
	assert_info(message, "mcptt-calling-user-id", "");
	assert_contains(text_info(message, "mcptt-client-id"), "urn:uuid:");
	alerting_location(message);
	daemon_wait(site->daemon, "alert.delivered");
	alerting_raise(site->daemon, "5678");
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered");
}

E2E_TEST(the_alert_is_cancelled_with_the_last_radio_and_the_receipt_names_the_user)
{
	struct site *site = client_site_start(NULL);
	struct child *command;

	raise_two_alerts(site);
	operate_locally(site, "alert", "cancel", "5678");
	daemon_wait(site->daemon, "alert.withdrawn", "answer~nothing was sent");
	assert_int_equal(scripted_count(site->server, "MESSAGE"), 2);
	command = site_operator(site, "alert", "cancel");
	assert_info(alerting_answer(site->server, "false", 200), "originated-by", "");
	site_message(site, TO_CLIENT ALERT(false) INFO_FLAG("alert-ind-rcvd", true));
	daemon_wait(site->daemon, "alert.withdrawn", "answer~the receipt came");
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(site->daemon, "radios=[]");
}

E2E_TEST(a_cancel_that_names_the_user_ends_every_radios_alert)
{
	struct site *site = client_site_start(NULL);

	raise_two_alerts(site);
	site_message(site, FROM_DISPATCHER ALERT(false) INFO_URI("originated-by", CLIENT_USER));
	daemon_wait_status(site->daemon, "radios=[]", "alerts=[]");
	assert_int_equal(scripted_count(site->server, "MESSAGE"), 2);
}

E2E_TEST(an_alert_before_the_sign_in_is_not_lost)
{
	struct site *site = client_site_new(NULL);

	daemon_start(site->daemon);
	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 403);
	client_site_sign_in(site);
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered");
}

E2E_TEST(an_alert_whose_refusal_the_sign_in_overtakes_is_not_lost)
{
	struct site *site = client_site_new(NULL);
	const char *early;

	daemon_start(site->daemon);
	alerting_raise(site->daemon, "1234");
	early = scripted_expect(site->server, "MESSAGE");
	client_site_sign_in(site);
	scripted_reply(site->server, early, 403);
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered");
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=INVITE", "sip.Method=MESSAGE", "amr.wb.toc.ft=2");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_invite_follows_each_step_and_speech_goes_both_ways),
		E2E(the_draft_form_is_sent_when_asked_for),
		E2E(speech_before_the_sign_in_waits_for_it),
		E2E(an_emergency_whose_refusal_the_sign_in_overtakes_is_asked_for_again),
		E2E(mes_makes_an_emergency_call_on_its_own_talkgroup_only),
		E2E(a_state_is_raised_with_the_first_radio_and_cancelled_with_the_last),
		E2E(the_alert_is_cancelled_with_the_last_radio_and_the_receipt_names_the_user),
		E2E(a_cancel_that_names_the_user_ends_every_radios_alert),
		E2E(an_alert_before_the_sign_in_is_not_lost),
		E2E(an_alert_whose_refusal_the_sign_in_overtakes_is_not_lost),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
