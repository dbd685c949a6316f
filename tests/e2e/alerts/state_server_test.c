/* The priority state server (CSC-14), between gateways and other services. */
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/peers/sipp.h"

#define GROUP_B "sip:fire-b@mc.example.com"
#define CHIEF "sip:chief@b.example.com"
#define CANCELLED "<cancelled by=\"sip:boss@video.example.com\">2026-01-01T10:01:00Z</cancelled>"
#define MANY 40

static const char *record(const char *id, const char *user, const char *rest)
{
	return textf(
		"<alert id=\"%s\"><user>sip:%s@video.example.com</user><origin>sip:video.example.com</origin>"
		"<raised>2026-01-01T10:00:00Z</raised>%s</alert>",
		id, user, rest);
}

static void publish(struct scripted *peer, const char *alerts, int status)
{
	dialog_ask(
		scripted_dialog(peer), "PUBLISH", status, .headers = STATE_EVENT,
		.type = STATE_BODY,
		.body = textf(
			"<priority-state xmlns=\"urn:x-iwf:priority-state:1\">%s</priority-state>",
			alerts));
}

static struct scripted *peer_with(struct daemon *server, const char *rights)
{
	struct scripted *peer = scripted_new(server->host);

	if (rights)
		alerting_allow(server, peer->host, SERVER_SIP_PORT, rights);
	return peer;
}

/* Returns the bodies of all the NOTIFYs of a fetch. */
static const char *fetch(struct scripted *peer)
{
	const char *all = "", *notify;
	bool last;

	dialog_ask(scripted_dialog(peer), "SUBSCRIBE", 200,
		   .headers = STATE_EVENT "Expires: 0\r\n");
	do {
		notify = scripted_expect(peer, "NOTIFY");
		scripted_reply(peer, notify, 200);
		all = textf("%s%s", all, alerting_state(notify));
		last = strstr(text_header(notify, "Subscription-State"), "terminated");
		assert_int_equal(last, !strstr(notify, "more=\"true\""));
	} while (!last);
	return all;
}

E2E_TEST(raised_through_one_gateway_seen_by_a_service_and_cancelled_through_another)
{
	struct site *a = alerting_site("a", GROUP), *b = alerting_site("b", GROUP_B);
	const char *video_host = world_new_host(), *body, *message, *told = "";
	struct sipp *video = sipp_new_at(a, video_host);
	struct child *command;

	alerting_join(a->daemon, b->daemon);
	alerting_allow(a->daemon, video_host, SERVER_SIP_PORT, "read");
	daemon_set(a->daemon, "gateway", "radios = radios.csv\norganisation = County Fire");
	daemon_set(a->daemon, "link fire", "location = 39.5, -105.0");
	daemon_set(b->daemon, "mcptt county", "uri = sip:ctrl@b.example.com");
	daemon_write(a->daemon, "radios.csv",
		     "Radio,Notify,Emergency Groups\n1234," CHIEF "," GROUP_B
		     " sip:cam@video.example.com\n");
	daemon_start(a->daemon);
	daemon_start(b->daemon);
	sipp_play(video, "state_subscriber", 1);
	assert_lacks(alerting_state(sipp_expect(video, "NOTIFY")), "<alert");

	alerting_raise(a->daemon, "1234");
	alerting_answer(a->server, "true", 200);
	body = alerting_state(sipp_expect(video, "NOTIFY"));
	assert_contains(body, "<user>sip:1234@a.example.org</user>");
	assert_contains(body, "<organisation>County Fire</organisation>");
	assert_contains(body, "<origin>sip:iwf@a.example.org</origin>");
	assert_contains(body, "latitude=\"39.5");
	assert_contains(body, "service=\"video.example.com\">sip:cam@video.example.com<");
	assert_contains(body, "<notify>" CHIEF "<");
	for (int i = 0; i < 2; i++) {
		message = alerting_answer(b->server, "true", 200);
		told = textf("%s %s", told, text_info(message, "mcptt-request-uri"));
		assert_info(message, "mcptt-calling-user-id", "sip:1234@a.example.org");
		assert_info(message, "mc-org", "County Fire");
	}
	assert_true(strstr(told, GROUP_B) && strstr(told, CHIEF));
	site_message(b, INFO_URI("mcptt-calling-user-id", "sip:1234@a.example.org")
				INFO_URI("mcptt-calling-group-id", GROUP_B) ALERT(true));

	command = site_operator(b, "alert", "cancel");
	for (int i = 0; i < 2; i++)
		assert_info(alerting_answer(b->server, "false", 200), "originated-by",
			    "sip:1234@a.example.org");
	assert_int_equal(child_wait(command), 0);
	alerting_answer(a->server, "false", 200);
	assert_contains(alerting_state(sipp_expect(video, "NOTIFY")),
			"<cancelled by=\"sip:iwf@b.example.org\">");
	sipp_finish(video);
	daemon_wait_status(a->daemon, "alerts=[]", "radios=[]");
	daemon_wait_status(b->daemon, "alerts=[]");
	assert_int_equal(scripted_count(a->server, "MESSAGE"), 2);
	assert_int_equal(scripted_count(b->server, "MESSAGE"), 4);
}

