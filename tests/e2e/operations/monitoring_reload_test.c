/* The HTTP port's documents across reloads, which replace everything that they were copied from. */
#include <signal.h>
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/peers/web.h"
#include "tests/e2e/harness/reloading.h"

#define HEADER "Talkgroup,Name,MCPTT Group,Link\n"
/* So many slices that a small file is read and applied before the last of them. */
#define MANY 20000
#define ROUNDS 3

static struct web_client *ask(struct daemon *daemon, const char *path)
{
	struct web_client *client = web_connect(daemon, daemon->host);

	web_send(client, web_request("GET", path));
	return client;
}

/* Only the small configuration has the link "ems", and it has one talkgroup. */
static void assert_unmixed(const char *document, const char *if_many, const char *if_one)
{
	assert_contains(document, strstr(document, "\"ems\"") ? if_one : if_many);
}

static void shrink_under_readers(struct daemon *daemon)
{
	const char *host = world_new_host(), *status;
	struct web_client *full, *wall, *metrics;

	daemon_set(daemon, "link ems",
		   textf("type = usrp\nlocal = %s:25300\nremote = %s:25302", host, host));
	daemon_write(daemon, "talkgroups.csv", HEADER "7,Medics,sip:ems@mc.example.com,ems\n");
	full = ask(daemon, "/status.json");
	wall = ask(daemon, "/wall.json");
	metrics = ask(daemon, "/metrics");
	child_signal(daemon->child, SIGHUP);
	status = web_wait(full).body;
	assert_unmixed(status, textf("\"Fire %d\"", MANY), "{\"talkgroups\":[{\"talkgroup\":7,");
	assert_unmixed(web_wait(wall).body, textf("{\"talkgroups\":%d,", MANY),
		       "{\"talkgroups\":1,");
	assert_unmixed(web_wait(metrics).body, textf("{state=\"normal\"} %d\n", MANY),
		       "{state=\"normal\"} 1\n");
	daemon_wait(daemon, "config.reloaded");
}

E2E_TEST(a_document_that_a_reload_overtakes_is_wholly_of_one_configuration)
{
	struct daemon *daemon = site_new()->daemon;

	web_enable(daemon);
	web_many_talkgroups(daemon, MANY);
	daemon_start(daemon);
	shrink_under_readers(daemon);
	for (int i = 1; i < ROUNDS; i++) {
		reloading_remove_section(daemon, "link ems");
		web_many_talkgroups(daemon, MANY);
		reloading_accepted(daemon);
		shrink_under_readers(daemon);
	}
}

E2E_TEST(counts_and_emergencies_outlast_a_reload_and_names_and_links_follow_it)
{
	struct site *site = site_new();
	struct daemon *daemon = site->daemon;
	const char *wall;

	web_enable(daemon);
	radio_peer_new(daemon, "ems", RADIO_USRP);
	daemon_set(daemon, "link ems", "supervision = 200ms");
	daemon_set(daemon, "gateway", "radios = radios.csv");
	daemon_write(daemon, "radios.csv", "Radio,Name\n1234,Engine 12\n");
	daemon_write(daemon, "talkgroups.csv",
		     HEADER "7,Medics,sip:ems@mc.example.com,ems\n101,Fire 1," GROUP ",fire\n");
	daemon_start(daemon);
	alerting_raise(daemon, "1234");
	alerting_answer(site->server, "true", 200);
	site_operate(site, "emergency", "start");
	daemon_wait(daemon, "link.down", "link=ems");
	assert_metric(daemon, "iwf_healthy", 0);

	reloading_remove_section(daemon, "link ems");
	reloading_refused(daemon, 2);
	assert_metric(daemon, "iwf_last_reload_successful", 0);
	daemon_write(daemon, "radios.csv", "Radio,Name\n1234,Ladder 3\n");
	daemon_write(daemon, "talkgroups.csv", HEADER "101,Engines," GROUP ",fire\n");
	reloading_accepted(daemon);
	assert_metric(daemon, "iwf_last_reload_successful", 1);
	assert_metric(daemon, "iwf_reloads_total", 1);
	assert_metric(daemon, "iwf_healthy", 1);
	assert_metric(daemon, "iwf_link_outages_total", 1);
	assert_metric(daemon, "iwf_call_setup_seconds_count", 1);
	assert_null(strstr(web_get(daemon, "/metrics").body, "\"ems\""));
	wall = web_get(daemon, "/wall.json").body;
	assert_string_equal(daemon_json_at(wall, "talkgroups/0/urgency"), "emergency");
	assert_string_equal(daemon_json_at(wall, "radios/0/name"), "Ladder 3");
	assert_string_equal(daemon_json_at(wall, "alerts/first/0/talkgroup_name"), "Engines");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(a_document_that_a_reload_overtakes_is_wholly_of_one_configuration),
		E2E(counts_and_emergencies_outlast_a_reload_and_names_and_links_follow_it),
	};

	return test_main(tests, argc, argv);
}
