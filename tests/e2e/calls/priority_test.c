/* Imminent peril and emergency as they cross the wire (TS 24.379 6.2.8.1 and 12.1). */
#include "tests/e2e/harness/site.h"

#define RECEIPT(state)                            \
	INFO_URI("mcptt-request-uri", RADIO_USER) \
	EMERGENCY(state) "<anyExt>" INFO_FLAG("emergency-ind-rcvd", true) "</anyExt>"

static struct site *start_in_call(void)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP));
	return site;
}

static struct site *start_with_call_type(const char *type)
{
	struct site *site = site_new();

	site_set_column(site, "Call Type", type);
	daemon_start(site->daemon);
	return site;
}

static void wait_for_group(struct site *site, int meg, int mig)
{
	daemon_wait_status(site->daemon, textf("talkgroups/0/meg=%d", meg),
			   textf("talkgroups/0/mig=%d", mig));
}

static void refuse(struct site *site, const char *invite, const char *info)
{
	scripted_reply(site->server, invite, 403, .info = info);
	scripted_expect_ack(site->server, invite);
}

E2E_TEST(we_upgrade_and_cancel_by_reinvite_with_the_configured_values)
{
	struct site *site = site_new();
	const char *cancel;

	daemon_set(site->daemon, "priority",
		   "normal = mcpttq.1\nimminent-peril = mcpttq.10\nemergency = mcpttq.14");
	daemon_start(site->daemon);
	site_invite(site, PREARRANGED(GROUP));
	assert_marked(site_operate(site, "peril", "start"), "mcpttq.10", "", "true");
	daemon_wait_status(site->daemon, "radios/0/radio=1234", "radios/0/mig=2",
			   "radios/0/migc=3");
	cancel = site_operate(site, "peril", "cancel");
	assert_marked(cancel, "mcpttq.1", "", "false");
	assert_info(cancel, "session-type", "prearranged");
	assert_info(cancel, "mcptt-request-uri", GROUP);
	assert_info(cancel, "mcptt-calling-user-id", RADIO_USER);
	assert_lacks(text_sdp(cancel), "mc_implicit_request");
	assert_marked(site_operate(site, "emergency", "start"), "mcpttq.14", "true", "");
	daemon_wait_status(site->daemon, "radios/0/mes=true", "radios/0/meg=2", "radios/0/megc=3");
	assert_marked(site_operate(site, "emergency", "cancel"), "mcpttq.1", "false", "");
	daemon_wait_status(site->daemon, "radios=[]", "talkgroups/0/meg=1", "talkgroups/0/mig=1");
}

E2E_TEST(the_server_upgrades_and_cancels_by_reinvite)
{
	struct site *site = start_in_call();

	site_reinvite(site, PREARRANGED(GROUP) PERIL(true), 200);
	wait_for_group(site, 1, 2);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY(false) PERIL(false), 200);
	wait_for_group(site, 1, 1);
	site_reinvite(site, PREARRANGED(GROUP) PERIL(true), 200);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY(true), 200);
	wait_for_group(site, 2, 1);
	site_reinvite(site, PREARRANGED(GROUP), 200);
	wait_for_group(site, 2, 1);
	assert_int_equal(child_wait(site_operator(site, "peril", "start")), 1);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY(false), 200);
	wait_for_group(site, 1, 1);
	assert_int_equal(scripted_count(site->server, "INVITE"), 0);
}

E2E_TEST(a_refused_upgrade_or_cancel_leaves_the_call_and_the_group_as_they_were)
{
	struct site *site = start_in_call();
	struct child *command = site_operator(site, "emergency", "start");

	refuse(site, scripted_expect(site->server, "INVITE"), EMERGENCY(false));
	assert_int_equal(child_wait(command), 1);
	daemon_wait_status(site->daemon, "radios/0/mes=true", "radios/0/meg=1", "radios/0/megc=1");
	site_operate(site, "peril", "start");
	command = site_operator(site, "peril", "cancel");
	refuse(site, scripted_expect(site->server, "INVITE"), PERIL(false));
	assert_int_equal(child_wait(command), 1);
	daemon_wait_status(site->daemon, "radios/0/mig=2", "talkgroups/0/call_state=up");
}

/* Leaves the group in emergency with no call, and has the cancel's MESSAGE accepted. */
static struct child *cancel_by_message(struct site *site)
{
	struct child *command;
	const char *message;

	site_operate(site, "emergency", "start");
	site_hang_up(site);
	command = site_operator(site, "emergency", "cancel");
	message = scripted_expect(site->server, "MESSAGE");
	assert_info(message, "emergency-ind", "false");
	assert_info(message, "mcptt-request-uri", GROUP);
	assert_info(message, "mcptt-calling-user-id", RADIO_USER);
	assert_contains(text_info(message, "mcptt-client-id"), "urn:uuid:");
	assert_contains(text_header(message, "Accept-Contact"), MCPTT_ICSI_TAG);
	assert_header(message, "P-Asserted-Service", MCPTT_ICSI);
	scripted_reply(site->server, message, 200);
	return command;
}

E2E_TEST(a_cancel_by_message_is_settled_by_its_receipt)
{
	struct site *site = site_start();
	struct child *command = cancel_by_message(site);

	daemon_wait_status(site->daemon, "radios/0/meg=3");
	site_message(site, RECEIPT(false));
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(site->daemon, "radios=[]", "talkgroups/0/meg=1");
}

E2E_TEST(a_receipt_can_say_that_the_emergency_stands)
{
	struct site *site = site_start();
	struct child *command = cancel_by_message(site);

	site_message(site, RECEIPT(true));
	assert_int_equal(child_wait(command), 1);
	wait_for_group(site, 2, 1);
}

