/* A hosted call that waits for nobody, a number, or named members (TS 22.179 6.2.1.1). */
#include "tests/e2e/harness/ack_call.h"

EITHER_CALLER_TEST(no_acknowledgement_is_needed)
{
	struct sipp_member *silent = ack_call_add(call, "", true);

	ack_call_prepare(call, "");
	ack_call_dial(call);
	sipp_member_invited(silent);
	if (call->user)
		assert_header(member_final(call->user, call->invite, 200), "Warning", "");
	daemon_wait(call->daemon, "group.talker");
	assert_int_equal(daemon_count(call->daemon, "group.waiting"), 0);
}

/* The radios are one of the number, unless they are the caller. */
EITHER_CALLER_TEST(a_minimum_is_waited_for)
{
	struct sipp_member *first = ack_call_add(call, "", true);
	struct sipp_member *second = ack_call_add(call, "", true);

	ack_call_add(call, "", true);
	ack_call_prepare(call, call->user ? "minimum-to-start = 3" : "minimum-to-start = 2");
	ack_call_dial(call);
	sipp_member_accept(first);
	ack_call_assert_waits(call);
	sipp_member_accept(second);
	ack_call_assert_proceeds(call, second, false);
}

EITHER_CALLER_TEST(a_named_member_is_waited_for_if_affiliated)
{
	struct sipp_member *other = ack_call_add(call, "", true);
	struct sipp_member *named = ack_call_add(call, "if-affiliated", true);

	ack_call_add(call, "if-affiliated", false);
	ack_call_prepare(call, "");
	ack_call_dial(call);
	sipp_member_accept(other);
	floor_peer_send(other->media->floor, MCPT_REQUEST, "");
	media_peer_talk(other->media, voice_clip(1, 100));
	media_peer_wait_said(other->media);
	floor_peer_send(other->media->floor, MCPT_RELEASE, "");
	ack_call_assert_waits(call);
	assert_int_equal(call->radio->heard.count, 0);
	sipp_member_accept(named);
	ack_call_assert_proceeds(call, named, false);
}

EITHER_CALLER_TEST(a_member_is_affiliated_for_the_call_and_put_back)
{
	struct sipp_member *borrowed = ack_call_add(call, "always", false);
	struct sipp_member *own = ack_call_add(call, "always", true);

	ack_call_prepare(call, "inactivity-time = 1s");
	ack_call_dial(call);
	daemon_wait(call->daemon, "member.affiliation", textf("user=%s", borrowed->user),
		    "devices=1");
	sipp_member_accept(own);
	ack_call_assert_waits(call);
	sipp_member_accept(borrowed);
	ack_call_assert_proceeds(call, borrowed, false);
	if (call->user)
		floor_peer_send(call->user->media->floor, MCPT_RELEASE, "");
	sipp_finish(borrowed->sipp);
	daemon_wait(call->daemon, "member.affiliation", textf("user=%s", borrowed->user),
		    "devices=0");
	daemon_wait_status(call->daemon,
			   call->user ? "groups/0/affiliated=2" : "groups/0/affiliated=1");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		EITHER_CALLER(no_acknowledgement_is_needed),
		EITHER_CALLER(a_minimum_is_waited_for),
		EITHER_CALLER(a_named_member_is_waited_for_if_affiliated),
		EITHER_CALLER(a_member_is_affiliated_for_the_call_and_put_back),
	};

	return test_main(tests, argc, argv);
}
