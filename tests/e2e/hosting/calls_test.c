/* Request checks and calls on a group that the gateway hosts (TS 24.379 10.1.1.4 and 10.1.2.4). */
#include "tests/e2e/harness/hosted_call.h"

#define URGENT EMERGENCY(true) INFO_FLAG("alert-ind", false)
#define BROADCAST "<broadcast-ind>true</broadcast-ind>"

static struct hosted *hosted;
static struct member *ann, *bob, *cy;

static void prepare(const char *settings, const char *cells_of_cy)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", "");
	bob = hosted_add(hosted, "bob", "");
	cy = hosted_add(hosted, "cy", cells_of_cy);
	if (*settings)
		daemon_set(hosted->daemon, HOSTED_SECTION, settings);
}

static void assert_warning(const char *response, int code)
{
	assert_contains(text_header(response, "Warning"), textf("\"%d ", code));
}

static const char *call(struct member *member, const char *priority, const char *more, int status)
{
	return member_final(member, member_invite(member, priority, more, FLOOR_PLAIN), status);
}

/* `target` is a session identity, or NULL. */
static const char *call_as(struct member *member, const char *type, const char *target, int status)
{
	member->call = scripted_dialog(member->server);
	if (target)
		member->call->target = target;
	return member_final(member,
			    dialog_send(member->call, "INVITE", .headers = "Supported: timer\r\n",
					.info = textf("<session-type>%s</session-type>%s", type,
						      member_info(member, "")),
					.sdp = media_peer_sdp(member->media, FLOOR_PLAIN)),
			    status);
}

/* Each request also has the faults that are looked for later. */
E2E_TEST(request_checks_go_in_order)
{
	const char *elsewhere = INFO_URI("mcptt-request-uri", "sip:other@lmr.example.org");
	struct member impostor;

	prepare("", ",,receive-only,none");
	daemon_start(hosted->daemon);
	impostor = *cy;
	impostor.user = "sip:eve@mc.example.com";
	dialog_ask(scripted_dialog(cy->server), "INVITE", 488, .info = member_info(&impostor, ""));
	assert_warning(dialog_ask(scripted_dialog(cy->server), "INVITE", 404, .info = elsewhere,
				  .sdp = media_peer_sdp(cy->media, FLOOR_PLAIN)),
		       113);
	assert_warning(call_as(&impostor, "chat", NULL, 403), 116);
	impostor.user = ann->user;
	assert_warning(call_as(&impostor, "chat", NULL, 403), 116);
	assert_warning(call_as(cy, "chat", NULL, 404), 117);
	assert_warning(call(cy, RP_EMERGENCY, URGENT PERIL(true), 403), 150);
	assert_info(call(cy, RP_EMERGENCY, URGENT, 403), "emergency-ind", "false");
	assert_contains(text_header(call(cy, RP_EMERGENCY, "", 403), "Warning"),
			"Resource-Priority");
	assert_warning(call(cy, RP_NORMAL, "", 403), 120);
	member_affiliate(cy);
	assert_warning(call(cy, RP_NORMAL, "", 403), 119);
	assert_int_equal(daemon_count(hosted->daemon, "group.started"), 0);
}

