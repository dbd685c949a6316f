/* A reload of MCPTT systems, state peers, hosted groups and their members. */
#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/client_site.h"
#include "tests/e2e/harness/hosted_call.h"
#include "tests/e2e/harness/reloading.h"

#define PIDF "application/pidf+xml"

static const char *accept_publish(struct scripted *server, const char *expires)
{
	const char *publish = scripted_expect(server, "PUBLISH");

	assert_header(publish, "Expires", expires);
	scripted_reply(server, publish, 200, .headers = textf("Expires: %s\r\n", expires));
	return publish;
}

static struct site *start_affiliated(const char *settings)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "mcptt county", settings);
	daemon_start(site->daemon);
	return site;
}

E2E_TEST(a_call_and_its_emergency_go_on_through_a_new_next_hop)
{
	struct site *site = site_start();
	struct scripted *other = scripted_new(site->daemon->host);
	const char *call_id = text_header(site_operate(site, "emergency", "start"), "Call-ID");

	daemon_set(site->daemon, "mcptt county",
		   textf("next-hop = sip:%s:%u", other->host, SERVER_SIP_PORT));
	reloading_accepted(site->daemon);
	site_radio_talks(site);
	site->server = other;
	assert_header(site_operate(site, "emergency", "cancel"), "Call-ID", call_id);
	assert_int_equal(daemon_count(site->daemon, "call.ended"), 0);
}

E2E_TEST(a_talkgroup_takes_its_emergency_and_its_alert_to_another_system)
{
	struct site *site = site_start();
	struct scripted *old = site->server;

	site_operate(site, "emergency", "start");
	alerting_raise(site->daemon, "1234");
	scripted_expect(old, "MESSAGE");
	site->server = scripted_new(site->daemon->host);
	reloading_remove_section(site->daemon, "mcptt county");
	site_add_system(site->daemon, "state", site->server->host);
	daemon_set(site->daemon, "mcptt state", "uri = sip:ctrl@state.example.com");
	reloading_accepted(site->daemon);
	scripted_expect(old, "BYE");
	assert_info(alerting_answer(site->server, "true", 200), "mcptt-calling-user-id",
		    RADIO_USER);
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "radios/0/mes=true",
			   "radios/0/mea=3", "alerts/0/state=delivered");
	assert_header(site_radio_calls(site), "Resource-Priority", RP_EMERGENCY);
	dialog_ask(scripted_dialog(old), "MESSAGE", 403, .info = ABOUT(GROUP) ALERT(true));
}

E2E_TEST(only_the_talkgroups_that_change_are_affiliated_or_withdrawn)
{
	struct site *site = start_affiliated("affiliation = gateway");

	accept_publish(site->server, "4294967295");
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n102," GROUP_2 "\n101," GROUP "\n");
	reloading_accepted(site->daemon);
	assert_info(accept_publish(site->server, "4294967295"), "mcptt-request-uri", GROUP_2);
	daemon_write(site->daemon, "talkgroups.csv", "Talkgroup,MCPTT Group\n102," GROUP_2 "\n");
	reloading_accepted(site->daemon);
	assert_info(accept_publish(site->server, "0"), "mcptt-request-uri", GROUP);
	assert_int_equal(scripted_count(site->server, "PUBLISH"), 3);
	scripted_wind_down(site->server);
}

E2E_TEST(a_system_that_starts_afresh_withdraws_before_it_affiliates_again)
{
	struct site *site = start_affiliated("affiliation = gateway");

	accept_publish(site->server, "4294967295");
	alerting_settle(site->daemon);
	daemon_set(site->daemon, "mcptt county", "affiliation = per-radio");
	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_write(site->daemon, "radios.csv", "Radio,Talkgroups\n1234,101\n");
	reloading_accepted(site->daemon);
	assert_info(accept_publish(site->server, "0"), "mcptt-calling-user-id", DAEMON_IDENTITY);
	assert_info(accept_publish(site->server, "4294967295"), "mcptt-calling-user-id",
		    RADIO_USER);

	daemon_write(site->daemon, "radios.csv",
		     "Radio,Talkgroups,MCPTT ID\n1234,101,sip:chief@lmr.example.org\n");
	reloading_accepted(site->daemon);
	assert_info(accept_publish(site->server, "0"), "mcptt-calling-user-id", RADIO_USER);
	assert_info(accept_publish(site->server, "4294967295"), "mcptt-calling-user-id",
		    "sip:chief@lmr.example.org");
	scripted_wind_down(site->server);
}

E2E_TEST(a_client_publishes_its_new_list_without_signing_in_again)
{
	struct site *site = client_site_start("affiliation = gateway");
	const char *list;

	assert_contains(text_part(accept_publish(site->server, "4294967295"), PIDF), GROUP_2);
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n103,sip:fire-3@mc.example.com\n101," GROUP "\n");
	reloading_accepted(site->daemon);
	list = text_part(accept_publish(site->server, "4294967295"), PIDF);
	assert_contains(list, GROUP);
	assert_contains(list, "sip:fire-3@mc.example.com");
	assert_lacks(list, GROUP_2);
	assert_int_equal(daemon_count(site->daemon, "signin.done"), 1);
	site_radio_calls(site);
	scripted_wind_down(site->server);
}

