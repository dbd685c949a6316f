/* What /metrics, /healthz and /status.json say of a real gateway, and the example alert rules. */
#include <stdlib.h>
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/peers/web.h"

#define RULES "examples/prometheus/alerts.yml"

static struct site *site_with_http(void)
{
	struct site *site = site_new();

	web_enable(site->daemon);
	return site;
}

static void assert_passes(const char *const *argv)
{
	struct child *child = child_start(argv);

	if (child_wait_long(child, 100))
		world_fail("%s%s", child_out(child), child_err(child));
}

static double seconds_of(const json_t *event, const char *key)
{
	return (double)json_integer_value(json_object_get(event, key)) / 1000;
}

E2E_TEST(promtool_accepts_the_metrics_and_the_rules_use_only_those_that_exist)
{
	struct daemon *daemon = site_with_http()->daemon;
	const char *rules = world_read(world, RULES), *metrics;
	unsigned int used = 0;

	daemon_start(daemon);
	metrics = web_get(daemon, "/metrics").body;
	world_write(world_path("metrics"), metrics);
	assert_passes(WORDS("sh", "-c", "promtool check metrics <\"$0\"", world_path("metrics")));
	assert_passes(WORDS("promtool", "check", "config", "examples/prometheus/prometheus.yml"));
	assert_passes(WORDS("promtool", "check", "rules", RULES));
	assert_passes(WORDS("promtool", "test", "rules", "examples/prometheus/alerts-test.yml"));
	for (const char *at = rules; *at; at++) {
		if (strncmp(at, "iwf_", 4) != 0 && strncmp(at, "process_", 8) != 0)
			continue;
		assert_contains(metrics, textf("\n%.*s",
					       (int)strspn(at, "abcdefghijklmnopqrstuvwxyz_"), at));
		used++;
	}
	assert_true(used > 15);
	assert_true(web_metric(daemon, "process_resident_memory_bytes") > 1e6);
	assert_in_range(web_metric(daemon, "process_open_fds"), 8, 100);
	assert_true(web_metric(daemon, "iwf_load_ratio") > 0);
	assert_metric(daemon, "iwf_max_load_ratio", 0.85);
}

E2E_TEST(the_manual_lists_every_metric)
{
	struct daemon *daemon = site_with_http()->daemon;
	const char *manual = world_read(world, "docs/monitoring.md"), *at;
	unsigned int families = 0;

	daemon_start(daemon);
	for (at = web_get(daemon, "/metrics").body; (at = strstr(at, "# TYPE ")); families++) {
		at += strlen("# TYPE ");
		assert_contains(manual, textf("`%.*s`", (int)strcspn(at, " "), at));
	}
	assert_true(families > 30);
}

E2E_TEST(calls_and_overs_are_counted_and_timed_as_the_log_has_them)
{
	struct site *site = site_with_http();
	struct daemon *daemon = site->daemon;
	const struct wav_clip *said;
	const char *invite;

	daemon_start(daemon);
	assert_metric(daemon, "iwf_call_setup_seconds_count", 0);
	said = site_key(site);
	invite = scripted_expect(site->server, "INVITE");
	world_delay(120);
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	assert_metric(daemon, "iwf_calls", 1);
	assert_metric(daemon, "iwf_calls_started_total{direction=\"outgoing\"}", 1);
	assert_metric(daemon, "iwf_calls_started_total{direction=\"incoming\"}", 0);
	assert_metric(daemon, "iwf_call_setup_seconds_bucket{le=\"0.1\"}", 0);
	assert_metric(daemon, "iwf_call_setup_seconds_bucket{le=\"10\"}", 1);
	assert_metric(daemon, "iwf_call_setup_seconds_sum",
		      seconds_of(daemon_wait(daemon, "call.started"), "setup_ms"));
	assert_metric(daemon, "iwf_talk_access_seconds_sum{from=\"radio\"}",
		      seconds_of(daemon_wait(daemon, "talk.started"), "access_ms"));
	assert_metric(daemon, "iwf_speech_seconds_total{from=\"radio\"}",
		      20 * seconds_of(daemon_wait(daemon, "talk.ended"), "frames"));
	assert_metric(daemon, "iwf_talk_access_seconds_count{from=\"mcptt\"}", 0);
	site_user_talks(site, DISPATCHER);
	assert_metric(daemon, "iwf_talk_access_seconds_count{from=\"mcptt\"}", 1);

	site_key(site);
	floor_peer_expect(site->media->floor, MCPT_REQUEST);
	floor_peer_send(site->media->floor, MCPT_DENY, "0202 0001");
	daemon_wait(daemon, "talk.denied");
	assert_metric(daemon, "iwf_overs_denied_total{from=\"radio\"}", 1);
	site_hang_up(site);
	assert_metric(daemon, "iwf_calls", 0);
}

