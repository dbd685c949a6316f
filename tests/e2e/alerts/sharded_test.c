/* The files of examples/sharded, with the test's addresses and folders in place of theirs. */
#include <string.h>

#include "tests/e2e/harness/alerting.h"
#include "tests/e2e/harness/peers/kamailio.h"

#define NORTH_GROUP "sip:fire-north@mc.example.com"
#define SOUTH_GROUP "sip:ems-south@mc.example.com"
#define ROWS 4

/* The two share their server. */
static struct site north, south;
static struct daemon *state_server;
static struct kamailio *kamailio;

static const char *replaced(const char *text, const char *old, const char *new)
{
	const char *at = strstr(text, old);

	return at ? textf("%.*s%s%s", (int)(at - text), text, new,
			  replaced(at + strlen(old), old, new))
		  : text;
}

static const char *example(const char *name)
{
	const char *const swaps[][2] = {
		{ "192.0.2.10", kamailio->host },
		{ "192.0.2.11", north.daemon->host },
		{ "192.0.2.12", south.daemon->host },
		{ "192.0.2.13", state_server->host },
		{ "192.0.2.50", north.server->host },
		{ ":5060", textf(":%u", DAEMON_SIP_PORT) },
		{ ":5070", textf(":%u", SERVER_SIP_PORT) },
		{ "/var/lib/iwf", "state" },
	};
	const char *text = world_read(world, textf("examples/sharded/%s", name));

	for (size_t i = 0; i < ARRAY_SIZE(swaps); i++)
		text = replaced(text, swaps[i][0], swaps[i][1]);
	return text;
}

static void configure(struct daemon *daemon, const char *name)
{
	world_write(daemon->config_path, example(textf("%s.conf", name)));
	daemon_set(daemon, "log", "to = events.log\nformat = json");
}

static void start_shard(struct site *shard, const char *name)
{
	const char *rows = textf("%s.csv", name);

	configure(shard->daemon, name);
	daemon_write(shard->daemon, rows, example(rows));
	shard->radio = radio_peer_new(shard->daemon, "radios", RADIO_USRP);
	shard->media = media_peer_new();
	daemon_set(shard->daemon, "floor", "t100 = 5s\nt101 = 5s\nt104 = 5s");
	assert_lacks(world_read(world, shard->daemon->config_path), "192.0.2.");
	daemon_start(shard->daemon);
	daemon_wait(shard->daemon, "state-server.up");
}

static const char *record_route(const char *request)
{
	return textf("Record-Route: %s\r\n", text_header(request, "Record-Route"));
}

/* Each NOTIFY must find its way back to the gateway that subscribed. */
static void confirm_affiliations(struct scripted *server)
{
	for (int i = 0; i < ROWS; i++) {
		const char *subscribe = scripted_expect(server, "SUBSCRIBE");

		scripted_reply(server, scripted_expect(server, "PUBLISH"), 200);
		scripted_reply(server, subscribe, 200, .headers = record_route(subscribe));
		dialog_ask(scripted_dialog_of(server, subscribe), "NOTIFY", 200,
			   .type = "application/pidf+xml",
			   .headers = textf("Route: %s\r\nEvent: presence\r\n"
					    "Subscription-State: active\r\n",
					    text_header(subscribe, "Record-Route")),
			   .body = "<presence><tuple id=\"" DAEMON_IDENTITY
				   "\"><status><affiliation/></status></tuple></presence>");
	}
	for (int i = 0; i < ROWS; i++)
		daemon_wait(i % 2 ? north.daemon : south.daemon, "affiliation.changed",
			    "state=affiliated");
}

static void start(void)
{
	north = (struct site){ .daemon = daemon_new() };
	south = (struct site){ .daemon = daemon_new() };
	state_server = daemon_new();
	kamailio = kamailio_new(NULL, NULL);
	kamailio->port = DAEMON_SIP_PORT;
	north.server = south.server = scripted_new(kamailio->host);
	north.server->registrar = true;
	kamailio->server = north.server->host;
	kamailio->config = example("kamailio.cfg");
	assert_lacks(kamailio->config, "192.0.2.");
	kamailio_start(kamailio);
	configure(state_server, "state");
	daemon_start(state_server);
	start_shard(&north, "north");
	start_shard(&south, "south");
	confirm_affiliations(north.server);
}

