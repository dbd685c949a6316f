/* The running gateway's log: rotation, a new destination, warnings and the SIP trace. */
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tests/e2e/harness/client_site.h"

static const char *file_text(const struct daemon *daemon, const char *name)
{
	return world_read(world, textf("%s/%s", daemon->folder, name));
}

static void rotate(struct daemon *daemon, const char *old, int signal)
{
	const char *path = textf("%s/events.log", daemon->folder);

	assert_int_equal(rename(path, textf("%s/%s", daemon->folder, old)), 0);
	daemon->log_read = 0;
	child_signal(daemon->child, signal);
	WAIT_UNTIL(!access(path, F_OK), "a new log file");
}

E2E_TEST(either_signal_reopens_the_file_even_if_the_reload_fails)
{
	struct site *site = site_start();

	rotate(site->daemon, "first.log", SIGUSR1);
	site_invite(site, PREARRANGED(GROUP));
	assert_lacks(file_text(site->daemon, "first.log"), "call.started");
	assert_int_equal(daemon_count(site->daemon, "config.reloaded"), 0);

	daemon_set(site->daemon, "sip", "nonsense = 1");
	rotate(site->daemon, "second.log", SIGHUP);
	daemon_wait(site->daemon, "config.rejected", "reason~nonsense");
}

E2E_TEST(a_reload_moves_the_log_unless_it_cannot_be_written_there)
{
	struct daemon *daemon = site_start()->daemon;
	struct child *reload;

	daemon_set(daemon, "log", "to = absent/other.log");
	reload = daemon_command(daemon, "reload");
	assert_int_equal(child_wait(reload), 1);
	assert_contains(child_err(reload), "absent/other.log: No such file or directory");

	daemon_set(daemon, "log", "to = other.log\nformat = text");
	assert_int_equal(child_wait(daemon_command(daemon, "reload")), 0);
	WAIT_UNTIL(strstr(file_text(daemon, "other.log"), " config.reloaded cause="),
		   "the new log");
	daemon_set(daemon, "log", "to = events.log\nformat = json");
	assert_int_equal(child_wait(daemon_command(daemon, "reload")), 0);
}

E2E_TEST(what_check_warns_of_is_logged_at_the_start_and_at_a_reload)
{
	struct site *site = site_new();
	struct child *reload;

	site_set_column(site, "Mode", "DE");
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "config.doubtful", "reason~encrypted");
	reload = daemon_command(site->daemon, "reload");
	assert_int_equal(child_wait(reload), 0);
	assert_contains(child_out(reload), "encrypted");
	daemon_wait(site->daemon, "config.doubtful", "reason~encrypted");
}

E2E_TEST(the_trace_shows_both_ways_and_no_secret)
{
	struct site *site = client_site_new("password-file = secret");
	const char *publish, *log;

	daemon_write(site->daemon, "secret", "hunter2\n");
	daemon_start(site->daemon);
	publish = client_site_expect_publish(site, "poc-settings");
	assert_int_equal(child_wait(daemon_command(site->daemon, "trace", "on")), 0);
	scripted_reply(site->server, publish, 407,
		       .headers = "Proxy-Authenticate: Digest realm=\"r\", nonce=\"n\"\r\n");
	publish = client_site_sign_in(site);
	assert_contains(publish, CLIENT_TOKEN);
	daemon_wait(site->daemon, "sip.trace", textf("from~%s", site->server->host),
		    "message~SIP/2.0 407");
	daemon_wait(site->daemon, "sip.trace", textf("to~%s", site->server->host),
		    "message~\nProxy-Authorization: ***\n", "message~>***</mcptt-access-token>");

	assert_int_equal(child_wait(daemon_command(site->daemon, "trace", "off")), 0);
	dialog_ask(scripted_dialog(site->server), "OPTIONS", 200);
	assert_lacks(daemon_status(site->daemon), CLIENT_TOKEN);
	scripted_wind_down(site->server);
	daemon_stop(site->daemon);
	log = file_text(site->daemon, "events.log");
	assert_lacks(log, "OPTIONS sip:");
	assert_lacks(log, CLIENT_TOKEN);
	assert_lacks(log, "hunter2");
	assert_lacks(log, text_between(publish, "response=\"", "\""));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(either_signal_reopens_the_file_even_if_the_reload_fails),
		E2E(a_reload_moves_the_log_unless_it_cannot_be_written_there),
		E2E(what_check_warns_of_is_logged_at_the_start_and_at_a_reload),
		E2E(the_trace_shows_both_ways_and_no_secret),
	};

	return test_main(tests, argc, argv);
}