E2E_TEST(a_client_whose_account_changes_signs_in_afresh)
{
	struct site *site = client_site_start(NULL);

	site_radio_calls(site);
	daemon_write(site->daemon, "other", "second.token\n");
	daemon_set(site->daemon, "mcptt county", "token-file = other");
	reloading_accepted(site->daemon);
	scripted_expect(site->server, "BYE");
	assert_header(scripted_expect(site->server, "PUBLISH"), "Expires", "0");
	assert_contains(client_site_sign_in(site), "second.token");
	site_radio_calls(site);
}

E2E_TEST(state_peers_come_and_go)
{
	struct daemon *server = alerting_server();
	struct site *first = alerting_site("north", GROUP),
		    *second = alerting_site("south", GROUP_2);

	alerting_join(server, first->daemon);
	daemon_start(server);
	daemon_start(first->daemon);
	daemon_wait(first->daemon, "state-server.up");
	alerting_join(server, second->daemon);
	reloading_accepted(server);
	daemon_start(second->daemon);
	daemon_wait_status(server, "priority_state/subscriptions=2");
	reloading_remove_section(server,
				 textf("state-peer %s-%u", first->daemon->host, DAEMON_SIP_PORT));
	reloading_accepted(server);
	daemon_wait_status(server, "priority_state/subscriptions=1");
	alerting_raise(second->daemon, "1234");
	alerting_answer(second->server, "true", 200);
	daemon_wait(server, "alert.raised", "radio=1234");
}

E2E_TEST(members_come_and_go_while_a_hosted_call_goes_on)
{
	struct hosted *hosted = hosted_new();
	struct member *al = hosted_add(hosted, "al", ""), *bo = hosted_add(hosted, "bo", ""), *di;
	const struct wav_clip *said = voice_clip(4, 2000);
	char *without_cy = hosted->members;
	struct member *cy = hosted_add(hosted, "cy", "");

	hosted_start_with(hosted, MEMBERS(al, bo, cy));
	hosted_call_among(MEMBERS(al, bo, cy));
	media_peer_talk(al->media, said);
	WAIT_UNTIL(bo->media->heard.count, "the first speech");
	hosted->members = without_cy;
	di = hosted_add(hosted, "abe", "");
	reloading_remove_section(hosted->daemon, "mcptt cy");
	assert_contains(reloading_accepted(hosted->daemon),
			"members of [group tac-1]: 1 added, 0 changed, 1 removed");
	scripted_expect(cy->server, "BYE");
	daemon_wait(hosted->daemon, "member.left", "reason~off the members file");
	media_peer_wait_said(al->media);
	member_release(al);
	radio_peer_wait_unkey(hosted->radio);
	assert_heard(&bo->media->heard, said);
	assert_heard(&hosted->radio->heard, said);

	member_affiliate(di);
	member_accept(di, scripted_expect(di->server, "INVITE"));
	daemon_wait_status(hosted->daemon, "groups/0/participants=3", "groups/0/affiliated=3");
}

E2E_TEST(a_hosted_group_keeps_its_emergency_under_a_new_name_and_without_radios)
{
	struct hosted *hosted = hosted_new();
	struct member *al = hosted_add(hosted, "al", ""), *bo = hosted_add(hosted, "bo", "");
	struct daemon *daemon = hosted->daemon;

	hosted_start_with(hosted, MEMBERS(al, bo));
	hosted_call_among(MEMBERS(al, bo));
	member_release(al);
	daemon_write(daemon, "talkgroups.csv", "Talkgroup,MCPTT Group\n101,\n");
	reloading_accepted(daemon);
	daemon_write(daemon, "talkgroups.csv", "Talkgroup,MCPTT Group\n101," HOSTED_GROUP "\n");
	reloading_accepted(daemon);
	daemon_wait_status(daemon, "talkgroups/0/call_state=up", "groups/0/participants=2");
	assert_int_equal(daemon_count(daemon, "group.ended"), 0);

	assert_int_equal(child_wait(daemon_command(daemon, "emergency", "start", "101")), 0);
	member_accept(al, scripted_expect(al->server, "INVITE"));
	member_accept(bo, scripted_expect(bo->server, "INVITE"));
	reloading_remove_section(daemon, HOSTED_SECTION);
	daemon_set(daemon, "group renamed", "uri = " HOSTED_GROUP "\nmembers = members.csv");
	reloading_accepted(daemon);
	scripted_expect(al->server, "BYE");
	assert_info(scripted_expect(bo->server, "MESSAGE"), "emergency-ind", "true");
	daemon_wait_status(daemon, "groups/0/name=renamed", "groups/0/state=emergency",
			   "groups/0/affiliated=2", "talkgroups/0/meg=2");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_call_and_its_emergency_go_on_through_a_new_next_hop),
		E2E(a_talkgroup_takes_its_emergency_and_its_alert_to_another_system),
		E2E(only_the_talkgroups_that_change_are_affiliated_or_withdrawn),
		E2E(a_system_that_starts_afresh_withdraws_before_it_affiliates_again),
		E2E(a_client_publishes_its_new_list_without_signing_in_again),
		E2E(a_client_whose_account_changes_signs_in_afresh),
		E2E(state_peers_come_and_go),
		E2E(members_come_and_go_while_a_hosted_call_goes_on),
		E2E(a_hosted_group_keeps_its_emergency_under_a_new_name_and_without_radios),
	};

	return test_main(tests, argc, argv);
}
