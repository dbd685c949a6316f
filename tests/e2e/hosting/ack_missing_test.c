/* What a hosted call does when acknowledgements do not come (TS 22.179 6.2.1.1). */
#include "tests/e2e/harness/ack_call.h"
#include "tests/e2e/harness/peers/station_peer.h"

EITHER_CALLER_TEST(the_call_proceeds_at_the_timeout)
{
	struct sipp_member *listener = ack_call_add(call, "", true);
	struct sipp_member *named = ack_call_add(call, "if-affiliated", true);

	ack_call_prepare(call, "ack-timeout = 700ms");
	ack_call_dial(call);
	sipp_member_accept(listener);
	assert_true(json_integer_value(json_object_get(
			    daemon_wait(call->daemon, "group.proceeding"), "wait_ms")) >= 699);
	ack_call_assert_proceeds(call, listener, true);
	ack_call_assert_told(call, named->user);
}

EITHER_CALLER_TEST(the_call_is_abandoned_at_the_timeout)
{
	struct sipp_member *other = ack_call_add(call, "", true);
	struct sipp_member *silent = ack_call_add(call, "", true);

	ack_call_prepare(
		call, textf("ack-timeout = 700ms\non-ack-timeout = abandon\nminimum-to-start = %d",
			    call->user ? 3 : 2));
	ack_call_dial(call);
	sipp_member_accept(other);
	ack_call_assert_abandoned(call, 480);
	sipp_expect(other->sipp, "BYE");
	sipp_expect(silent->sipp, "CANCEL");
	sipp_finish(silent->sipp);
	/* The tone is for a caller. */
	assert_int_equal(daemon_count(call->daemon, "call.incomplete"), 0);
}

EITHER_CALLER_TEST(a_named_members_refusal_abandons_the_call_at_once)
{
	struct sipp_member *named = ack_call_add(call, "always", false);

	ack_call_prepare(call, "on-ack-timeout = abandon");
	ack_call_dial(call);
	sipp_member_decline(named);
	ack_call_assert_abandoned(call, 486);
	daemon_wait(call->daemon, "member.affiliation", textf("user=%s", named->user), "devices=0");
}

EITHER_CALLER_TEST(the_caller_of_an_unacknowledged_call_is_told_who_is_absent)
{
	struct sipp_member *busy = ack_call_add(call, "", true);

	ack_call_add(call, "", true);
	ack_call_prepare(call, "");
	ack_call_dial(call);
	if (call->user)
		member_final(call->user, call->invite, 200);
	sipp_member_decline(busy);
	ack_call_assert_told(call, busy->user);
}

E2E_TEST(a_refusal_is_told_after_the_missing_member_has_come)
{
	struct ack_call *call = ack_call_new(false);
	struct sipp_member *late = ack_call_add(call, "if-affiliated", true);
	struct sipp_member *busy = ack_call_add(call, "", true);

	ack_call_prepare(call, "ack-timeout = 100ms");
	ack_call_dial(call);
	member_final(call->user, call->invite, 200);
	ack_call_assert_told(call, late->user);
	sipp_member_accept(late);
	sipp_member_decline(busy);
	ack_call_assert_told(call, busy->user);
}

E2E_TEST(radios_that_never_key_up_are_named_and_still_hear_the_call)
{
	struct ack_call *call = ack_call_new(false);
	struct sipp_member *listener = ack_call_add(call, "", true);

	ack_call_prepare(call, "radios-required = yes\nradios-ack = key-up\nack-timeout = 700ms");
	ack_call_dial(call);
	sipp_member_accept(listener);
	ack_call_assert_proceeds(call, listener, true);
	ack_call_assert_told(call, DAEMON_IDENTITY);
	daemon_wait(call->daemon, "talk.started", textf("user=%s", call->user->user));
}

E2E_TEST(radios_whose_link_is_down_do_not_acknowledge)
{
	struct ack_call *call = ack_call_new(false);

	station_peer_new(call->daemon, "p25", false)->refusal = 7;
	daemon_write(call->daemon, "talkgroups.csv",
		     "Talkgroup,Link,MCPTT Group\n101,p25," HOSTED_GROUP "\n");
	ack_call_prepare(call, "radios-required = yes\non-ack-timeout = abandon");
	daemon_wait(call->daemon, "link.down", "link=p25");
	ack_call_dial(call);
	ack_call_assert_abandoned(call, 480);
}

EITHER_CALLER_TEST(an_urgent_call_proceeds_at_once)
{
	struct sipp_member *named = ack_call_add(call, "if-affiliated", true);

	ack_call_prepare(call, "ack-timeout = never\nminimum-to-start = 2");
	ack_call_dial_emergency(call);
	assert_header(sipp_member_invited(named), "Resource-Priority", RP_EMERGENCY);
	if (call->user)
		assert_header(member_final(call->user, call->invite, 200), "Warning", "");
	daemon_wait(call->daemon, "group.talker");
	assert_int_equal(daemon_count(call->daemon, "group.waiting"), 0);
}

EITHER_CALLER_TEST(an_urgent_call_waits_if_the_group_says_so)
{
	struct sipp_member *named = ack_call_add(call, "if-affiliated", true);

	ack_call_prepare(call, "urgent-calls = wait");
	ack_call_dial_emergency(call);
	sipp_member_invited(named);
	ack_call_assert_waits(call);
	sipp_member_accept(named);
	ack_call_assert_proceeds(call, named, false);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		EITHER_CALLER(the_call_proceeds_at_the_timeout),
		EITHER_CALLER(the_call_is_abandoned_at_the_timeout),
		EITHER_CALLER(a_named_members_refusal_abandons_the_call_at_once),
		EITHER_CALLER(the_caller_of_an_unacknowledged_call_is_told_who_is_absent),
		E2E(a_refusal_is_told_after_the_missing_member_has_come),
		E2E(radios_that_never_key_up_are_named_and_still_hear_the_call),
		E2E(radios_whose_link_is_down_do_not_acknowledge),
		EITHER_CALLER(an_urgent_call_proceeds_at_once),
		EITHER_CALLER(an_urgent_call_waits_if_the_group_says_so),
	};

	return test_main(tests, argc, argv);
}
