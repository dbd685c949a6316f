/* The MESSAGEs that a hosted group owes its members, when they are refused, lost, slow or crossed.
 */
#include <osmocom/core/utils.h>

#include "tests/e2e/harness/hosted_call.h"
#include "tests/e2e/harness/hosted_state.h"

#define OF_THE_RADIO INFO_URI("originated-by", RADIO_USER)

static struct hosted *hosted;
static struct member *ann, *bob;

static void start(void)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", ALL_RIGHTS);
	hosted_start_with(hosted, MEMBERS(ann, bob));
}

static const char *next_message(struct member *member)
{
	return scripted_expect(member->server, "MESSAGE");
}

static void wait_until_nothing_is_owed(void)
{
	daemon_wait_status(hosted->daemon, "groups/0/pending=0", "groups/0/refused=0");
}

E2E_TEST(an_alert_is_sent_again_after_each_kind_of_not_now)
{
	static const int statuses[] = { 500, 480, 486, 504, 600 };
	const char *messages[ARRAY_SIZE(statuses)];

	start();
	member_deaffiliate(bob);
	for (size_t i = 0; i < ARRAY_SIZE(statuses); i++) {
		alerting_raise(hosted->daemon, textf("%zu", i + 1));
		messages[i] = next_message(ann);
	}
	for (size_t i = 0; i < ARRAY_SIZE(statuses); i++)
		scripted_reply(ann->server, messages[i], statuses[i]);
	for (size_t i = 0; i < ARRAY_SIZE(statuses); i++)
		alerting_answer(ann->server, "true", 200);
	wait_until_nothing_is_owed();
}

E2E_TEST(the_status_shows_who_is_still_owed_an_alert_that_another_has)
{
	struct child *status;

	start();
	alerting_raise(hosted->daemon, "1234");
	member_told(ann);
	scripted_reply(bob->server, next_message(bob), 500, .headers = "Retry-After: 60\r\n");
	daemon_wait(hosted->daemon, "member.untold", "reason~500");
	daemon_wait_status(hosted->daemon, "alerts/0/state=delivered", "alerts/0/members_pending=1",
			   "untold/0/state=pending", "untold/0/of=alert",
			   textf("untold/0/user=%s", bob->user));
	assert_contains(daemon_json_at(daemon_status(hosted->daemon), "alerts/0/reason"),
			bob->user);
	status = daemon_command(hosted->daemon, "status");
	assert_int_equal(child_wait(status), 0);
	assert_contains(child_out(status), "UNTOLD MEMBER");

	/* The Retry-After holds that alert, and no other. A retry after 0.5 s would come first. */
	alerting_raise(hosted->daemon, "5678");
	alerting_answer(bob->server, "true", 503);
	assert_contains(alerting_answer(bob->server, "true", 200), "sip:5678@");
	alerting_settle(hosted->daemon);
	assert_int_equal(scripted_count(bob->server, "MESSAGE"), 3);
}

E2E_TEST(a_final_refusal_stays_in_the_status_until_the_member_affiliates_again)
{
	start();
	alerting_raise(hosted->daemon, "1234");
	member_told(ann);
	alerting_answer(bob->server, "true", 403);
	daemon_wait_status(hosted->daemon, "alerts/0/members_refused=1", "untold/0/state=refused",
			   "groups/0/refused=1");
	member_affiliate(bob);
	alerting_answer(bob->server, "true", 200);
	wait_until_nothing_is_owed();
}

E2E_TEST(an_unanswered_notice_holds_back_no_other_and_its_slow_answer_counts)
{
	const char *slow;

	start();
	member_deaffiliate(bob);
	alerting_raise(hosted->daemon, "1234");
	slow = next_message(ann);
	alerting_raise(hosted->daemon, "5678");
	assert_contains(member_told(ann), "sip:5678@");
	assert_info(next_message(ann), "mcptt-calling-user-id", RADIO_USER);
	scripted_reply(ann->server, slow, 200);
	daemon_wait_status(hosted->daemon, "alerts/0/state=delivered", "alerts/1/state=delivered");
	wait_until_nothing_is_owed();
}

