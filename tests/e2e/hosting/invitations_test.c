/* Who is invited again, or told again by re-INVITE, and what a dead link does to a hosted call. */
#include "tests/e2e/harness/hosted_call.h"
#include "tests/e2e/harness/hosted_state.h"
#include "tests/e2e/harness/peers/station_peer.h"

static struct hosted *hosted;
static struct member *ann, *bob;

static void prepare(const char *cells_of_bob)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", cells_of_bob);
}

static void start(void)
{
	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
}

static void ann_calls(const char *priority, const char *indicators)
{
	member_final(ann, member_invite(ann, priority, indicators, FLOOR_PLAIN), 200);
}

static void bob_refuses(int status, const char *headers)
{
	const char *invite = scripted_expect(bob->server, "INVITE");

	scripted_reply(bob->server, invite, status, .headers = headers);
	scripted_expect_ack(bob->server, invite);
}

E2E_TEST(a_member_who_cannot_take_an_emergency_call_now_is_invited_again)
{
	prepare("");
	/* With no radios, the call must stay up for the caller alone. */
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,System\n102," GROUP ",ann\n");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	ann_calls(RP_EMERGENCY, RAISE_EMERGENCY);
	bob_refuses(503, "");
	member_told(bob);
	bob_refuses(486, "");
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "");
	daemon_wait_status(hosted->daemon, "groups/0/participants=2", "groups/0/pending=0");
	assert_int_equal(daemon_count(hosted->daemon, "group.incomplete"), 1);
}

E2E_TEST(an_invitation_that_goes_again_has_the_state_of_that_moment)
{
	const char *invite;

	start();
	ann_calls(RP_PERIL, PERIL(true));
	invite = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	scripted_reply(bob->server, invite, 500, .headers = "Retry-After: 1\r\n");
	invite = member_invited(bob);
	assert_header(invite, "Resource-Priority", RP_EMERGENCY);
	assert_info(invite, "emergency-ind", "true");
}

E2E_TEST(a_member_who_declines_is_left_alone_and_shown_as_refusing)
{
	start();
	ann_calls(RP_EMERGENCY, RAISE_EMERGENCY);
	bob_refuses(480, "Warning: 399 pf \"110 user declined the call invitation\"\r\n");
	member_told(bob);
	daemon_wait_status(hosted->daemon, "untold/0/of=invitation", "untold/0/state=refused",
			   "groups/0/pending=0");
}

E2E_TEST(a_member_who_missed_a_normal_call_is_invited_at_the_next_over)
{
	start();
	ann_calls(RP_NORMAL, "");
	bob_refuses(503, "");
	floor_peer_send(ann->media->floor, MCPT_REQUEST, "");
	assert_marked(member_invited(bob), RP_NORMAL, "", "");
}

E2E_TEST(a_member_who_missed_a_normal_call_is_invited_when_it_turns_urgent)
{
	start();
	ann_calls(RP_NORMAL, "");
	bob_refuses(486, "");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "");
}

E2E_TEST(an_urgent_call_is_not_abandoned_for_a_required_members_not_now)
{
	const char *invite;

	prepare("if-affiliated");
	daemon_set(hosted->daemon, HOSTED_SECTION, "urgent-calls = wait\non-ack-timeout = abandon");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	invite = member_invite(ann, RP_EMERGENCY, RAISE_EMERGENCY, FLOOR_PLAIN);
	bob_refuses(503, "");
	member_invited(bob);
	member_final(ann, invite, 200);
}

E2E_TEST(a_reinvite_that_meets_not_now_goes_again_with_the_last_word)
{
	start();
	hosted_call_among(MEMBERS(ann, bob));
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	bob_refuses(503, "");
	assert_info(member_told(bob), "emergency-ind", "true");
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "");

	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	bob_refuses(500, "Retry-After: 1\r\n");
	assert_info(member_told(bob), "emergency-ind", "false");
	assert_marked(member_invited(bob), RP_NORMAL, "false", "");
	daemon_wait_status(hosted->daemon, "groups/0/pending=0");
}

E2E_TEST(a_reinvite_that_is_finally_refused_shows_in_the_status)
{
	start();
	hosted_call_among(MEMBERS(ann, bob));
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	bob_refuses(403, "");
	assert_info(member_told(bob), "emergency-ind", "true");
	daemon_wait_status(hosted->daemon, "untold/0/of=re-invite", "untold/0/state=refused");
}

E2E_TEST(a_member_whose_session_fails_in_an_emergency_is_invited_afresh)
{
	start();
	hosted_call_among(MEMBERS(ann, bob));
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	bob_refuses(481, "");
	assert_lacks(text_header(member_invited(bob), "To"), ";tag=");
}

