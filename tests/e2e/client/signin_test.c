/* A client's sign-in and affiliation, as the server sees them (TS 24.379 7.2 and 9.2.1). */
#include <unistd.h>

#include "tests/e2e/harness/client_site.h"

#define PIDF "application/pidf+xml"
#define SETTINGS "application/poc-settings+xml"
#define UNKNOWN_USER "Warning: 399 mc \"141 user unknown to the participating function\"\r\n"
#define LISTED(group, status) "<m:affiliation group=\"" group "\" status=\"" status "\"/>"

struct affiliating {
	struct scripted_dialog *subscription;
	const char *publish;
};

static struct affiliating expect_affiliation(struct site *site)
{
	const char *subscribe = scripted_expect(site->server, "SUBSCRIBE");

	assert_from_client(subscribe);
	assert_header(subscribe, "Event", "presence");
	assert_info(subscribe, "mcptt-request-uri", CLIENT_USER);
	scripted_reply(site->server, subscribe, 200, .headers = FOR_EVER);
	return (struct affiliating){ scripted_dialog_of(site->server, subscribe),
				     client_site_expect_publish(site, "presence") };
}

static void accept_publish(struct site *site, const char *publish)
{
	scripted_reply(site->server, publish, 200, .headers = FOR_EVER "SIP-ETag: groups-1\r\n");
}

static void notify(const struct affiliating *affiliating, const char *groups)
{
	const char *asked = text_part(affiliating->publish, PIDF);

	dialog_ask(affiliating->subscription, "NOTIFY", 200, .type = PIDF,
		   .headers = "Event: presence\r\nSubscription-State: active\r\n",
		   .body = textf("<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" "
				 "xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"" CLIENT_USER
				 "\"><tuple id=\"%s\"><status>%s</status></tuple>"
				 "<m:p-id>%s</m:p-id></presence>",
				 text_between(asked, "<tuple id=\"", "\""), groups,
				 text_between(asked, "p-id>", "<")));
}

static void affiliate(struct site *site)
{
	struct affiliating affiliating = expect_affiliation(site);

	accept_publish(site, affiliating.publish);
	notify(&affiliating, LISTED(GROUP, "affiliated") LISTED(GROUP_2, "affiliated"));
}

E2E_TEST(the_token_and_the_answer_mode_are_published_after_register)
{
	struct site *site = client_site_new("answer-mode = manual");
	const char *publish;
	struct child *status;

	daemon_start(site->daemon);
	assert_request_uri(scripted_expect(site->server, "REGISTER"), "sip:mc.example.com");
	daemon_wait_status(site->daemon, "systems/0/attach=client", "systems/0/sign_in=signing-in");
	publish = client_site_sign_in(site);
	assert_header(publish, "Expires", "4294967295");
	assert_info(publish, "mcptt-access-token", CLIENT_TOKEN);
	assert_contains(text_info(publish, "mcptt-client-id"), "urn:uuid:");
	assert_contains(text_part(publish, SETTINGS),
			textf("<entity id=\"%s\"", text_info(publish, "mcptt-client-id")));
	assert_contains(text_part(publish, SETTINGS), "<answer-mode>manual<");
	status = daemon_command(site->daemon, "status");
	assert_int_equal(child_wait(status), 0);
	assert_contains(child_out(status), "signed-in");
}

E2E_TEST(a_changed_token_is_published_and_a_stale_tag_is_dropped)
{
	struct site *site = client_site_start(NULL);
	const char *publish;

	daemon_write(site->daemon, "token", "a.longer.token\n");
	publish = client_site_expect_publish(site, "poc-settings");
	assert_info(publish, "mcptt-access-token", "a.longer.token");
	assert_header(publish, "SIP-If-Match", "settings-1");
	scripted_reply(site->server, publish, 412);
	assert_header(client_site_expect_publish(site, "poc-settings"), "SIP-If-Match", "");
}

