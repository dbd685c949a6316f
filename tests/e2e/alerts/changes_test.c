/* Alerts that stand while a reload or a restart changes names and talkgroups. */
#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/client_site.h"
#include "tests/e2e/harness/reloading.h"

#define NEW_GROUP "sip:fire-2@mc.example.com"
#define NEW_USER "sip:engine-7@lmr.example.org"

static void raise_delivered(struct site *site)
{
	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered");
}

/* Repeats the alarm, which must send nothing, and then cancels. Returns the cancel's MESSAGE. */
static const char *repeat_and_cancel(struct site *site)
{
	struct child *command;
	const char *cancel;

	alerting_raise(site->daemon, "1234");
	daemon_wait_status(site->daemon, "alerts/0/state=delivered", "alerts/1=(absent)",
			   "radios/0/mes=true", "radios/0/mea=3");
	command = site_operator(site, "alert", "cancel");
	cancel = alerting_answer(site->server, "false", 200);
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(site->daemon, "alerts=[]", "radios=[]");
	assert_int_equal(scripted_count(site->server, "MESSAGE"), 2);
	return cancel;
}

static struct site *quick_site(struct site *site)
{
	daemon_set(site->daemon, "priority", "follow-up-timeout = 100ms");
	daemon_start(site->daemon);
	return site;
}

E2E_TEST(a_radio_with_a_new_id_is_cancelled_under_the_old)
{
	struct site *site = quick_site(site_new());

	raise_delivered(site);
	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_write(site->daemon, "radios.csv", "Radio,MCPTT ID\n1234," NEW_USER "\n");
	reloading_accepted(site->daemon);
	assert_info(repeat_and_cancel(site), "mcptt-calling-user-id", RADIO_USER);
}

E2E_TEST(a_new_identity_and_group_at_a_restart_keep_the_alert)
{
	struct site *site = quick_site(site_new());
	const char *cancel;

	raise_delivered(site);
	daemon_stop(site->daemon);
	daemon_set(site->daemon, "gateway", "identity = sip:iwf@other.example.org");
	daemon_write(site->daemon, "talkgroups.csv", "Talkgroup,MCPTT Group\n101," NEW_GROUP "\n");
	daemon_start(site->daemon);
	cancel = repeat_and_cancel(site);
	assert_info(cancel, "mcptt-request-uri", GROUP);
	assert_info(cancel, "mcptt-calling-user-id", RADIO_USER);
}

E2E_TEST(a_client_with_a_new_user_cancels_the_old_users_alert)
{
	struct site *site = quick_site(client_site_new(NULL));

	client_site_sign_in(site);
	raise_delivered(site);
	daemon_set(site->daemon, "mcptt county", "user = " NEW_USER);
	reloading_accepted(site->daemon);
	assert_info(repeat_and_cancel(site), "originated-by", CLIENT_USER);
}

E2E_TEST(an_undelivered_alert_is_unhealthy_until_it_is_cleared_or_a_reload_gives_it_a_way)
{
	struct site *site = site_new();
	struct child *health;

	daemon_set(site->daemon, "link fire", "signalling = mdc1200");
	daemon_start(site->daemon);
	radio_peer_talk(site->radio, 0, 999, alerting_alarm(0x1234));
	daemon_wait(site->daemon, "alert.failed", "state=undelivered", "talkgroup=999");
	health = daemon_command(site->daemon, "health");
	assert_int_equal(child_wait(health), 1);
	assert_contains(child_err(health), "1 emergency alert is undelivered");
	assert_int_equal(child_wait(daemon_command(site->daemon, "alert", "cancel", "999")), 0);
	assert_int_equal(child_wait(daemon_command(site->daemon, "health")), 0);

	radio_peer_talk(site->radio, 0, 999, alerting_alarm(0x5678));
	daemon_wait(site->daemon, "alert.failed", "state=undelivered", "radio=5678");
	daemon_set(site->daemon, "link fire", "alarm-talkgroup = 101");
	reloading_accepted(site->daemon);
	assert_info(alerting_answer(site->server, "true", 200), "mcptt-calling-user-id",
		    "sip:5678@lmr.example.org");
	daemon_wait_status(site->daemon, "alerts/0/state=delivered", "alerts/1=(absent)");
	assert_int_equal(child_wait(daemon_command(site->daemon, "health")), 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_radio_with_a_new_id_is_cancelled_under_the_old),
		E2E(a_new_identity_and_group_at_a_restart_keep_the_alert),
		E2E(a_client_with_a_new_user_cancels_the_old_users_alert),
		E2E(an_undelivered_alert_is_unhealthy_until_it_is_cleared_or_a_reload_gives_it_a_way),
	};

	return test_main(tests, argc, argv);
}
