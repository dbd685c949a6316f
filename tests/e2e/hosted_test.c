/* Calls on a group that the gateway hosts (TS 24.379 10.1.1.4). */
#include "tests/e2e/harness/hosted.h"

E2E_TEST(a_members_call_reaches_the_other_members_and_the_radios)
{
	struct hosted *hosted = hosted_new();
	struct member *ann = hosted_add(hosted, "ann", ""), *bob = hosted_add(hosted, "bob", "");
	const char *invite;

	daemon_start(hosted->daemon);
	member_affiliate(ann);
	member_affiliate(bob);
	member_final(ann, member_invite(ann, RP_NORMAL, "", FLOOR_IMPLICIT), 200);
	invite = scripted_expect(bob->server, "INVITE");
	assert_contains(text_header(invite, "Contact"), "isfocus");
	assert_info(invite, "mcptt-calling-user-id", ann->user);
	member_accept(bob, invite);
	floor_peer_expect(ann->media->floor, MCPT_GRANTED);
	floor_peer_expect(bob->media->floor, MCPT_TAKEN);
	media_peer_talk(ann->media, voice_clip(1, 440));
	daemon_wait(hosted->daemon, "talk.started", textf("user=%s", ann->user));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		E2E(a_members_call_reaches_the_other_members_and_the_radios),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