E2E_TEST(a_normal_call_needs_enough_members_affiliated)
{
	prepare("minimum-affiliated = 3", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	assert_warning(call(ann, RP_NORMAL, "", 480), 112);
	member_affiliate(cy);
	call(ann, RP_NORMAL, "", 200);
}

E2E_TEST(a_disabled_group_refuses_everyone)
{
	prepare("enabled = no", "");
	daemon_start(hosted->daemon);
	assert_warning(call_as(ann, "chat", NULL, 403), 115);
}

E2E_TEST(a_call_reaches_the_affiliated_and_then_a_latecomer)
{
	const char *invite;

	prepare("", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	assert_int_equal(scripted_count(cy->server, "INVITE"), 0);
	member_affiliate(cy);
	invite = scripted_expect(cy->server, "INVITE");
	assert_contains(text_header(invite, "Contact"), "isfocus");
	assert_info(invite, "mcptt-calling-user-id", ann->user);
	assert_info(invite, "mcptt-calling-group-id", HOSTED_GROUP);
	member_accept(cy, invite);
	assert_string_equal(floor_peer_expect(cy->media->floor, MCPT_TAKEN)->user, ann->user);
}

E2E_TEST(a_member_rejoins_by_the_session_identity_while_the_call_lasts)
{
	const char *session;

	prepare("", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	session = bob->call->target;
	dialog_ask(bob->call, "BYE", 200);
	call_as(bob, "prearranged", session, 200);
	floor_peer_expect(bob->media->floor, MCPT_TAKEN);
	dialog_ask(bob->call, "BYE", 200);
	dialog_ask(ann->call, "BYE", 200);
	daemon_wait(hosted->daemon, "group.ended", "reason~no member");
	call_as(bob, "prearranged", session, 404);
}

E2E_TEST(crossing_invites_make_one_call)
{
	const char *invite;

	prepare("", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_IMPLICIT), 200);
	invite = scripted_expect(bob->server, "INVITE");
	member_final(bob, member_invite(bob, RP_NORMAL, "", FLOOR_IMPLICIT), 200);
	scripted_reply(bob->server, invite, 486);
	floor_peer_expect(ann->media->floor, MCPT_GRANTED);
	floor_peer_expect(bob->media->floor, MCPT_QUEUE_INFO);
	daemon_wait_status(hosted->daemon, "groups/0/participants=2");
	assert_int_equal(daemon_count(hosted->daemon, "group.started"), 1);
	assert_int_equal(scripted_count(ann->server, "INFO"), 0);
}

E2E_TEST(a_full_call_makes_room_only_for_an_urgent_caller)
{
	prepare("max-participants = 2", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	member_affiliate(cy);
	assert_warning(call(cy, RP_NORMAL, "", 486), 122);
	call(cy, RP_EMERGENCY, URGENT, 200);
	scripted_expect(bob->server, "BYE");
	assert_marked(scripted_expect(ann->server, "INVITE"), RP_EMERGENCY, "true", "");
}

E2E_TEST(a_chat_group_invites_nobody_and_outlasts_silence)
{
	prepare("session = chat\ninactivity-time = 500ms", "");
	hosted_start_with(hosted, MEMBERS(bob));
	assert_warning(call_as(ann, "prearranged", NULL, 404), 118);
	call_as(ann, "chat", NULL, 200);
	floor_peer_expect(ann->media->floor, MCPT_IDLE);
	/* Its repeat comes after the inactivity time. */
	floor_peer_expect(ann->media->floor, MCPT_IDLE);
	call_as(bob, "chat", NULL, 200);
	floor_peer_send(bob->media->floor, MCPT_REQUEST, "");
	assert_string_equal(floor_peer_expect(ann->media->floor, MCPT_TAKEN)->user, bob->user);
	assert_int_equal(scripted_count(bob->server, "INVITE"), 0);
}

E2E_TEST(only_the_caller_talks_in_a_broadcast_and_it_ends_when_the_caller_leaves)
{
	const char *invite;

	prepare("", ",,,emergency");
	hosted_start_with(hosted, MEMBERS(ann, bob, cy));
	assert_warning(call(cy, RP_NORMAL, BROADCAST, 403), 119);
	member_final(ann, member_invite(ann, RP_NORMAL, BROADCAST, FLOOR_IMPLICIT), 200);
	invite = scripted_expect(bob->server, "INVITE");
	assert_info(invite, "broadcast-ind", "true");
	member_accept(bob, invite);
	member_accept(cy, scripted_expect(cy->server, "INVITE"));
	assert_int_equal(floor_peer_expect(bob->media->floor, MCPT_TAKEN)->indicator, 0x4400);
	member_release(ann);
	floor_peer_send(bob->media->floor, MCPT_REQUEST, "");
	assert_int_equal(floor_peer_expect(bob->media->floor, MCPT_DENY)->cause, 5);
	dialog_ask(ann->call, "BYE", 200);
	scripted_expect(bob->server, "BYE");
}

static void assert_call_ends(const char *settings, const char *reason)
{
	prepare(settings, "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	member_release(ann);
	scripted_expect(ann->server, "BYE");
	scripted_expect(bob->server, "BYE");
	daemon_wait(hosted->daemon, "group.ended", reason);
}

E2E_TEST(tng3_ends_a_call)
{
	assert_call_ends("call-time-limit = 2s", "reason~call-time-limit");
}

E2E_TEST(silence_ends_a_call)
{
	assert_call_ends("inactivity-time = 500ms", "reason~inactivity-time");
}

E2E_TEST(without_radios_a_call_ends_when_one_is_left)
{
	prepare("", "");
	daemon_write(hosted->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group,System\n101," GROUP ",cy\n");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	dialog_ask(ann->call, "BYE", 200);
	scripted_expect(bob->server, "BYE");
	daemon_wait(hosted->daemon, "group.ended", "reason~only one");
}

E2E_TEST(the_radios_call_with_every_system_down)
{
	prepare("settle-time = 100ms", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	ann->server->silent = bob->server->silent = true;
	radio_peer_talk(hosted->radio, 1234, 101, voice_clip(3, 440));
	daemon_wait(hosted->daemon, "group.talker", "user=" RADIO_USER);
	daemon_wait(hosted->daemon, "talk.ended");
	assert_int_equal(daemon_count(hosted->daemon, "talk.dropped"), 0);
	ann->server->silent = bob->server->silent = false;
	member_accept(ann, scripted_expect(ann->server, "INVITE"));
	member_accept(bob, scripted_expect(bob->server, "INVITE"));
	floor_peer_expect(ann->media->floor, MCPT_IDLE);
}

E2E_TEST(sigterm_ends_the_call_and_unkeys_the_radios)
{
	prepare("", "");
	hosted_start_with(hosted, MEMBERS(ann, bob));
	hosted_call_among(MEMBERS(ann, bob));
	media_peer_talk(ann->media, voice_clip(1, 2000));
	WAIT_UNTIL(hosted->radio->keyed, "the transmitter to key");
	daemon_stop(hosted->daemon);
	scripted_expect(ann->server, "BYE");
	scripted_expect(bob->server, "BYE");
	radio_peer_wait_unkey(hosted->radio);
}

E2E_TEST(tshark_decodes_what_was_sent)
{
	assert_capture_decodes("sip.Status-Code=486", "sip.Method=BYE");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(request_checks_go_in_order),
		E2E(a_normal_call_needs_enough_members_affiliated),
		E2E(a_disabled_group_refuses_everyone),
		E2E(a_call_reaches_the_affiliated_and_then_a_latecomer),
		E2E(a_member_rejoins_by_the_session_identity_while_the_call_lasts),
		E2E(crossing_invites_make_one_call),
		E2E(a_full_call_makes_room_only_for_an_urgent_caller),
		E2E(a_chat_group_invites_nobody_and_outlasts_silence),
		E2E(only_the_caller_talks_in_a_broadcast_and_it_ends_when_the_caller_leaves),
		E2E(tng3_ends_a_call),
		E2E(silence_ends_a_call),
		E2E(without_radios_a_call_ends_when_one_is_left),
		E2E(the_radios_call_with_every_system_down),
		E2E(sigterm_ends_the_call_and_unkeys_the_radios),
		E2E(tshark_decodes_what_was_sent),
	};

	return test_main(tests, argc, argv);
}