E2E_TEST(a_missing_token_is_said_and_waited_for)
{
	struct site *site = client_site_new(NULL);

	assert_int_equal(unlink(textf("%s/token", site->daemon->folder)), 0);
	daemon_start(site->daemon);
	daemon_wait(site->daemon, "signin.failed", "reason~token");
	daemon_wait_status(site->daemon, "systems/0/sign_in=failed");
	assert_int_equal(scripted_count(site->server, "PUBLISH"), 0);
	daemon_write(site->daemon, "token", "late.token");
	assert_info(client_site_sign_in(site), "mcptt-access-token", "late.token");
}

E2E_TEST(a_refused_token_is_said_and_only_a_new_one_is_tried_soon)
{
	struct site *site = client_site_new("register-interval = 500ms");

	daemon_start(site->daemon);
	scripted_reply(site->server, client_site_expect_publish(site, "poc-settings"), 403,
		       .headers = "Warning: 399 mc \"101 service authorisation failed\"\r\n");
	daemon_wait(site->daemon, "signin.failed", "reason~token was refused");
	daemon_wait_status(site->daemon, "systems/0/reason~token was refused");
	WAIT_UNTIL(scripted_count(site->server, "REGISTER") >= 4, "three refreshes");
	assert_int_equal(scripted_count(site->server, "PUBLISH"), 1);
	daemon_write(site->daemon, "token", "a.longer.token");
	assert_info(client_site_sign_in(site), "mcptt-access-token", "a.longer.token");
	daemon_stop(site->daemon);
	assert_lacks(world_read(world, textf("%s/events.log", site->daemon->folder)), CLIENT_TOKEN);
}

E2E_TEST(the_servers_intervals_are_followed)
{
	struct site *site = client_site_new(NULL);
	const char *request;

	site->server->registrar = false;
	daemon_start(site->daemon);
	scripted_reply(site->server, scripted_expect(site->server, "REGISTER"), 423,
		       .headers = "Min-Expires: 7200\r\n");
	request = scripted_expect(site->server, "REGISTER");
	assert_header(request, "Expires", "7200");
	site->server->registrar = true;
	scripted_reply(site->server, request, 200);
	scripted_reply(site->server, client_site_expect_publish(site, "poc-settings"), 200,
		       .headers = "Expires: 2\r\nSIP-ETag: short\r\n");
	assert_header(client_site_expect_publish(site, "poc-settings"), "SIP-If-Match", "short");
}

E2E_TEST(one_publish_affiliates_every_group_and_notify_decides)
{
	struct site *site = client_site_start("affiliation = gateway");
	struct affiliating affiliating = expect_affiliation(site);
	const char *body = text_part(affiliating.publish, PIDF);

	assert_info(affiliating.publish, "mcptt-request-uri", CLIENT_USER);
	assert_info(affiliating.publish, "mcptt-calling-user-id", "");
	assert_contains(body, "entity=\"" CLIENT_USER "\"");
	assert_contains(body, "<tuple id=\"urn:uuid:");
	assert_contains(body, "group=\"" GROUP "\"");
	assert_contains(body, "group=\"" GROUP_2 "\"");
	accept_publish(site, affiliating.publish);
	notify(&affiliating, LISTED(GROUP, "affiliating") LISTED(GROUP_2, "affiliating"));
	daemon_wait_status(site->daemon, "talkgroups/0/affiliation=pending");
	notify(&affiliating, LISTED(GROUP, "affiliated"));
	daemon_wait(site->daemon, "affiliation.changed", "talkgroup=101", "state=affiliated");
	daemon_wait(site->daemon, "affiliation.changed", "talkgroup=102", "state=failed");
	assert_int_equal(scripted_count(site->server, "PUBLISH"), 2);

	affiliating.publish = client_site_expect_publish(site, "presence");
	accept_publish(site, affiliating.publish);
	notify(&affiliating, LISTED(GROUP, "affiliated") LISTED(GROUP_2, "affiliated"));
	daemon_wait(site->daemon, "affiliation.changed", "talkgroup=102", "state=affiliated");
}

