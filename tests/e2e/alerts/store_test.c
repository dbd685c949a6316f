/* What the real daemon keeps through kills, a full disk and a damaged file. */
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/e2e/harness/alerting.h"

#define AT_ONCE 3
#define KILLS_FOR_A_SITE 20

/* Returns how many alerts were said to be stored. */
static unsigned int kill_repeatedly(unsigned int kills)
{
	struct site *site = site_new();
	bool stored[KILLS_FOR_A_SITE * AT_ONCE + 1] = { false };
	unsigned int count = 0;
	int64_t took_ms;

	site->server->silent = true;
	daemon_start(site->daemon);
	/* The moments are spread over the time that an alert takes on this machine. */
	took_ms = world_now_ms();
	alerting_raise(site->daemon, "100");
	took_ms = world_now_ms() - took_ms;
	stored[0] = true;
	for (unsigned int kill = 0; kill < kills; kill++) {
		struct child *commands[AT_ONCE];
		const char *status;

		for (unsigned int i = 0; i < AT_ONCE; i++)
			commands[i] =
				daemon_command(site->daemon, "alert", "raise", "101", "--radio",
					       textf("%u", 101 + kill * AT_ONCE + i));
		if (kill % 4 == 3)
			child_wait(commands[0]);
		else
			usleep(random_below(OSMO_MIN(took_ms, 300) * 2000 + 1));
		daemon_kill(site->daemon);
		for (unsigned int i = 0; i < AT_ONCE; i++)
			stored[1 + kill * AT_ONCE + i] = !child_wait(commands[i]);
		/* Some die while they start, which may be while they roll a transaction back. */
		if (kill % 4 == 1) {
			size_t starts = daemon_count(site->daemon, "gateway.ready");

			site->daemon->child = daemon_command(site->daemon, "run");
			usleep(random_below(OSMO_MIN(took_ms, 300) * 1000 + 1));
			daemon_kill(site->daemon);
			if (daemon_count(site->daemon, "gateway.ready") > starts)
				daemon_wait(site->daemon, "gateway.ready");
		}
		daemon_start(site->daemon);
		status = daemon_json_at(daemon_status(site->daemon), "alerts");
		for (size_t i = 0; i < ARRAY_SIZE(stored); i++) {
			if (stored[i])
				assert_contains(status, textf("\"radio\":\"%zu\"", 100 + i));
		}
	}
	daemon_kill(site->daemon);
	world_step();
	site->server->silent = false;
	daemon_start(site->daemon);
	for (size_t i = 0; i < ARRAY_SIZE(stored); i++)
		count += stored[i];
	for (unsigned int left = count; left;) {
		const char *user = text_info(alerting_answer(site->server, "true", 200),
					     "mcptt-calling-user-id");
		size_t i = strtoul(user + strlen("sip:"), NULL, 10) - 100;

		assert_true(i < ARRAY_SIZE(stored));
		left -= stored[i];
		stored[i] = false;
	}
	daemon_stop(site->daemon);
	assert_int_equal(daemon_count(site->daemon, "store.damaged"), 0);
	return count;
}

E2E_TEST(kills_at_random_moments_lose_no_stored_alert)
{
	const char *wanted = getenv("IWF_KILLS");
	unsigned int kills = wanted ? strtoul(wanted, NULL, 10) : 15, stored = 0;

	random_seed(kills);
	for (unsigned int done = 0; done < kills; done += KILLS_FOR_A_SITE)
		stored += kill_repeatedly(OSMO_MIN(kills - done, KILLS_FOR_A_SITE));
	printf("%u kills; all %u alerts that were said to be stored were kept and delivered\n",
	       kills, stored);
	assert_true(stored > kills / 8);
}

E2E_TEST(priority_states_and_client_ids_outlive_a_kill)
{
	struct site *site = site_start();
	const char *alert, *invite;

	site_message(site, ABOUT(GROUP) PERIL(true));
	alerting_raise(site->daemon, "1234");
	alert = alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered");
	/* Whatever came before a stored alert is stored too. */
	alerting_raise(site->daemon, "77");
	daemon_kill(site->daemon);
	daemon_start(site->daemon);
	daemon_wait_status(site->daemon, "talkgroups/0/mig=2", "radios/0/radio=1234",
			   "radios/0/mes=true", "radios/0/mea=3");
	invite = site_radio_calls(site);
	assert_marked(invite, RP_EMERGENCY, "true", "");
	assert_info(invite, "mcptt-client-id", text_info(alert, "mcptt-client-id"));
	daemon_stop(site->daemon);
	daemon_start(site->daemon);
	daemon_wait_status(site->daemon, "talkgroups/0/meg=2", "talkgroups/0/mig=1");
}

static void start_on_small_disk(struct site *site, const char *script)
{
	if (child_wait(child_start(WORDS("unshare", "-Urm", "true"))))
		skip();
	site->daemon->child = child_start(WORDS(
		"unshare", "-Urm", "sh", "-ec",
		textf("cd \"$1\"; mkdir -p state; mount -t tmpfs -o size=256k none state; %s; cd \"$OLDPWD\"; exec \"$0\" run -c \"$1/iwf.conf\"",
		      script),
		textf("%s/iwf", child_bin_folder()), site->daemon->folder));
	daemon_wait(site->daemon, "gateway.ready");
}

