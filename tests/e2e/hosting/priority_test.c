/* A hosted group's emergency and imminent peril (TS 24.379 6.3.3.1, 10.1.1.4.7 and 10.1.1.4.8). */
#include "tests/e2e/harness/hosted_state.h"

static struct hosted *hosted;
static struct member *ann, *bob;

static void start(const char *settings, const char *bobs_rights)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", textf(",,,%s", bobs_rights));
	if (settings)
		daemon_set(hosted->daemon, HOSTED_SECTION, settings);
	daemon_start(hosted->daemon);
	member_affiliate(ann);
	member_affiliate(bob);
}

static void call(void)
{
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_PLAIN), 200);
	member_invited(bob);
}

static const char *refused(struct member *member, const char *priority, const char *indicators)
{
	return member_final(member, member_invite(member, priority, indicators, FLOOR_PLAIN), 403);
}

static void operate(const char *kind, const char *action)
{
	assert_int_equal(
		child_wait(daemon_command(hosted->daemon, kind, action, "101", "--radio", "1234")),
		0);
}

E2E_TEST(bad_combinations_missing_rights_and_unearned_priority_are_refused)
{
	const char *refusal;

	start(NULL, "none");
	refusal = refused(ann, RP_EMERGENCY, RAISE_EMERGENCY PERIL(true));
	assert_contains(text_header(refusal, "Warning"), "150");
	refused(ann, RP_EMERGENCY, "");
	refused(ann, RP_PERIL, "");
	refused(ann, RP_EMERGENCY, PERIL(true));
	refusal = refused(bob, RP_EMERGENCY, RAISE_EMERGENCY);
	assert_info(refusal, "emergency-ind", "false");
	assert_info(refusal, "alert-ind", "false");
	assert_info(refused(bob, RP_PERIL, PERIL(true)), "imminentperil-ind", "false");
	assert_int_equal(daemon_count(hosted->daemon, "group.priority"), 0);
}

E2E_TEST(false_beside_a_request_says_only_what_the_request_is_not)
{
	start(NULL, "imminent-peril emergency");
	member_message(bob, ALERT(false) PERIL(false) EMERGENCY(false), 200);
	member_final(bob,
		     member_invite(bob, RP_PERIL, EMERGENCY(false) ALERT(false) PERIL(true),
				   FLOOR_PLAIN),
		     200);
	daemon_wait_status(hosted->daemon, "groups/0/state=imminent-peril");
	/* It has no right to cancel the imminent peril, and needs none. */
	member_reinvite(bob, RP_EMERGENCY, EMERGENCY(true) PERIL(false), 200);
	daemon_wait_status(hosted->daemon, "groups/0/state=emergency");
	member_message(ann, EMERGENCY(false) ALERT(true), 200);
	member_reinvite(bob, RP_PERIL, EMERGENCY(false) PERIL(true), 200);
	daemon_wait_status(hosted->daemon, "groups/0/state=emergency", "groups/0/alerts=1");
}

E2E_TEST(only_the_cancel_of_an_emergency_takes_the_callers_alert_with_it)
{
	start(NULL, "none");
	member_message(ann, ALERT(true), 200);
	member_final(ann, member_invite(ann, RP_PERIL, ALERT(false) PERIL(true), FLOOR_PLAIN), 200);
	member_reinvite(ann, RP_PERIL, ALERT(false), 200);
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false) ALERT(false) PERIL(false), 200);
	daemon_wait_status(hosted->daemon, "groups/0/state=normal", "groups/0/alerts=1");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	daemon_wait_status(hosted->daemon, "groups/0/state=emergency", "groups/0/alerts=1");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false) ALERT(false) PERIL(false), 200);
	daemon_wait_status(hosted->daemon, "groups/0/state=normal", "groups/0/alerts=0");
}

E2E_TEST(an_imminent_peril_call_can_raise_an_alert_too)
{
	start(NULL, "none");
	member_final(ann, member_invite(ann, RP_PERIL, ALERT(true) PERIL(true), FLOOR_PLAIN), 200);
	daemon_wait_status(hosted->daemon, "groups/0/state=imminent-peril", "groups/0/alerts=1");
}

E2E_TEST(a_members_upgrades_and_cancel_reach_the_call_and_the_radios)
{
	start(NULL, "cancel-own");
	call();
	member_reinvite(ann, RP_PERIL, PERIL(true), 200);
	assert_marked(member_invited(bob), RP_PERIL, "", "true");
	daemon_wait_status(hosted->daemon, "talkgroups/0/mig=2");
	assert_info(member_reinvite(bob, RP_NORMAL, PERIL(false), 403), "imminentperil-ind",
		    "false");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "false");
	daemon_wait_status(hosted->daemon, "talkgroups/0/meg=2");
	assert_info(member_reinvite(bob, RP_NORMAL, EMERGENCY(false), 403), "emergency-ind",
		    "true");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	assert_marked(member_invited(bob), RP_NORMAL, "false", "");
	daemon_wait_status(hosted->daemon, "talkgroups/0/meg=1", "talkgroups/0/mig=1");
	assert_int_equal(scripted_count(ann->server, "INVITE"), 0);
}

