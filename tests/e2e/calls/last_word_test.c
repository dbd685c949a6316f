/* On the wire: a request says what the machines say when it leaves, and late answers still count.
 */
#include "tests/e2e/harness/site.h"

#define WARNING(text) "Warning: 399 mc.example.com \"" text "\"\r\n"
#define WARNING_111 WARNING("111 group call proceeded without all required group members")
#define ABSENT(user) INFO_URI("non-acknowledged-user", user)

static struct site *start_with(const char *section, const char *settings)
{
	struct site *site = site_new();

	daemon_set(site->daemon, section, settings);
	daemon_start(site->daemon);
	return site;
}

E2E_TEST(an_invite_that_goes_again_after_a_422_has_the_new_priority)
{
	struct site *site = site_new();
	const char *invite;

	daemon_set(site->daemon, "mcptt county", "session-expires = 90s");
	daemon_start(site->daemon);
	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	assert_marked(invite, RP_NORMAL, "", "");
	site_message(site, ABOUT(GROUP) PERIL(true));
	scripted_reply(site->server, invite, 422, .headers = "Min-SE: 600\r\n");
	assert_marked(scripted_expect(site->server, "INVITE"), RP_PERIL, "", "");
}

E2E_TEST(an_invite_that_waited_for_an_affiliation_has_the_new_priority)
{
	struct site *site = start_with("mcptt county", "affiliation = gateway");
	const char *invite;

	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	site_message(site, ABOUT(GROUP) EMERGENCY(true));
	scripted_reply(site->server, invite, 403, .headers = WARNING("120 user is not affiliated"));
	assert_marked(scripted_expect(site->server, "INVITE"), RP_EMERGENCY, "", "");
}

E2E_TEST(a_refresh_that_is_refused_for_a_stale_priority_goes_again_as_normal)
{
	struct site *site = site_start();
	const char *invite, *refresh;

	site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	site_message(site, ABOUT(GROUP) PERIL(true));
	site_accept(site, invite, FLOOR_AT_ONCE,
		    .headers = "Require: timer\r\nSession-Expires: 2;refresher=uac\r\n");
	refresh = scripted_expect(site->server, "INVITE");
	assert_marked(refresh, RP_PERIL, "", "");
	scripted_reply(site->server, refresh, 403);
	refresh = scripted_expect(site->server, "INVITE");
	assert_marked(refresh, RP_NORMAL, "", "");
	site_accept(site, refresh, FLOOR_PLAIN);
	daemon_wait_status(site->daemon, "talkgroups/0/mig=1", "talkgroups/0/call_state=up");
}

E2E_TEST(an_emergency_call_that_a_failed_refresh_ends_is_joined_again)
{
	struct site *site = site_start();
	struct child *command = site_operator(site, "emergency", "start");
	const char *refresh, *invite;

	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN,
		    .headers = "Require: timer\r\nSession-Expires: 2;refresher=uac\r\n");
	assert_int_equal(child_wait(command), 0);
	refresh = scripted_expect(site->server, "INVITE");
	scripted_reply(site->server, refresh, 408);
	invite = scripted_expect(site->server, "INVITE");
	assert_string_not_equal(text_header(invite, "Call-ID"), text_header(refresh, "Call-ID"));
	assert_marked(invite, RP_EMERGENCY, "", "");
}

E2E_TEST(a_200_that_crosses_our_cancel_leaves_the_emergency_known)
{
	struct site *site = start_with("priority", "answer-timeout = 500ms");
	const char *invite;

	site_operator(site, "emergency", "start");
	invite = scripted_expect(site->server, "INVITE");
	scripted_reply(site->server, scripted_expect(site->server, "CANCEL"), 200);
	scripted_reply(site->server, invite, 200, .sdp = media_peer_sdp(site->media, FLOOR_PLAIN));
	daemon_wait(site->daemon, "priority.changed", "radio=all", "to~MEG 2", "cause~given up");
}

E2E_TEST(an_emergency_that_is_accepted_with_no_usable_sdp_is_known)
{
	struct site *site = site_start();

	site_operator(site, "emergency", "start");
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 200);
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2");
}

E2E_TEST(an_upgrade_is_tried_again_after_retry_after_and_shown_meanwhile)
{
	struct site *site = site_start();
	struct child *command;
	const char *upgrade;

	site_invite(site, PREARRANGED(GROUP));
	command = site_operator(site, "emergency", "start");
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 503,
		       .headers = "Retry-After: 2\r\n");
	assert_int_equal(child_wait(command), 1);
	daemon_wait_status(site->daemon, "requests/0/state=pending", "requests/0/radio=1234");
	upgrade = scripted_expect(site->server, "INVITE");
	assert_marked(upgrade, RP_EMERGENCY, "true", "");
	site_accept(site, upgrade, FLOOR_PLAIN);
	daemon_wait_status(site->daemon, "requests=[]", "talkgroups/0/meg=2");
}

static struct site *call_with_warning_111(const char *follow_up)
{
	struct site *site = start_with("priority", textf("follow-up-timeout = %s", follow_up));

	site_key(site);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE,
		    .headers = WARNING_111);
	return site;
}

E2E_TEST(warning_111_alone_tells_the_radio_that_members_are_missing)
{
	struct site *site = call_with_warning_111("100ms");

	daemon_wait(site->daemon, "call.incomplete", "reason~without all required");
	radio_peer_wait_unkey(site->radio);
}

E2E_TEST(the_gateway_is_no_missing_member_of_its_own_call)
{
	struct site *site = call_with_warning_111("10s");

	dialog_ask(site->call, "INFO", 200,
		   .info = "<anyExt>" ABSENT(DAEMON_IDENTITY) ABSENT(RADIO_USER) "</anyExt>");
	site_hang_up(site);
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "call.incomplete"), 0);
}

E2E_TEST(a_member_who_is_missing_beside_the_gateway_counts)
{
	struct site *site = call_with_warning_111("10s");

	dialog_ask(site->call, "INFO", 200,
		   .info = "<anyExt>" ABSENT(DAEMON_IDENTITY) ABSENT(DISPATCHER) "</anyExt>");
	daemon_wait(site->daemon, "call.incomplete", "reason~members are missing");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_invite_that_goes_again_after_a_422_has_the_new_priority),
		E2E(an_invite_that_waited_for_an_affiliation_has_the_new_priority),
		E2E(a_refresh_that_is_refused_for_a_stale_priority_goes_again_as_normal),
		E2E(an_emergency_call_that_a_failed_refresh_ends_is_joined_again),
		E2E(a_200_that_crosses_our_cancel_leaves_the_emergency_known),
		E2E(an_emergency_that_is_accepted_with_no_usable_sdp_is_known),
		E2E(an_upgrade_is_tried_again_after_retry_after_and_shown_meanwhile),
		E2E(warning_111_alone_tells_the_radio_that_members_are_missing),
		E2E(the_gateway_is_no_missing_member_of_its_own_call),
		E2E(a_member_who_is_missing_beside_the_gateway_counts),
	};

	return test_main(tests, argc, argv);
}