E2E_TEST(a_cancel_that_overtook_its_alert_is_sent_again)
{
	const char *slow;

	start();
	member_message(ann, ALERT(true), 200);
	slow = next_message(bob);
	member_message(ann, ALERT(false), 200);
	alerting_answer(bob->server, "false", 200);
	scripted_reply(bob->server, slow, 200);
	alerting_answer(bob->server, "false", 200);
}

E2E_TEST(an_alert_is_not_sent_again_to_the_member_who_has_cancelled_it)
{
	start();
	alerting_raise(hosted->daemon, "1234");
	member_told(ann);
	scripted_reply(bob->server, next_message(bob), 503, .headers = "Retry-After: 60\r\n");
	member_message(bob, ALERT(false) OF_THE_RADIO, 200);
	assert_info(member_told(bob), "alert-ind-rcvd", "true");
	alerting_answer(ann->server, "false", 200);
	wait_until_nothing_is_owed();
}

E2E_TEST(a_receipt_is_sent_again_and_says_how_the_alert_stands_by_then)
{
	const char *receipt, *one, *other;

	start();
	member_message(ann, ALERT(true), 200);
	receipt = next_message(ann);
	member_told(bob);
	member_message(bob, ALERT(false) INFO_URI("originated-by", "sip:ann@mc.example.com"), 200);
	one = alerting_answer(ann->server, "false", 200);
	scripted_reply(ann->server, receipt, 500);
	other = alerting_answer(ann->server, "false", 200);
	assert_info(one, "alert-ind-rcvd", "");
	assert_info(other, "alert-ind-rcvd", "true");
}

E2E_TEST(a_state_that_arrives_after_the_members_own_cancel_is_taken_back)
{
	const char *slow;

	start();
	member_message(ann, EMERGENCY(true), 200);
	slow = next_message(bob);
	member_message(bob, EMERGENCY(false), 200);
	assert_contains(member_told(bob), "emergency-ind-rcvd");
	scripted_reply(bob->server, slow, 200);
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(members_with_tel_ids_each_have_their_own_alert)
{
	struct member *one, *two;

	hosted = hosted_new();
	one = hosted_add(hosted, "one", "");
	two = hosted_add(hosted, "two", "");
	bob = hosted_add(hosted, "bob", "");
	daemon_write(hosted->daemon, "members.csv",
		     "MCPTT ID,System,Rights\ntel:+1-555-0123,one,all\ntel:+15550124,two,all\n"
		     "sip:bob@mc.example.com,bob,\n");
	one->user = "tel:+15550123";
	two->user = "tel:+15550124";
	hosted_start_with(hosted, MEMBERS(one, two, bob));
	member_message(one, ALERT(true), 200);
	assert_info(member_told(bob), "mcptt-calling-user-id", one->user);
	assert_info(member_told(two), "mcptt-request-uri", two->user);
	member_message(two, ALERT(true), 200);
	assert_info(member_told(bob), "mcptt-calling-user-id", two->user);
	one->user = "tel:+1(555)0123";
	member_message(one, ALERT(false), 200);
	assert_info(alerting_answer(bob->server, "false", 200), "originated-by", "");
	daemon_wait_status(hosted->daemon, "groups/0/alerts=1", "alerts/0/user=tel:+15550124");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(an_alert_is_sent_again_after_each_kind_of_not_now),
		E2E(the_status_shows_who_is_still_owed_an_alert_that_another_has),
		E2E(a_final_refusal_stays_in_the_status_until_the_member_affiliates_again),
		E2E(an_unanswered_notice_holds_back_no_other_and_its_slow_answer_counts),
		E2E(a_cancel_that_overtook_its_alert_is_sent_again),
		E2E(an_alert_is_not_sent_again_to_the_member_who_has_cancelled_it),
		E2E(a_receipt_is_sent_again_and_says_how_the_alert_stands_by_then),
		E2E(a_state_that_arrives_after_the_members_own_cancel_is_taken_back),
		E2E(members_with_tel_ids_each_have_their_own_alert),
	};

	return test_main(tests, argc, argv);
}