E2E_TEST(alone_it_serves_each_peer_by_its_rights)
{
	struct daemon *server = alerting_server();
	struct scripted *reader = peer_with(server, "read"), *setter = peer_with(server, "set");
	struct scripted *canceller = peer_with(server, "cancel"),
			*stranger = peer_with(server, NULL);
	const char *alert = record("one", "ann", ""), *cancel = record("one", "ann", CANCELLED);

	daemon_start(server);
	publish(stranger, alert, 403);
	publish(reader, alert, 403);
	publish(canceller, alert, 403);
	publish(setter, "<alert id=\"x\"/>", 400);
	dialog_ask(scripted_dialog(stranger), "SUBSCRIBE", 403, .headers = STATE_EVENT);
	dialog_ask(scripted_dialog(setter), "SUBSCRIBE", 403, .headers = STATE_EVENT);
	dialog_ask(scripted_dialog(reader), "SUBSCRIBE", 489, .headers = "Event: presence\r\n");
	assert_lacks(fetch(reader), "<alert");
	publish(setter, alert, 200);
	daemon_kill(server);
	daemon_start(server);
	publish(setter, cancel, 403);
	publish(reader, cancel, 403);
	daemon_wait_status(server, "alerts/0/id=one");
	publish(canceller, cancel, 200);
	assert_contains(fetch(reader), "<cancelled");

	/* Neither the old alert nor its cancel, sent again, touches the newer one. */
	publish(setter, record("two", "ann", ""), 200);
	publish(canceller, cancel, 200);
	publish(setter, alert, 200);
	daemon_wait_status(server, "alerts/0/id=two", "alerts/1=(absent)",
			   "priority_state/subscriptions=0");
}

E2E_TEST(many_alerts_come_in_pages)
{
	struct daemon *server = alerting_server();
	struct scripted *peer = peer_with(server, "read, set");
	const char *all = "";

	daemon_start(server);
	for (int i = 0; i < MANY; i++)
		all = textf("%s%s", all, record(textf("n%d", i), textf("u%d", i), ""));
	publish(peer, all, 200);
	all = fetch(peer);
	assert_true(scripted_count(peer, "NOTIFY") > 1);
	for (int i = 0; i < MANY; i++) {
		const char *id = textf("id=\"n%d\"", i);

		assert_contains(all, id);
		assert_lacks(strstr(all, id) + 1, id);
	}
}

E2E_TEST(a_gateway_carries_on_alone_and_refills_a_server_that_lost_its_store)
{
	struct daemon *server = alerting_server();
	struct scripted *video = peer_with(server, "read, set");
	struct site *a = alerting_site("a", GROUP);

	alerting_join(server, a->daemon);
	daemon_start(a->daemon);
	alerting_raise(a->daemon, "1234");
	alerting_answer(a->server, "true", 200);
	daemon_start(server);
	daemon_wait(server, "alert.raised", "radio=1234");
	publish(video, record("theirs", "ann", "<group>" GROUP "</group>"), 200);
	assert_info(alerting_answer(a->server, "true", 200), "mcptt-calling-user-id",
		    "sip:ann@video.example.com");

	daemon_kill(server);
	daemon_set(server, "gateway", "state-dir = empty");
	daemon_start(server);
	daemon_wait(a->daemon, "state-server.down", "level=error");
	daemon_wait(server, "alert.raised", "radio=1234");
	daemon_wait_status(server, "alerts~theirs", "alerts~sip:1234@");
	assert_int_equal(scripted_count(a->server, "MESSAGE"), 2);
}

E2E_TEST(a_cancel_made_in_an_outage_spares_a_newer_alert)
{
	struct site *a = alerting_site("a", GROUP), *b = alerting_site("b", GROUP_B);

	alerting_join(a->daemon, b->daemon);
	daemon_set(a->daemon, "priority", "alarm-repeat-time = 100ms");
	daemon_start(a->daemon);
	daemon_start(b->daemon);
	alerting_raise(a->daemon, "1234");
	alerting_answer(a->server, "true", 200);
	daemon_wait(a->daemon, "alert.delivered");
	daemon_wait(b->daemon, "alert.raised");
	daemon_stop(a->daemon);
	assert_int_equal(child_wait(site_operator(b, "alert", "cancel")), 0);
	daemon_kill(b->daemon);

	world_delay(100);
	daemon_start(a->daemon);
	alerting_raise(a->daemon, "1234");
	alerting_answer(a->server, "true", 200);
	daemon_start(b->daemon);
	daemon_wait(b->daemon, "alert.raised");
	/* This one follows the old cancel to the server. */
	alerting_raise(b->daemon, "77");
	daemon_wait(a->daemon, "alert.raised", "radio=77");
	daemon_wait_status(a->daemon, "alerts/0/radio=1234", "alerts/0/state=delivered",
			   "radios/0/mes=true");
	daemon_wait_status(b->daemon, "alerts/0/radio=1234");
	assert_int_equal(scripted_count(a->server, "MESSAGE"), 2);
}