E2E_TEST(a_forgotten_subscription_leads_to_a_new_sign_in)
{
	struct site *site = client_site_start("affiliation = gateway\nregister-interval = 500ms");

	affiliate(site);
	scripted_reply(site->server, scripted_expect(site->server, "SUBSCRIBE"), 481);
	client_site_sign_in(site);
	affiliate(site);
}

E2E_TEST(warning_141_to_a_call_leads_to_a_new_sign_in)
{
	struct site *site = client_site_start(NULL);

	site_key(site);
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 404,
		       .headers = UNKNOWN_USER);
	client_site_sign_in(site);
}

E2E_TEST(warning_141_to_the_affiliation_leads_to_a_new_sign_in)
{
	struct site *site = client_site_start("affiliation = gateway");

	scripted_reply(site->server, expect_affiliation(site).publish, 404,
		       .headers = UNKNOWN_USER);
	client_site_sign_in(site);
	affiliate(site);
}

E2E_TEST(warning_141_to_the_session_leads_to_a_new_sign_in)
{
	struct site *site = client_site_start("pre-established = sip:sessions@mc.example.com");

	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 404,
		       .headers = UNKNOWN_USER);
	client_site_sign_in(site);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_PLAIN);
	daemon_wait(site->daemon, "session.up");
}

E2E_TEST(stopping_signs_off)
{
	struct site *site = client_site_start("affiliation = gateway");
	const char *publish;

	scripted_expect(site->server, "REGISTER");
	affiliate(site);
	daemon_stop(site->daemon);
	assert_header(scripted_expect(site->server, "SUBSCRIBE"), "Expires", "0");
	publish = client_site_expect_publish(site, "presence");
	assert_header(publish, "Expires", "0");
	assert_header(publish, "SIP-If-Match", "groups-1");
	publish = client_site_expect_publish(site, "poc-settings");
	assert_header(publish, "Expires", "0");
	assert_header(publish, "SIP-If-Match", "settings-1");
	assert_header(scripted_expect(site->server, "REGISTER"), "Expires", "0");
}

E2E_TEST(settings_that_a_client_cannot_use_are_named)
{
	static const char *const cases[][2] = {
		{ "attach = client", "needs 'user'" },
		{ "user = " CLIENT_USER, "'user' is only for attach = client" },
		{ "attach = client\nuser = " CLIENT_USER "\naffiliation = per-radio",
		  "cannot affiliate single radios" },
		{ "attach = client\nuser = " CLIENT_USER "\npassword-file = absent",
		  "password-file" },
		{ "attach = client\nuser = " CLIENT_USER
		  "\npre-established = sip:s@mc.example.com\nconnect-timeout = 1min",
		  "shorter than [priority] answer-timeout" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct site *site = site_new();
		struct child *command;

		daemon_set(site->daemon, "mcptt county", cases[i][0]);
		command = daemon_command(site->daemon, "check");
		assert_int_equal(child_wait(command), 2);
		assert_contains(child_err(command), cases[i][1]);
	}
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=REGISTER", "sip.Event=poc-settings",
			       "sip.Event=presence");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_token_and_the_answer_mode_are_published_after_register),
		E2E(a_changed_token_is_published_and_a_stale_tag_is_dropped),
		E2E(a_missing_token_is_said_and_waited_for),
		E2E(a_refused_token_is_said_and_only_a_new_one_is_tried_soon),
		E2E(the_servers_intervals_are_followed),
		E2E(one_publish_affiliates_every_group_and_notify_decides),
		E2E(a_forgotten_subscription_leads_to_a_new_sign_in),
		E2E(warning_141_to_a_call_leads_to_a_new_sign_in),
		E2E(warning_141_to_the_affiliation_leads_to_a_new_sign_in),
		E2E(warning_141_to_the_session_leads_to_a_new_sign_in),
		E2E(stopping_signs_off),
		E2E(settings_that_a_client_cannot_use_are_named),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
