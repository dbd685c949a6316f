/* A hosted call's requests when they cross, overtake one another or say more than they should. */
#include <osmocom/core/utils.h>
#include <string.h>
#include <unistd.h>

#include "tests/e2e/harness/hosted_call.h"
#include "tests/e2e/harness/hosted_state.h"

static struct hosted *hosted;
static struct member *ann, *bob, *cy;

static void prepare(const char *cells_of_bob)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", cells_of_bob);
	cy = hosted_add(hosted, "cy", ",,,emergency");
}

static const char *by_tcp(const char *request)
{
	const char *via = strstr(request, "SIP/2.0/UDP");

	return textf("%.*sSIP/2.0/TCP%s", (int)(via - request), request,
		     via + strlen("SIP/2.0/UDP"));
}

/* Both requests are in one TCP segment, so no timer runs between them. */
E2E_TEST(an_emergency_call_straight_after_the_last_bye_is_a_new_call)
{
	struct sockaddr_in gateway, own;
	const char *both;
	int fd;

	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	dialog_ask(bob->call, "BYE", 200);
	gateway = ann->server->gateway;
	ann->server->gateway = world_address(world_new_host(), DAEMON_SIP_PORT);
	both = by_tcp(dialog_send(ann->call, "BYE", .headers = ""));
	both = textf("%s%s", both,
		     by_tcp(member_invite(ann, RP_EMERGENCY, RAISE_EMERGENCY, FLOOR_PLAIN)));
	ann->server->gateway = gateway;

	own = world_address(ann->server->host, 0);
	fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
	OSMO_ASSERT(fd >= 0);
	assert_int_equal(bind(fd, (struct sockaddr *)&own, sizeof(own)), 0);
	assert_int_equal(connect(fd, (struct sockaddr *)&gateway, sizeof(gateway)), 0);
	world_send(fd, both, strlen(both), gateway);
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "");
	assert_int_equal(daemon_count(hosted->daemon, "group.started"), 2);
	close(fd);
}

E2E_TEST(a_caller_who_dials_again_has_an_early_dialog_and_can_end_the_call_in_it)
{
	const char *invite, *progress;

	prepare("if-affiliated");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	scripted_expect_progress(ann->server, member_invite(ann, RP_NORMAL, "", FLOOR_IMPLICIT),
				 183);
	invite = member_invite(ann, RP_NORMAL, "", FLOOR_IMPLICIT);
	progress = scripted_expect_progress(ann->server, invite, 183);
	ann->call->remote = text_header(progress, "To");
	dialog_ask(ann->call, "BYE", 200);
	member_final(ann, invite, 487);
	daemon_wait(hosted->daemon, "group.ended", "reason~the caller has left");
	daemon_wait_status(hosted->daemon, "talkgroups/0/call_state=idle");
}

E2E_TEST(a_member_who_has_not_answered_is_told_of_an_emergency)
{
	const char *ringing;

	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_PLAIN), 200);
	ringing = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	assert_info(member_told(bob), "emergency-ind", "true");
	member_accept(bob, ringing);
	assert_marked(member_invited(bob), RP_EMERGENCY, "true", "");
}

/* The INVITE may have been slow, and so have been the last word that the member got. */
E2E_TEST(a_member_who_accepts_imminent_peril_in_an_emergency_is_told_again)
{
	const char *slow, *again;

	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	member_final(ann, member_invite(ann, RP_PERIL, PERIL(true), FLOOR_PLAIN), 200);
	slow = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	assert_info(member_told(bob), "emergency-ind", "true");
	member_accept(bob, slow);
	again = member_told(bob);
	assert_info(again, "emergency-ind", "true");
	assert_info(again, "imminentperil-ind", "false");
}

E2E_TEST(a_member_who_has_not_answered_is_told_of_a_cancel)
{
	const char *ringing;

	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	member_final(ann, member_invite(ann, RP_EMERGENCY, RAISE_EMERGENCY, FLOOR_PLAIN), 200);
	ringing = scripted_expect(bob->server, "INVITE");
	member_reinvite(ann, RP_NORMAL, EMERGENCY(false), 200);
	assert_info(member_told(bob), "emergency-ind", "false");
	member_accept(bob, ringing);
	assert_marked(member_invited(bob), RP_NORMAL, "false", "");
}

static void assert_call_cancels_nothing(struct member **caller)
{
	prepare(",,,none");
	daemon_set(hosted->daemon, HOSTED_SECTION, "late-emergency = reinvite");
	daemon_start(hosted->daemon);
	member_leave_state(hosted, cy, RP_EMERGENCY, RAISE_EMERGENCY);
	member_affiliate(*caller);
	member_final(*caller, member_invite(*caller, RP_NORMAL, EMERGENCY(false), FLOOR_PLAIN),
		     200);
	daemon_wait_status(hosted->daemon, "groups/0/state=emergency");
	assert_marked(member_invited(*caller), RP_EMERGENCY, "true", "");
}

E2E_TEST(a_call_that_says_it_is_no_emergency_does_not_cancel_one)
{
	assert_call_cancels_nothing(&ann);
}

E2E_TEST(a_call_that_says_it_is_no_emergency_needs_no_right_to_cancel)
{
	assert_call_cancels_nothing(&bob);
}