E2E_TEST(a_server_that_cannot_store_is_still_told_every_alert_and_told_again)
{
	struct site *site = site_new();
	struct scripted *server = scripted_new(site->daemon->host);
	unsigned int firsts = 0;
	bool last = false;

	daemon_set(site->daemon, "gateway",
		   textf("priority-state-server = sip:%s:%u", server->host, SERVER_SIP_PORT));
	daemon_start(site->daemon);
	for (int i = 0; i < 20; i++)
		site_message(site,
			     textf(INFO_URI("mcptt-calling-user-id", "sip:u%d@mc.example.com")
					   INFO_URI("mcptt-calling-group-id", GROUP) ALERT(true),
				   i));
	for (int tries = 0; !last || !firsts; tries++) {
		const char *request = scripted_expect(server, "PUBLISH");

		assert_true(tries < 12);
		assert_contains(alerting_state(request), "told=\"true\"");
		firsts += last && strstr(request, "sip:u0@");
		last |= strstr(request, "sip:u19@") != NULL;
		scripted_reply(server, request, 500);
	}
}

E2E_TEST(a_held_or_refused_change_keeps_no_other_back)
{
	struct site *site = site_new();
	struct scripted *server = scripted_new(site->daemon->host);
	const char *request;

	daemon_set(site->daemon, "gateway",
		   textf("priority-state-server = sip:%s:%u", server->host, SERVER_SIP_PORT));
	daemon_start(site->daemon);
	alerting_raise(site->daemon, "1234");
	scripted_reply(server, scripted_expect(server, "PUBLISH"), 503,
		       .headers = "Retry-After: 60\r\n");
	daemon_wait(site->daemon, "state-server.refused", "reason~503");
	alerting_raise(site->daemon, "77");
	request = scripted_expect(server, "PUBLISH");
	assert_contains(request, "sip:77@");
	assert_lacks(request, "sip:1234@");
	scripted_reply(server, request, 403);
	daemon_wait_status(site->daemon, "priority_state/refused=1", "priority_state/reason~403");
	scripted_wind_down(site->server);
}

E2E_TEST(an_overdue_publish_is_sent_again_and_its_late_answer_counts)
{
	struct site *site = site_new();
	struct scripted *server = scripted_new(site->daemon->host);
	const char *first;

	daemon_set(site->daemon, "gateway",
		   textf("priority-state-server = sip:%s:%u", server->host, SERVER_SIP_PORT));
	daemon_start(site->daemon);
	alerting_raise(site->daemon, "1234");
	first = scripted_expect(server, "PUBLISH");
	assert_contains(scripted_expect(server, "PUBLISH"), "sip:1234@");
	scripted_reply(server, first, 403);
	daemon_wait_status(site->daemon, "priority_state/refused=1");
	scripted_wind_down(site->server);
}

/* The spreadsheet has dropped the leading zero of the radio's label. */
E2E_TEST(an_alert_from_elsewhere_sets_mes_on_the_radio_as_its_link_names_it)
{
	struct site *site = site_new();
	struct scripted *peer = peer_with(site->daemon, "set");

	daemon_set(site->daemon, "gateway", "radios = radios.csv");
	daemon_set(site->daemon, "link fire", "signalling = mdc1200");
	daemon_write(site->daemon, "radios.csv",
		     "Radio,MCPTT ID\n457,sip:chief@video.example.com\n");
	daemon_start(site->daemon);
	publish(peer, record("a1", "chief", "<group>" GROUP "</group>"), 200);
	daemon_wait_status(site->daemon, "radios/0/mes=true");
	assert_string_equal(daemon_json_at(daemon_status(site->daemon), "radios/0/radio"), "0457");
	scripted_wind_down(site->server);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(raised_through_one_gateway_seen_by_a_service_and_cancelled_through_another),
		E2E(alone_it_serves_each_peer_by_its_rights),
		E2E(many_alerts_come_in_pages),
		E2E(a_gateway_carries_on_alone_and_refills_a_server_that_lost_its_store),
		E2E(a_cancel_made_in_an_outage_spares_a_newer_alert),
		E2E(a_server_that_cannot_store_is_still_told_every_alert_and_told_again),
		E2E(a_held_or_refused_change_keeps_no_other_back),
		E2E(an_overdue_publish_is_sent_again_and_its_late_answer_counts),
		E2E(an_alert_from_elsewhere_sets_mes_on_the_radio_as_its_link_names_it),
	};

	return test_main(tests, argc, argv);
}