E2E_TEST(a_member_who_hangs_up_under_an_outdated_reinvite_is_told_the_state)
{
	start();
	hosted_call_among(MEMBERS(ann, bob));
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	dialog_ask(bob->call, "BYE", 200);
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(a_member_who_accepts_an_emergency_call_after_its_end_is_told_the_state)
{
	const char *invite;

	start();
	ann_calls(RP_EMERGENCY, RAISE_EMERGENCY);
	invite = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	assert_info(member_told(bob), "emergency-ind", "false");
	/* This ends the call. */
	daemon_set(hosted->daemon, HOSTED_SECTION, "enabled = no");
	assert_int_equal(child_wait(daemon_command(hosted->daemon, "reload")), 0);
	scripted_reply(bob->server, scripted_expect(bob->server, "CANCEL"), 200);
	member_accept(bob, invite);
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(a_message_that_crossed_a_slow_reinvite_is_taken_back)
{
	const char *slow;

	start();
	ann_calls(RP_EMERGENCY, RAISE_EMERGENCY);
	member_invited(bob);
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	slow = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	/* A second raiser is told of by MESSAGE. */
	assert_int_equal(child_wait(daemon_command(hosted->daemon, "emergency", "start", "101",
						   "--radio", "1234")),
			 0);
	assert_info(member_told(bob), "emergency-ind", "true");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	member_accept(bob, slow);
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(an_outdated_invite_that_is_not_accepted_is_followed_by_the_state)
{
	const char *invite;

	start();
	ann_calls(RP_PERIL, PERIL(true));
	invite = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_NORMAL, PERIL(false), 200);
	assert_info(member_told(bob), "imminentperil-ind", "false");
	scripted_reply(bob->server, invite, 603);
	assert_info(member_told(bob), "imminentperil-ind", "false");
}

static struct station_peer *start_with_dead_link(void)
{
	struct station_peer *station;

	prepare("");
	station = station_peer_new(hosted->daemon, "p25", false);
	station->refusal = 7;
	daemon_set(hosted->daemon, "link p25", "control-retry = 200ms");
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,Link,MCPTT Group\n101,p25," HOSTED_GROUP "\n");
	hosted_start_with(hosted, MEMBERS(ann));
	daemon_wait(hosted->daemon, "link.down", "link=p25");
	return station;
}

E2E_TEST(a_call_that_only_a_dead_link_could_hear_is_refused)
{
	start_with_dead_link();
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_PLAIN), 480);
}

static void assert_radios_are_missed_and_come_back(struct station_peer *station)
{
	const char *info = scripted_expect(ann->server, "INFO");

	scripted_reply(ann->server, info, 200);
	assert_contains(info, DAEMON_IDENTITY);
	station->refusal = 0;
	daemon_wait(hosted->daemon, "link.up", "link=p25");
	floor_peer_send(ann->media->floor, MCPT_REQUEST, "");
	floor_peer_expect(ann->media->floor, MCPT_GRANTED);
	media_peer_talk(ann->media, voice_clip(1, 400));
	daemon_wait(hosted->daemon, "talk.started", "talkgroup=101", textf("user=%s", ann->user));
}

E2E_TEST(members_go_on_without_a_dead_link_whose_radios_join_when_it_is_back)
{
	struct station_peer *station = start_with_dead_link();

	member_affiliate(bob);
	ann_calls(RP_NORMAL, "");
	member_invited(bob);
	assert_radios_are_missed_and_come_back(station);
}

E2E_TEST(an_emergency_call_waits_for_a_dead_link)
{
	struct station_peer *station = start_with_dead_link();

	ann_calls(RP_EMERGENCY, RAISE_EMERGENCY);
	daemon_wait_status(hosted->daemon, "talkgroups/0/meg=2");
	assert_radios_are_missed_and_come_back(station);
}

E2E_TEST(a_radios_emergency_takes_ports_from_a_silent_hosted_emergency)
{
	prepare("");
	daemon_set(hosted->daemon, "media", "ports = 26000-26007");
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,System,Call Type\n101," GROUP ",ann,emergency\n");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	ann_calls(RP_EMERGENCY, RAISE_EMERGENCY);
	member_invited(bob);
	floor_peer_expect(ann->media->floor, MCPT_IDLE);
	radio_peer_talk(hosted->radio, 1234, 101, voice_clip(1, 400));
	assert_contains(scripted_expect(ann->server, "INVITE"), GROUP);
	daemon_wait(hosted->daemon, "group.ended", "reason~media ports");
	daemon_wait_status(hosted->daemon, "groups/0/state=emergency");
}

E2E_TEST(a_radios_emergency_on_a_hosted_group_reaches_a_member_with_no_ports_left)
{
	prepare("");
	daemon_set(hosted->daemon, "media", "ports = 26000-26007");
	world_udp(hosted->daemon->host, 26000);
	world_udp(hosted->daemon->host, 26004);
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,Call Type\n101," HOSTED_GROUP ",emergency\n");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	radio_peer_talk(hosted->radio, 1234, 101, voice_clip(1, 400));
	assert_contains(member_invited(ann), "m=audio 61000 ");
	assert_info(member_told(bob), "emergency-ind", "true");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_member_who_cannot_take_an_emergency_call_now_is_invited_again),
		E2E(an_invitation_that_goes_again_has_the_state_of_that_moment),
		E2E(a_member_who_declines_is_left_alone_and_shown_as_refusing),
		E2E(a_member_who_missed_a_normal_call_is_invited_at_the_next_over),
		E2E(a_member_who_missed_a_normal_call_is_invited_when_it_turns_urgent),
		E2E(an_urgent_call_is_not_abandoned_for_a_required_members_not_now),
		E2E(a_reinvite_that_meets_not_now_goes_again_with_the_last_word),
		E2E(a_reinvite_that_is_finally_refused_shows_in_the_status),
		E2E(a_member_whose_session_fails_in_an_emergency_is_invited_afresh),
		E2E(a_member_who_hangs_up_under_an_outdated_reinvite_is_told_the_state),
		E2E(a_member_who_accepts_an_emergency_call_after_its_end_is_told_the_state),
		E2E(a_message_that_crossed_a_slow_reinvite_is_taken_back),
		E2E(an_outdated_invite_that_is_not_accepted_is_followed_by_the_state),
		E2E(a_call_that_only_a_dead_link_could_hear_is_refused),
		E2E(members_go_on_without_a_dead_link_whose_radios_join_when_it_is_back),
		E2E(an_emergency_call_waits_for_a_dead_link),
		E2E(a_radios_emergency_takes_ports_from_a_silent_hosted_emergency),
		E2E(a_radios_emergency_on_a_hosted_group_reaches_a_member_with_no_ports_left),
	};

	return test_main(tests, argc, argv);
}