E2E_TEST(a_radios_upgrade_and_cancel_reach_members_in_the_call_and_outside_it)
{
	start(NULL, "none");
	call();
	dialog_ask(bob->call, "BYE", 200);
	operate("emergency", "start");
	assert_marked(member_invited(ann), RP_EMERGENCY, "true", "");
	assert_info(member_told(bob), "emergency-ind", "true");
	operate("emergency", "cancel");
	assert_marked(member_invited(ann), RP_NORMAL, "false", "");
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(an_upgrade_at_normal_priority_is_corrected)
{
	start(NULL, "none");
	call();
	member_reinvite(ann, RP_NORMAL, RAISE_EMERGENCY, 200);
	assert_marked(member_invited(ann), RP_EMERGENCY, "true", "");
}

E2E_TEST(a_cancel_by_message_lowers_the_senders_own_session)
{
	start(NULL, "none");
	call();
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	member_message(ann, EMERGENCY(false), 200);
	assert_contains(member_told(ann), "emergency-ind-rcvd");
	assert_marked(member_invited(ann), RP_NORMAL, "false", "");
}

E2E_TEST(a_chat_group_invites_once_it_is_urgent)
{
	start("session = chat", "none");
	operate("emergency", "start");
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "");
}

E2E_TEST(what_is_granted_in_part_brings_warning_149_and_an_info)
{
	const char *info;

	start(NULL, "emergency");
	call();
	assert_contains(
		text_header(member_reinvite(bob, RP_EMERGENCY, EMERGENCY(true) ALERT(true), 200),
			    "Warning"),
		"149");
	info = scripted_expect(bob->server, "INFO");
	scripted_reply(bob->server, info, 200);
	assert_header(info, "Info-Package", "g.3gpp.mcptt-info");
	assert_info(info, "emergency-ind", "true");
	assert_info(info, "alert-ind", "false");
	member_invited(ann);
	assert_contains(text_header(member_reinvite(ann, RP_PERIL, PERIL(true), 200), "Warning"),
			"149");
	info = scripted_expect(ann->server, "INFO");
	scripted_reply(ann->server, info, 200);
	assert_info(info, "emergency-ind", "true");
	assert_info(info, "imminentperil-ind", "false");
}

E2E_TEST(a_member_who_missed_the_emergency_learns_that_the_peril_is_over_too)
{
	const char *message;

	start(NULL, "none");
	call();
	dialog_ask(bob->call, "BYE", 200);
	member_reinvite(ann, RP_PERIL, PERIL(true), 200);
	assert_info(member_told(bob), "imminentperil-ind", "true");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	scripted_reply(bob->server, scripted_expect(bob->server, "MESSAGE"), 503);
	daemon_wait(hosted->daemon, "member.untold");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	message = member_told(bob);
	assert_info(message, "emergency-ind", "false");
	assert_info(message, "imminentperil-ind", "false");
}

E2E_TEST(the_time_limit_outlives_the_call)
{
	start("peril-time-limit = 1s", "none");
	call();
	member_reinvite(ann, RP_PERIL, PERIL(true), 200);
	member_invited(bob);
	dialog_ask(ann->call, "BYE", 200);
	dialog_ask(bob->call, "BYE", 0);
	daemon_wait(hosted->daemon, "group.ended");
	assert_info(member_told(bob), "imminentperil-ind", "false");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(bad_combinations_missing_rights_and_unearned_priority_are_refused),
		E2E(false_beside_a_request_says_only_what_the_request_is_not),
		E2E(only_the_cancel_of_an_emergency_takes_the_callers_alert_with_it),
		E2E(an_imminent_peril_call_can_raise_an_alert_too),
		E2E(a_members_upgrades_and_cancel_reach_the_call_and_the_radios),
		E2E(a_radios_upgrade_and_cancel_reach_members_in_the_call_and_outside_it),
		E2E(an_upgrade_at_normal_priority_is_corrected),
		E2E(a_cancel_by_message_lowers_the_senders_own_session),
		E2E(a_chat_group_invites_once_it_is_urgent),
		E2E(what_is_granted_in_part_brings_warning_149_and_an_info),
		E2E(a_member_who_missed_the_emergency_learns_that_the_peril_is_over_too),
		E2E(the_time_limit_outlives_the_call),
	};

	return test_main(tests, argc, argv);
}
