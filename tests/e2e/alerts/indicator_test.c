/* What alert-ind means in each kind of request from the MCPTT system, and whose alert it is. */
#include "tests/e2e/harness/alerting.h"

#define EMERGENCY_IS(value) INFO_FLAG("emergency-ind", value)
#define PERIL_IS(value) INFO_FLAG("imminentperil-ind", value)
#define FROM(user) INFO_URI("mcptt-calling-user-id", user) INFO_URI("mcptt-calling-group-id", GROUP)

static void assert_stands(struct site *site, bool stands)
{
	alerting_settle(site->daemon);
	assert_string_equal(daemon_json_at(daemon_status(site->daemon), "alerts/0/user"),
			    stands ? DISPATCHER : "(absent)");
}

E2E_TEST(false_that_is_only_spelt_out_cancels_nothing)
{
	struct site *site = site_start();

	site_message(site, ABOUT(GROUP) ALERT(true));
	site_invite(site, PREARRANGED(GROUP) EMERGENCY_IS(false) ALERT(false));
	assert_stands(site, true);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY_IS(false) ALERT(false), 200);
	dialog_ask(site->call, "UPDATE", 200, .info = ABOUT(GROUP) ALERT(false));
	assert_stands(site, true);
	site_reinvite(site, PREARRANGED(GROUP) ALERT(false) PERIL_IS(true), 200);
	site_message(site, ABOUT(GROUP) ALERT(false) PERIL_IS(true));
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY_IS(true) ALERT(false), 200);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY_IS(false), 200);
	assert_stands(site, true);
}

E2E_TEST(a_reinvite_cancels_with_the_emergency_or_by_name)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP) EMERGENCY_IS(true) ALERT(true));
	assert_stands(site, true);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY_IS(false) ALERT(false), 200);
	assert_stands(site, false);
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY_IS(true) ALERT(true), 200);
	assert_stands(site, true);
	site_reinvite(site, PREARRANGED(GROUP) ALERT(false) INFO_URI("originated-by", DISPATCHER),
		      200);
	assert_stands(site, false);
}

E2E_TEST(a_refresh_does_not_bring_back_a_cancelled_alert)
{
	struct site *site = site_start();

	site_invite(site, PREARRANGED(GROUP) EMERGENCY_IS(true) ALERT(true));
	site_message(site, ABOUT(GROUP) ALERT(false));
	site_reinvite(site, PREARRANGED(GROUP) EMERGENCY_IS(true) ALERT(true), 200);
	assert_stands(site, false);
}

E2E_TEST(a_new_alert_ends_no_state_of_the_group)
{
	struct site *site = site_start();

	site_message(site, ABOUT(GROUP) PERIL_IS(true));
	site_message(site, FROM("tel:+15550123") EMERGENCY_IS(false) ALERT(true) PERIL_IS(false));
	daemon_wait_status(site->daemon, "alerts/0/user=tel:+15550123", "talkgroups/0/mig=2");
	site_message(site, ABOUT(GROUP) EMERGENCY_IS(true));
	site_message(site, FROM("tel:+15550124") EMERGENCY_IS(false) ALERT(true));
	daemon_wait_status(site->daemon, "alerts/1/user=tel:+15550124", "talkgroups/0/meg=2");
	/* Beside an alert that stands already, false is the news: the emergency is over. */
	site_message(site, FROM("tel:+15550124") EMERGENCY_IS(false) ALERT(true));
	daemon_wait_status(site->daemon, "alerts/1/user=tel:+15550124", "talkgroups/0/meg=1");
}

E2E_TEST(users_with_tel_ids_have_an_alert_each)
{
	struct site *site = site_start();

	site_message(site, FROM("tel:+15550123") ALERT(true));
	site_message(site, FROM("tel:+15550124") ALERT(true));
	site_message(site, FROM("tel:+1-555-0123") ALERT(false));
	daemon_wait_status(site->daemon, "alerts/0/user=tel:+15550124", "alerts/1=(absent)");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(false_that_is_only_spelt_out_cancels_nothing),
		E2E(a_reinvite_cancels_with_the_emergency_or_by_name),
		E2E(a_refresh_does_not_bring_back_a_cancelled_alert),
		E2E(a_new_alert_ends_no_state_of_the_group),
		E2E(users_with_tel_ids_have_an_alert_each),
	};

	return test_main(tests, argc, argv);
}