E2E_TEST(a_disk_that_is_full_at_the_start_stops_neither_speech_nor_alerts)
{
	struct site *site = site_new();

	start_on_small_disk(site, "head -c 256k /dev/zero >state/filler");
	daemon_wait(site->daemon, "store.failed", "level=error", "reason~full");
	site_radio_calls(site);
	site_message(site, ABOUT(GROUP) ALERT(true));
	daemon_wait(site->daemon, "alert.unstored", "level=error");
	assert_int_equal(unlink(textf("/proc/%d/root%s/state/filler", site->daemon->child->pid,
				      site->daemon->folder)),
			 0);
	daemon_wait(site->daemon, "store.recovered");
}

static void limit_files(const struct daemon *daemon, rlim_t bytes)
{
	struct rlimit limit;

	assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
	limit.rlim_cur = OSMO_MIN(bytes, limit.rlim_max);
	assert_int_equal(prlimit(daemon->child->pid, RLIMIT_FSIZE, &limit, NULL), 0);
}

E2E_TEST(a_disk_that_fills_still_sends_alerts_and_claims_nothing)
{
	struct site *site = site_start();
	struct child *command;

	limit_files(site->daemon, 8000);
	command = site_operator(site, "alert", "raise");
	assert_int_equal(child_wait(command), 1);
	assert_contains(child_err(command), "not stored");
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "store.failed", "level=error");
	daemon_wait_status(site->daemon, "store/state=failing", "alerts/0/state=delivered");
	limit_files(site->daemon, RLIM_INFINITY);
	alerting_raise(site->daemon, "1234");
	daemon_kill(site->daemon);
	daemon_start(site->daemon);
	daemon_wait_status(site->daemon, "store/state=ok", "alerts/0/radio=1234",
			   "alerts/1=(absent)");
}

E2E_TEST(a_damaged_file_is_kept_and_a_second_daemon_is_refused)
{
	const char *garbage = "This is not a database, though it is long enough for one's header.";
	struct site *site = site_start();
	struct child *second = daemon_command(site->daemon, "run");
	const char *reason;

	assert_int_equal(child_wait(second), 1);
	assert_contains(child_err(second), "another gateway");
	daemon_stop(site->daemon);
	daemon_write(site->daemon, "state/iwf.db", garbage);
	daemon_start(site->daemon);
	reason = json_string_value(json_object_get(
		daemon_wait(site->daemon, "store.damaged", "level=error"), "reason"));
	assert_string_equal(world_read(world, strchr(reason, '/')), garbage);
	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 200);
	assert_marked(site_radio_calls(site), RP_EMERGENCY, "true", "");
}

E2E_TEST(alerts_resume_when_a_file_that_was_held_at_the_start_comes_free)
{
	struct site *site = site_start();
	sqlite3 *holder;

	alerting_raise(site->daemon, "1234");
	scripted_expect(site->server, "MESSAGE");
	daemon_stop(site->daemon);
	assert_int_equal(sqlite3_open(textf("%s/state/iwf.db", site->daemon->folder), &holder), 0);
	assert_int_equal(sqlite3_exec(holder, "BEGIN EXCLUSIVE", NULL, NULL, NULL), 0);
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "store.failed", "reason~locked");
	sqlite3_close(holder);
	alerting_raise(site->daemon, "77");
	alerting_answer(site->server, "true", 200);
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered", "radio=1234");
	daemon_wait_status(site->daemon, "alerts/1/state=delivered", "alerts/2=(absent)");
}

E2E_TEST(a_radios_emergency_resumes_when_the_file_is_read_late)
{
	struct site *site = site_start();
	sqlite3 *holder;

	alerting_raise(site->daemon, "1234");
	alerting_answer(site->server, "true", 200);
	daemon_wait(site->daemon, "alert.delivered");
	daemon_stop(site->daemon);
	assert_int_equal(sqlite3_open(textf("%s/state/iwf.db", site->daemon->folder), &holder), 0);
	assert_int_equal(sqlite3_exec(holder, "BEGIN EXCLUSIVE", NULL, NULL, NULL), 0);
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "store.failed");
	sqlite3_close(holder);
	daemon_wait(site->daemon, "store.recovered");
	assert_marked(site_radio_calls(site), RP_EMERGENCY, "true", "");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(kills_at_random_moments_lose_no_stored_alert),
		E2E(priority_states_and_client_ids_outlive_a_kill),
		E2E(a_disk_that_is_full_at_the_start_stops_neither_speech_nor_alerts),
		E2E(a_disk_that_fills_still_sends_alerts_and_claims_nothing),
		E2E(a_damaged_file_is_kept_and_a_second_daemon_is_refused),
		E2E(alerts_resume_when_a_file_that_was_held_at_the_start_comes_free),
		E2E(a_radios_emergency_resumes_when_the_file_is_read_late),
	};

	return test_main(tests, argc, argv);
}
