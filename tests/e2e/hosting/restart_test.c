/* A hosted group's emergency, its time limit (TNG2) and its alerts, across a restart. */
#include <sqlite3.h>

#include "tests/e2e/harness/hosted_state.h"

static struct hosted *hosted;
static struct member *ann, *bob;

static void start(const char *time_limit)
{
	hosted = hosted_new();
	ann = hosted_add(hosted, "ann", ALL_RIGHTS);
	bob = hosted_add(hosted, "bob", "");
	daemon_set(hosted->daemon, HOSTED_SECTION, textf("emergency-time-limit = %s", time_limit));
	daemon_start(hosted->daemon);
	member_affiliate(bob);
}

static void raise_emergency(const char *time_limit)
{
	start(time_limit);
	member_message(ann, RAISE_EMERGENCY, 200);
	/* The receipt comes once the state is on disk. */
	member_told(ann);
	assert_info(member_told(bob), "emergency-ind", "true");
}

static void outlive(void (*end)(struct daemon *))
{
	raise_emergency("3s");
	end(hosted->daemon);
	daemon_start(hosted->daemon);
	daemon_wait(hosted->daemon, "group.priority", "to=emergency", "cause~restored");
	assert_info(member_told(bob), "emergency-ind", "true");
	daemon_wait(hosted->daemon, "group.priority", "to=normal", "cause~time limit");
	assert_info(member_told(bob), "emergency-ind", "false");
	daemon_wait_status(hosted->daemon, "talkgroups/0/meg=1");
}

E2E_TEST(the_emergency_and_its_time_limit_outlive_a_restart)
{
	outlive(daemon_stop);
}

E2E_TEST(the_emergency_and_its_time_limit_outlive_a_kill)
{
	outlive(daemon_kill);
}

E2E_TEST(the_emergency_and_the_members_are_taken_up_from_a_store_that_is_read_late)
{
	sqlite3 *holder;

	raise_emergency("never");
	daemon_stop(hosted->daemon);
	assert_int_equal(sqlite3_open(textf("%s/state/iwf.db", hosted->daemon->folder), &holder),
			 0);
	assert_int_equal(sqlite3_exec(holder, "BEGIN EXCLUSIVE", NULL, NULL, NULL), 0);
	daemon_start(hosted->daemon);
	daemon_wait(hosted->daemon, "store.failed");
	sqlite3_close(holder);
	assert_info(member_told(bob), "emergency-ind", "true");
	daemon_wait_status(hosted->daemon, "groups/0/state=emergency", "groups/0/affiliated=2",
			   "talkgroups/0/meg=2");
}

E2E_TEST(a_cancel_whose_reinvite_was_unanswered_at_a_kill_goes_by_message)
{
	start("never");
	member_final(ann, member_invite(ann, RP_EMERGENCY, RAISE_EMERGENCY, FLOOR_PLAIN), 200);
	member_invited(bob);
	/* The receipt comes once the cancel is on disk. */
	member_message(ann, EMERGENCY(false), 200);
	member_told(ann);
	scripted_expect(bob->server, "INVITE");
	daemon_kill(hosted->daemon);
	daemon_start(hosted->daemon);
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(an_emergency_that_ran_out_meanwhile_is_only_cancelled)
{
	raise_emergency("1s");
	daemon_kill(hosted->daemon);
	world_delay(1100);
	daemon_start(hosted->daemon);
	assert_info(member_told(bob), "emergency-ind", "false");
}

E2E_TEST(an_alert_that_a_member_has_not_accepted_outlives_a_kill)
{
	start("never");
	member_message(ann, ALERT(true), 200);
	assert_info(member_told(ann), "alert-ind-rcvd", "true");
	alerting_answer(bob->server, "true", 503);
	daemon_kill(hosted->daemon);
	daemon_start(hosted->daemon);
	assert_info(alerting_answer(bob->server, "true", 200), "mcptt-calling-user-id", ann->user);
}

E2E_TEST(cancels_that_a_member_has_not_accepted_outlive_a_kill_until_it_has)
{
	start("never");
	member_message(ann, EMERGENCY(true) ALERT(true), 200);
	member_told(ann);
	member_told(bob);
	member_told(bob);
	member_message(ann, EMERGENCY(false) ALERT(false), 200);
	member_told(ann);
	for (int i = 0; i < 2; i++)
		scripted_reply(bob->server, scripted_expect(bob->server, "MESSAGE"), 503,
			       .headers = "Retry-After: 60\r\n");
	daemon_kill(hosted->daemon);
	daemon_start(hosted->daemon);
	assert_info(alerting_answer(bob->server, "false", 200), "mcptt-calling-user-id", ann->user);
	assert_info(member_told(bob), "emergency-ind", "false");
	alerting_settle(hosted->daemon);
	daemon_stop(hosted->daemon);
	daemon_start(hosted->daemon);
	member_message(ann, ALERT(true), 200);
	alerting_answer(bob->server, "true", 200);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_emergency_and_its_time_limit_outlive_a_restart),
		E2E(the_emergency_and_its_time_limit_outlive_a_kill),
		E2E(the_emergency_and_the_members_are_taken_up_from_a_store_that_is_read_late),
		E2E(a_cancel_whose_reinvite_was_unanswered_at_a_kill_goes_by_message),
		E2E(an_emergency_that_ran_out_meanwhile_is_only_cancelled),
		E2E(an_alert_that_a_member_has_not_accepted_outlives_a_kill),
		E2E(cancels_that_a_member_has_not_accepted_outlive_a_kill_until_it_has),
	};

	return test_main(tests, argc, argv);
}