E2E_TEST(a_reinvite_before_the_ack_does_not_lose_the_info)
{
	const char *invite, *info;

	prepare("");
	daemon_start(hosted->daemon);
	invite = member_invite(cy, RP_EMERGENCY, EMERGENCY(true) ALERT(true), FLOOR_PLAIN);
	assert_contains(text_header(dialog_response(cy->call, invite, 200), "Warning"), "149");
	member_reinvite(cy, RP_EMERGENCY, "", 200);
	info = scripted_expect(cy->server, "INFO");
	scripted_reply(cy->server, info, 200);
	assert_info(info, "alert-ind", "false");
}

E2E_TEST(only_an_urgent_reinvite_asks_for_the_floor)
{
	const char *offer;

	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	member_release(ann);
	offer = media_peer_sdp(ann->media, FLOOR_IMPLICIT);
	dialog_ask(ann->call, "INVITE", 200, .sdp = offer);
	alerting_settle(hosted->daemon);
	assert_int_equal(daemon_count(hosted->daemon, "group.talker"), 1);
	daemon_wait(hosted->daemon, "group.talker");
	dialog_ask(ann->call, "INVITE", 200, .sdp = offer,
		   .headers = "Resource-Priority: " RP_EMERGENCY "\r\n",
		   .info = member_info(ann, RAISE_EMERGENCY));
	daemon_wait(hosted->daemon, "group.talker", textf("user=%s", ann->user));
}

E2E_TEST(an_emergency_caller_who_then_affiliates_stays_in_the_call)
{
	const char *client_id;

	prepare("");
	daemon_start(hosted->daemon);
	client_id = ann->client_id;
	ann->client_id = "";
	member_final(ann, member_invite(ann, RP_EMERGENCY, RAISE_EMERGENCY, FLOOR_IMPLICIT), 200);
	ann->client_id = client_id;
	member_affiliate(ann);
	alerting_settle(hosted->daemon);
	assert_int_equal(scripted_count(ann->server, "BYE"), 0);
}

E2E_TEST(a_talker_who_de_affiliates_leaves_the_call_and_unkeys_the_radios)
{
	prepare("");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	media_peer_talk(ann->media, voice_clip(1, 2000));
	WAIT_UNTIL(hosted->radio->keyed, "the transmitter to key");
	member_deaffiliate(ann);
	scripted_expect(ann->server, "BYE");
	floor_peer_expect(bob->media->floor, MCPT_IDLE);
	radio_peer_wait_unkey(hosted->radio);
}

/* Talkgroup 102 is on cy's system, and there is room for one call. */
static void start_with_one_slot(void)
{
	prepare("");
	daemon_set(hosted->daemon, "gateway", "max-calls = 1");
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,System\n101," HOSTED_GROUP ",\n102," GROUP ",cy\n");
	hosted_start_with(hosted, MEMBERS(ann, bob));
}

static void take_the_slot(const char *indicators)
{
	cy->call = scripted_dialog(cy->server);
	dialog_ask(cy->call, "INVITE", 200, .info = textf(PREARRANGED(GROUP) "%s", indicators),
		   .sdp = media_peer_sdp(cy->media, FLOOR_PLAIN));
	daemon_wait(hosted->daemon, "call.started", "talkgroup=102");
}

static void assert_radios_hear(struct member *talker)
{
	media_peer_talk(talker->media, voice_clip(1, 400));
	daemon_wait(hosted->daemon, "talk.started", "talkgroup=101",
		    textf("user=%s", talker->user));
}

E2E_TEST(radios_that_had_no_slot_are_brought_in_by_an_emergency)
{
	start_with_one_slot();
	take_the_slot("");
	hosted_call_among(MEMBERS(ann, bob));
	member_reinvite(ann, RP_EMERGENCY, RAISE_EMERGENCY, 200);
	scripted_expect(cy->server, "BYE");
	assert_radios_hear(ann);
}

E2E_TEST(pre_empted_radios_are_back_for_the_next_over_once_there_is_room)
{
	start_with_one_slot();
	hosted_call_among(MEMBERS(ann, bob));
	take_the_slot(EMERGENCY(true));
	daemon_wait(hosted->daemon, "call.ended", "talkgroup=101", "reason~pre-empted");
	member_release(ann);
	dialog_ask(cy->call, "BYE", 200);
	floor_peer_send(bob->media->floor, MCPT_REQUEST, "");
	floor_peer_expect(bob->media->floor, MCPT_GRANTED);
	assert_radios_hear(bob);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_emergency_call_straight_after_the_last_bye_is_a_new_call),
		E2E(a_caller_who_dials_again_has_an_early_dialog_and_can_end_the_call_in_it),
		E2E(a_member_who_has_not_answered_is_told_of_an_emergency),
		E2E(a_member_who_accepts_imminent_peril_in_an_emergency_is_told_again),
		E2E(a_member_who_has_not_answered_is_told_of_a_cancel),
		E2E(a_call_that_says_it_is_no_emergency_does_not_cancel_one),
		E2E(a_call_that_says_it_is_no_emergency_needs_no_right_to_cancel),
		E2E(a_reinvite_before_the_ack_does_not_lose_the_info),
		E2E(only_an_urgent_reinvite_asks_for_the_floor),
		E2E(an_emergency_caller_who_then_affiliates_stays_in_the_call),
		E2E(a_talker_who_de_affiliates_leaves_the_call_and_unkeys_the_radios),
		E2E(radios_that_had_no_slot_are_brought_in_by_an_emergency),
		E2E(pre_empted_radios_are_back_for_the_next_over_once_there_is_room),
	};

	return test_main(tests, argc, argv);
}