static void call_out(struct site *shard, unsigned int talkgroup, const char *group)
{
	const struct wav_clip *said = voice_clip(3, 440);
	const char *invite;

	radio_peer_talk(shard->radio, 1234, talkgroup, said);
	invite = scripted_expect(shard->server, "INVITE");
	assert_info(invite, "mcptt-request-uri", group);
	assert_contains(text_sdp(invite), shard->daemon->host);
	site_accept(shard, invite, FLOOR_AT_ONCE, .headers = record_route(invite));
	site_hear_radio(shard, said);
	site_hang_up(shard);
}

static void call_in(struct site *shard, unsigned int talkgroup, const char *info)
{
	assert_contains(text_sdp(site_invite(shard, info)), shard->daemon->host);
	site_user_talks(shard, DISPATCHER);
	assert_int_equal(shard->radio->talkgroup, talkgroup);
}

E2E_TEST(calls_reach_the_gateway_that_has_the_group)
{
	start();
	call_out(&north, 101, NORTH_GROUP);
	call_out(&south, 202, SOUTH_GROUP);
	call_in(&north, 101, PREARRANGED(NORTH_GROUP));
	/* The URI is bare, as older bodies have it. */
	call_in(&south, 202,
		"<session-type>prearranged</session-type>"
		"<mcptt-calling-group-id>\r\n" SOUTH_GROUP "\r\n</mcptt-calling-group-id>");
	site_reinvite(&south, PREARRANGED(SOUTH_GROUP) EMERGENCY(true), 200);
	daemon_wait_status(south.daemon, "talkgroups/1/meg=2");

	dialog_ask(scripted_dialog(north.server), "INVITE", 404,
		   .info = PREARRANGED("sip:nobody@mc.example.com"));
	kamailio_wait(kamailio, "no gateway for the INVITE about sip:nobody@mc.example.com");
	dialog_ask(scripted_dialog(scripted_new(kamailio->host)), "INVITE", 403,
		   .info = PREARRANGED(NORTH_GROUP));

	/* One shard's end is nothing to the other. */
	daemon_stop(south.daemon);
	assert_header(scripted_expect(south.server, "BYE"), "Call-ID", south.call->call_id);
	site_radio_talks(&north);
	assert_int_equal(daemon_count(north.daemon, "call.started"), 2);
	assert_int_equal(daemon_count(south.daemon, "call.started"), 2);
}

E2E_TEST(an_alert_on_one_gateway_is_known_to_all)
{
	struct child *command;

	start();
	daemon_set(north.daemon, "priority", "follow-up-timeout = 30s");
	assert_int_equal(child_wait(daemon_command(north.daemon, "reload")), 0);
	alerting_raise(north.daemon, "1234");
	assert_info(alerting_answer(north.server, "true", 200), "mcptt-request-uri", NORTH_GROUP);
	daemon_wait_status(state_server, "alerts/0/user=" RADIO_USER);
	daemon_wait_status(south.daemon, "alerts/0/user=" RADIO_USER, "alerts/0/state=recorded");

	site_message(&south, ABOUT(SOUTH_GROUP) ALERT(true));
	daemon_wait(south.daemon, "alert.raised", "user=" DISPATCHER, "talkgroup=202");
	daemon_wait_status(state_server, "alerts/1/user=" DISPATCHER);

	/* The receipt names no group. */
	command = site_operator(&north, "alert", "cancel");
	alerting_receipt(&north, alerting_answer(north.server, "false", 200), false);
	daemon_wait(north.daemon, "alert.withdrawn", "answer~the receipt came");
	assert_int_equal(child_wait(command), 0);
	daemon_wait_status(south.daemon, "alerts/0/user=" DISPATCHER, "alerts/1=(absent)");
	assert_int_equal(scripted_count(north.server, "MESSAGE"), 2);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(calls_reach_the_gateway_that_has_the_group),
		E2E(an_alert_on_one_gateway_is_known_to_all),
	};

	return test_main(tests, argc, argv);
}
