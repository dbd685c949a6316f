/*
 * Measures what each document costs the main thread, through the real daemon: that
 * thread's CPU time, and how long a request on the control socket is kept waiting meanwhile.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "iwf/control/client.h"
#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/peers/web.h"

#define ROUNDS 20
#define REPLY_S 20
#define TALKGROUPS 10000
#define TARGET_CPU_MS 10

static double wall_ms(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

/* The most CPU time that the loop's thread used between our asking and its answer. */
static double longest_hold_ms(struct daemon *daemon, const char *path)
{
	struct web_client *client = web_connect(daemon, daemon->host);
	const char *state_dir = textf("%s/state", daemon->folder);
	double longest = 0;

	web_send(client, web_request("GET", path));
	while (!web_is_closed(client) && !client->length) {
		double before = daemon_loop_cpu_ms(daemon), held;

		json_decref(
			control_call(state_dir, json_pack("{ss}", "command", "health"), REPLY_S));
		held = daemon_loop_cpu_ms(daemon) - before;
		longest = OSMO_MAX(longest, held);
	}
	talloc_free(client);
	return longest;
}

static void measure_path(struct daemon *daemon, const char *path)
{
	double cpu_ms = 0, taken_ms = 0, longest = 0;
	size_t length = 0;

	for (int i = 0; i < ROUNDS; i++) {
		struct web_response response;
		double held = longest_hold_ms(daemon, path);

		longest = OSMO_MAX(longest, held);
		/* Past the gateway's rest between two documents. */
		world_delay(60);
		cpu_ms -= daemon_loop_cpu_ms(daemon);
		taken_ms -= wall_ms();
		response = web_get(daemon, path);
		taken_ms += wall_ms();
		cpu_ms += daemon_loop_cpu_ms(daemon);
		assert_int_equal(response.status, 200);
		length = strlen(response.body);
	}
	printf("  %-12s %8zu bytes in %4.0f ms; the loop's CPU: %4.1f ms, and at most %.1f ms at once\n",
	       path, length, taken_ms / ROUNDS, cpu_ms / ROUNDS, longest);
	assert_true(cpu_ms / ROUNDS < TARGET_CPU_MS);
}

static void raise_alerts(struct site *site, unsigned int count)
{
	struct daemon *daemon = site->daemon;

	for (unsigned int i = 0; i < count; i++) {
		json_t *reply = control_call(
			textf("%s/state", daemon->folder),
			json_pack("{ss ss ss ss}", "command", "alert", "action", "raise",
				  "talkgroup", textf("%u", 101 + i), "radio", textf("%u", 1 + i)),
			REPLY_S);

		assert_true(json_is_integer(json_object_get(reply, "exit")));
		assert_int_equal(json_integer_value(json_object_get(reply, "exit")), 0);
		json_decref(reply);
		alerting_answer(site->server, "true", 200);
	}
}

static void measure(unsigned int alerts)
{
	struct site *site = site_new();
	struct daemon *daemon = site->daemon;
	double load = 0;

	web_enable(daemon);
	web_many_talkgroups(daemon, TALKGROUPS);
	daemon_start(daemon);
	raise_alerts(site, alerts);
	getloadavg(&load, 1);
	printf("%d talkgroups and %u alerts, at a load average of %.1f\n", TALKGROUPS, alerts,
	       load);
	measure_path(daemon, "/status.json");
	measure_path(daemon, "/wall.json");
	measure_path(daemon, "/metrics");
}

E2E_TEST(at_rest)
{
	measure(0);
}

E2E_TEST(with_alerts_standing)
{
	measure(500);
}

int main(void)
{
	const struct CMUnitTest tests[] = { E2E(at_rest), E2E(with_alerts_standing) };

	return cmocka_run_group_tests(tests, NULL, NULL);
}