E2E_TEST(a_cancel_by_message_needs_no_receipt)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "priority", "follow-up-timeout = 200ms");
	daemon_start(site->daemon);
	assert_int_equal(child_wait(cancel_by_message(site)), 0);
	daemon_wait_status(site->daemon, "radios=[]", "talkgroups/0/meg=1");
}

E2E_TEST(state_announced_by_message_sets_the_next_calls_priority)
{
	struct site *site = site_start();
	struct child *command;
	const char *message;

	site_message(site, ABOUT(GROUP) PERIL(true));
	assert_marked(site_radio_calls(site), RP_PERIL, "", "");
	site_hang_up(site);
	command = site_operator(site, "peril", "cancel");
	message = scripted_expect(site->server, "MESSAGE");
	assert_info(message, "imminentperil-ind", "false");
	scripted_reply(site->server, message, 200);
	assert_int_equal(child_wait(command), 0);
	wait_for_group(site, 1, 1);
	site_message(site, ABOUT(GROUP) EMERGENCY(true));
	assert_marked(site_radio_calls(site), RP_EMERGENCY, "", "");
	site_message(site, ABOUT(GROUP) EMERGENCY(false));
	wait_for_group(site, 1, 1);
}

static void expect_emergency_and_end_it(struct site *site)
{
	wait_for_group(site, 2, 1);
	site_message(site, ABOUT(GROUP) EMERGENCY(false));
	wait_for_group(site, 1, 1);
}

E2E_TEST(an_emergency_is_believed_wherever_it_arrives)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP) EMERGENCY(true));
	expect_emergency_and_end_it(site);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY(true), 200);
	expect_emergency_and_end_it(site);
	site_message(site, ABOUT(GROUP) "<emergency-ind>1</emergency-ind>");
	expect_emergency_and_end_it(site);
	dialog_ask(site->call, "INFO", 200, .info = EMERGENCY(true),
		   .headers = "Info-Package: g.3gpp.mcptt-info\r\n");
	expect_emergency_and_end_it(site);
	site_hang_up(site);
	site_key(site);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE,
		    .info = EMERGENCY(true));
	expect_emergency_and_end_it(site);
}

E2E_TEST(a_refused_emergency_goes_as_a_normal_call_with_its_speech)
{
	struct site *site = start_with_call_type("emergency");
	const struct wav_clip *said = site_key(site);
	const char *invite = scripted_expect(site->server, "INVITE");

	assert_marked(invite, RP_EMERGENCY, "true", "");
	assert_info(invite, "alert-ind", "false");
	refuse(site, invite, EMERGENCY(false) INFO_FLAG("alert-ind", false));
	daemon_wait(site->daemon, "priority.refused", "level=error", "radio=1234", "status=403");
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_NORMAL, "", "");
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
}

E2E_TEST(a_403_on_a_stale_view_is_retried_once_at_normal_priority)
{
	struct site *site = site_start();
	const char *invite;

	site_message(site, ABOUT(GROUP) PERIL(true));
	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_PERIL, "", "");
	refuse(site, invite, NULL);
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_NORMAL, "", "");
	refuse(site, invite, NULL);
	daemon_wait(site->daemon, "talk.denied", "radio=1234", "reason~403");
	radio_peer_wait_unkey(site->radio);
	wait_for_group(site, 1, 1);
	assert_int_equal(scripted_count(site->server, "INVITE"), 2);
}

E2E_TEST(a_radio_without_the_right_makes_a_normal_call)
{
	struct site *site = site_new();

	site_set_column(site, "Call Type", "emergency");
	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_write(site->daemon, "radios.csv", "Radio,Rights\n1234,none\n");
	daemon_start(site->daemon);
	assert_marked(site_radio_calls(site), RP_NORMAL, "", "");
	daemon_wait(site->daemon, "priority.refused", "radio=1234", "reason~Rights");
	assert_marked(site_operate(site, "emergency", "start"), RP_EMERGENCY, "true", "");
}

E2E_TEST(no_state_stays_pending_when_the_info_after_warning_149_never_comes)
{
	struct site *site = site_new();
	struct child *command;

	daemon_set(site->daemon, "priority", "follow-up-timeout = 200ms");
	daemon_start(site->daemon);
	command = site_operator(site, "peril", "start");
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN,
		    .headers = "Warning: 399 mc.example.com \"149 SIP INFO request pending\"\r\n");
	daemon_wait(site->daemon, "priority.changed", "radio=1234", "from~MIGC 2");
	daemon_wait(site->daemon, "priority.changed", "radio=1234", "from~MIG 4");
	assert_int_equal(child_wait(command), 0);
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=MESSAGE", "sip.Resource-Priority=" RP_PERIL,
			       "sip.Resource-Priority=" RP_EMERGENCY);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(we_upgrade_and_cancel_by_reinvite_with_the_configured_values),
		E2E(the_server_upgrades_and_cancels_by_reinvite),
		E2E(a_refused_upgrade_or_cancel_leaves_the_call_and_the_group_as_they_were),
		E2E(a_cancel_by_message_is_settled_by_its_receipt),
		E2E(a_receipt_can_say_that_the_emergency_stands),
		E2E(a_cancel_by_message_needs_no_receipt),
		E2E(state_announced_by_message_sets_the_next_calls_priority),
		E2E(an_emergency_is_believed_wherever_it_arrives),
		E2E(a_refused_emergency_goes_as_a_normal_call_with_its_speech),
		E2E(a_403_on_a_stale_view_is_retried_once_at_normal_priority),
		E2E(a_radio_without_the_right_makes_a_normal_call),
		E2E(no_state_stays_pending_when_the_info_after_warning_149_never_comes),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