E2E_TEST(emergencies_alerts_and_every_dropped_packet_are_counted)
{
	struct site *site = site_with_http();
	struct daemon *daemon = site->daemon;
	int stranger = world_udp(world_new_host(), 0);

	daemon_start(daemon);
	alerting_raise(daemon, "1234");
	assert_metric(daemon, "iwf_alerts{state=\"pending\"}", 1);
	alerting_answer(site->server, "true", 200);
	daemon_wait(daemon, "alert.delivered");
	assert_metric(daemon, "iwf_alerts{state=\"pending\"}", 0);
	assert_metric(daemon, "iwf_alerts{state=\"delivered\"}", 1);
	assert_metric(daemon, "iwf_alerts_raised_total", 1);
	assert_metric(daemon, "iwf_radios_in_emergency", 1);
	site_operate(site, "emergency", "start");
	assert_metric(daemon, "iwf_talkgroups{state=\"emergency\"}", 1);
	assert_metric(daemon, "iwf_talkgroups{state=\"normal\"}", 0);

	/* More than the log lets through. */
	for (int i = 0; i < 20; i++)
		world_send(stranger, "junk", 4, site->radio->gateway);
	WAIT_UNTIL(web_metric(daemon, "iwf_link_dropped_packets_total{link=\"fire\"}") == 20,
		   "every packet to be counted");
}

/* /healthz and `iwf health` must agree. */
static void assert_health(struct daemon *daemon, const char *verdict)
{
	struct web_response response = web_get(daemon, "/healthz");
	struct child *command = daemon_command(daemon, "health");
	bool healthy = !strcmp(verdict, "healthy");

	assert_string_equal(response.body, textf("%s\n", verdict));
	assert_int_equal(response.status, healthy ? 200 : 503);
	assert_int_equal(child_wait(command), !healthy);
	assert_string_equal(healthy ? child_out(command) : child_err(command), response.body);
	assert_metric(daemon, "iwf_healthy", healthy);
}

E2E_TEST(health_names_what_is_down)
{
	struct site *site = site_with_http();
	struct daemon *daemon = site->daemon;

	radio_peer_new(daemon, "ems", RADIO_USRP);
	daemon_set(daemon, "link ems", "supervision = 200ms");
	daemon_set(daemon, "mcptt county", "options-interval = 500ms");
	site->server->silent = true;
	daemon_start(daemon);
	daemon_wait(daemon, "link.down", "link=ems");
	daemon_wait(daemon, "system.down");
	assert_health(daemon, "unhealthy: system county is down; link ems is down");
	assert_metric(daemon, "iwf_link_up{link=\"ems\"}", 0);
	assert_metric(daemon, "iwf_link_up{link=\"fire\"}", 1);
	assert_metric(daemon, "iwf_system_up{system=\"county\"}", 0);
	assert_metric(daemon, "iwf_link_outages_total", 1);
	site->server->silent = false;
	WAIT_UNTIL(web_metric(daemon, "iwf_system_up{system=\"county\"}") == 1, "the system");
}

