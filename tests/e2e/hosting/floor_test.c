/* The floor of a hosted call (TS 24.380 6.3). */
#include "tests/e2e/harness/hosted_call.h"

static struct hosted *hosted;
static struct member *ann, *bob, *cy;

static void prepare(const char *cells_of_cy)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", "");
	bob = hosted_add(hosted, "bob", "");
	cy = hosted_add(hosted, "cy", cells_of_cy);
}

/* Ann has the floor. */
static void start_call(void)
{
	hosted_start_with(hosted, MEMBERS(ann, bob, cy));
	hosted_call_among(MEMBERS(ann, bob, cy));
}

E2E_TEST(the_queue_goes_by_the_priority_that_a_member_may_have)
{
	prepare(",7");
	start_call();
	assert_int_equal(member_ask_floor(bob, "0002ff00", MCPT_QUEUE_INFO)->position, 1);
	assert_int_equal(member_ask_floor(cy, "", MCPT_QUEUE_INFO)->position, 1);
	floor_peer_send(ann->media->floor, MCPT_RELEASE | MCPT_WANTS_ACK, "");
	assert_int_equal(member_expect_floor(ann, MCPT_ACK)->source, 2);
	assert_int_equal(member_expect_floor(cy, MCPT_GRANTED)->priority, 7);
	dialog_ask(cy->call, "BYE", 200);
	assert_int_equal(member_expect_floor(bob, MCPT_GRANTED)->priority, 5);
	assert_int_equal(floor_peer_count(ann->media->floor, MCPT_REVOKE), 0);
}

E2E_TEST(the_sdp_limits_the_priority)
{
	prepare(",12");
	hosted_start_with(hosted, MEMBERS(cy));
	member_final(cy, member_invite(cy, RP_NORMAL, "", FLOOR_IMPLICIT ";mc_priority=3"), 200);
	assert_int_equal(member_expect_floor(cy, MCPT_GRANTED)->priority, 3);
}

E2E_TEST(a_dispatcher_pre_empts_and_nobody_can_borrow_its_name)
{
	prepare(",,dispatcher");
	start_call();
	member_ask_floor(bob, floor_peer_text_field(6, cy->user), MCPT_QUEUE_INFO);
	assert_int_equal(floor_peer_count(ann->media->floor, MCPT_REVOKE), 0);
	member_ask_floor(cy, "", MCPT_QUEUE_INFO);
	assert_int_equal(member_expect_floor(ann, MCPT_REVOKE)->cause, 4);
	member_expect_floor(cy, MCPT_GRANTED);
	assert_string_equal(member_expect_floor(ann, MCPT_TAKEN)->user, cy->user);
}

E2E_TEST(an_emergency_caller_pre_empts_a_dispatcher)
{
	prepare(",,dispatcher");
	hosted_start_with(hosted, MEMBERS(cy));
	hosted_call_among(MEMBERS(cy));
	member_final(ann,
		     member_invite(ann, RP_EMERGENCY, EMERGENCY(true) INFO_FLAG("alert-ind", false),
				   FLOOR_IMPLICIT),
		     200);
	member_accept(cy, scripted_expect(cy->server, "INVITE"));
	assert_int_equal(member_expect_floor(cy, MCPT_REVOKE)->cause, 4);
	floor_peer_send(cy->media->floor, MCPT_RELEASE, "");
	assert_int_equal(member_expect_floor(ann, MCPT_GRANTED)->indicator, 0x1400);
}

E2E_TEST(a_gateway_that_leaves_with_the_floor_is_invited_to_the_over_that_was_queued)
{
	prepare(",,gateway");
	start_call();
	member_release(ann);
	member_ask_floor(cy, "", MCPT_GRANTED);
	member_ask_floor(bob, "", MCPT_QUEUE_INFO);
	dialog_ask(cy->call, "BYE", 200);
	member_expect_floor(bob, MCPT_GRANTED);
	member_accept(cy, scripted_expect(cy->server, "INVITE"));
	assert_string_equal(member_expect_floor(cy, MCPT_TAKEN)->user, bob->user);
}

E2E_TEST(t2_revokes_a_long_over)
{
	prepare("");
	daemon_set(hosted->daemon, HOSTED_SECTION, "talk-limit = 1s\nrevoke-grace = 100ms");
	start_call();
	media_peer_talk(ann->media, voice_clip(1, 2000));
	assert_int_equal(member_expect_floor(ann, MCPT_REVOKE)->cause, 2);
	member_expect_floor(bob, MCPT_IDLE);
	radio_peer_wait_unkey(hosted->radio);
}

E2E_TEST(a_keyed_radio_is_pre_empted_and_is_sent_nothing_until_it_unkeys)
{
	prepare(",,dispatcher");
	start_call();
	member_release(ann);
	radio_peer_talk(hosted->radio, 1234, 101, voice_clip(3, 2000));
	WAIT_UNTIL(bob->media->heard.count, "the radio's speech");
	member_ask_floor(cy, "", MCPT_GRANTED);
	daemon_wait(hosted->daemon, "talk.denied", "reason~pre-empted");
	/* A decoder that was cut off in mid-word bends the next talker's first frames. */
	world_step();
	bob->media->decoder = amrwb_decoder_new(bob->media);
	media_peer_talk(cy->media, voice_clip(4, 440));
	while (hosted->radio->saying) {
		assert_int_equal(hosted->radio->heard.count, 0);
		world_step();
	}
	assert_true(heard_start_of(&bob->media->heard, voice_clip(4, 440)));
	assert_in_range(bob->media->heard.count, 22, 100);
	WAIT_UNTIL(hosted->radio->heard.count, "the busy tone");
}

E2E_TEST(tshark_decodes_what_was_sent)
{
	assert_capture_decodes("rtcp.app.subtype=1", "rtcp.app.subtype=2", "rtcp.app.subtype=5",
			       "rtcp.app.subtype=6", "rtcp.app.subtype=9", "rtcp.app.subtype=10");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_queue_goes_by_the_priority_that_a_member_may_have),
		E2E(the_sdp_limits_the_priority),
		E2E(a_dispatcher_pre_empts_and_nobody_can_borrow_its_name),
		E2E(an_emergency_caller_pre_empts_a_dispatcher),
		E2E(a_gateway_that_leaves_with_the_floor_is_invited_to_the_over_that_was_queued),
		E2E(t2_revokes_a_long_over),
		E2E(a_keyed_radio_is_pre_empted_and_is_sent_nothing_until_it_unkeys),
		E2E(tshark_decodes_what_was_sent),
	};

	return test_main(tests, argc, argv);
}