E2E_TEST(health_fails_while_the_main_loop_is_stuck)
{
	struct daemon *daemon = site_with_http()->daemon;
	struct web_response response;

	daemon_start(daemon);
	assert_health(daemon, "healthy");
	web_stall_loop(daemon);
	response = web_get(daemon, "/healthz");
	web_release_loop(daemon);
	assert_int_equal(response.status, 503);
	assert_string_equal(response.body, "unhealthy: the main loop is not answering\n");
	assert_health(daemon, "healthy");
}

E2E_TEST(the_status_is_the_commands_and_the_wall_picks_from_all_of_it)
{
	struct site *site = site_with_http();
	struct daemon *daemon = site->daemon;
	struct child *command;
	json_t *served, *printed, *row;
	const char *wall;
	size_t i;

	web_many_talkgroups(daemon, 2500);
	daemon_set(daemon, "gateway", "radios = radios.csv");
	daemon_write(daemon, "radios.csv", "Radio,Name\n1234,Engine 12\n");
	daemon_start(daemon);
	command = daemon_command(daemon, "emergency", "start", "2600", "--radio", "1234");
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN);
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(daemon, "talkgroups/2499/meg=2", "radios/0/mes=true");

	/* The tone that announces the emergency changes the link's entry as it comes and goes. */
	radio_peer_wait_unkey(site->radio);
	served = json_loads(web_get(daemon, "/status.json").body, JSON_REJECT_DUPLICATES, NULL);
	printed = json_loads(daemon_status(daemon), 0, NULL);
	assert_true(json_equal(served, printed));
	assert_int_equal(json_array_size(json_object_get(served, "talkgroups")), 2500);
	json_array_foreach(json_object_get(served, "talkgroups"), i, row)
		assert_int_equal(json_integer_value(json_object_get(row, "talkgroup")), 101 + i);
	json_decref(served);
	json_decref(printed);

	wall = web_get(daemon, "/wall.json").body;
	assert_string_equal(daemon_json_at(wall, "talkgroups/0/name"), "Fire 2500");
	assert_string_equal(daemon_json_at(wall, "talkgroups/1/name"), "Fire 1");
	assert_string_equal(daemon_json_at(wall, "talkgroups/60"), "(absent)");
	assert_string_equal(daemon_json_at(wall, "totals/talkgroups"), "2500");
	assert_string_equal(daemon_json_at(wall, "radios/0/name"), "Engine 12");
}

E2E_TEST(the_wall_puts_an_undelivered_alert_ahead_of_newer_ones)
{
	struct site *site = site_with_http();
	const char *wall;

	daemon_start(site->daemon);
	for (int radio = 1; radio <= 10; radio++) {
		alerting_raise(site->daemon, textf("%d", radio));
		alerting_answer(site->server, "true", radio == 1 ? 403 : 200);
		daemon_wait(site->daemon, radio == 1 ? "alert.failed" : "alert.delivered");
	}
	wall = web_get(site->daemon, "/wall.json").body;
	assert_string_equal(daemon_json_at(wall, "alerts/first/0/radio"), "1");
	assert_string_equal(daemon_json_at(wall, "alerts/first/1/radio"), "10");
	assert_string_equal(daemon_json_at(wall, "alerts/first/7/radio"), "4");
	assert_string_equal(daemon_json_at(wall, "alerts/first/8"), "(absent)");
	assert_string_equal(daemon_json_at(wall, "alerts/counts/delivered"), "9");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(promtool_accepts_the_metrics_and_the_rules_use_only_those_that_exist),
		E2E(the_manual_lists_every_metric),
		E2E(calls_and_overs_are_counted_and_timed_as_the_log_has_them),
		E2E(emergencies_alerts_and_every_dropped_packet_are_counted),
		E2E(health_names_what_is_down),
		E2E(health_fails_while_the_main_loop_is_stuck),
		E2E(the_status_is_the_commands_and_the_wall_picks_from_all_of_it),
		E2E(the_wall_puts_an_undelivered_alert_ahead_of_newer_ones),
	};

	return test_main(tests, argc, argv);
}
