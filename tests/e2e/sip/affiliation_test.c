/* Affiliation by PUBLISH, SUBSCRIBE and NOTIFY (TS 24.379 9.2.2.2.6 and 9.2.2.2.7). */
#include <signal.h>

#include "tests/e2e/harness/site.h"

#define PIDF "application/pidf+xml"
#define FOR_EVER "Expires: 4294967295\r\n"

static struct site *start_with(const char *settings)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "mcptt county", settings);
	daemon_start(site->daemon);
	return site;
}

static const char *expect_presence(struct site *site, const char *method, const char *user,
				   const char *expires)
{
	const char *request = scripted_expect(site->server, method);

	assert_header(request, "Event", "presence");
	assert_header(request, "Expires", expires);
	assert_header(request, "P-Asserted-Service", MCPTT_ICSI);
	assert_info(request, "mcptt-request-uri", GROUP);
	assert_info(request, "mcptt-calling-user-id", user);
	return request;
}

static void notify(struct scripted_dialog *subscription, const char *tuples)
{
	dialog_ask(subscription, "NOTIFY", 200, .type = PIDF,
		   .headers =
			   "Event: presence\r\nSubscription-State: active;expires=4294967295\r\n",
		   .body = textf("<presence xmlns=\"urn:ietf:params:xml:ns:pidf\" "
				 "xmlns:m=\"urn:3gpp:ns:mcpttPresInfo:1.0\" entity=\"" GROUP
				 "\">%s</presence>",
				 tuples));
}

struct affiliated {
	struct scripted_dialog *subscription;
	const char *client;
};

static struct affiliated affiliate(struct site *site, const char *user)
{
	const char *subscribe = expect_presence(site, "SUBSCRIBE", user, "4294967295");
	const char *publish = expect_presence(site, "PUBLISH", user, "4294967295");
	struct affiliated result = { scripted_dialog_of(site->server, subscribe),
				     text_between(text_part(publish, PIDF), "client=\"", "\"") };

	assert_contains(text_part(publish, PIDF), textf("<tuple id=\"%s\"", user));
	assert_contains(text_part(publish, PIDF), "entity=\"" GROUP "\"");
	assert_contains(result.client, "urn:uuid:");
	scripted_reply(site->server, subscribe, 200, .headers = FOR_EVER);
	notify(result.subscription, "");
	scripted_reply(site->server, publish, 200, .headers = FOR_EVER "SIP-ETag: tag-1\r\n");
	notify(result.subscription, textf("<tuple id=\"%s\"><status><m:affiliation client=\"%s\" "
					  "expires=\"2099-01-01T00:00:00Z\"/></status></tuple>",
					  user, result.client));
	return result;
}

static void expect_withdrawal(struct site *site, const char *user)
{
	const char *publish = expect_presence(site, "PUBLISH", user, "0");

	assert_header(publish, "SIP-If-Match", "tag-1");
	scripted_reply(site->server, publish, 200, .headers = "Expires: 0\r\n");
	scripted_reply(site->server, expect_presence(site, "SUBSCRIBE", user, "0"), 200);
}

static void stop_and_withdraw(struct site *site, const char *user)
{
	child_signal(site->daemon->child, SIGTERM);
	expect_withdrawal(site, user);
	daemon_wait_exit(site->daemon);
}

E2E_TEST(the_gateway_affiliates_once_for_all_radios_and_withdraws_on_sigterm)
{
	struct site *site = start_with("affiliation = gateway");
	const char *client = affiliate(site, DAEMON_IDENTITY).client;

	daemon_wait(site->daemon, "affiliation.changed", "state=affiliated", "group=" GROUP);
	assert_info(site_radio_calls(site), "mcptt-client-id", client);
	assert_int_equal(scripted_count(site->server, "PUBLISH"), 1);
	stop_and_withdraw(site, DAEMON_IDENTITY);
}

E2E_TEST(the_client_id_outlives_a_restart)
{
	struct site *site = start_with("affiliation = gateway");
	const char *client = affiliate(site, DAEMON_IDENTITY).client;

	daemon_kill(site->daemon);
	daemon_start(site->daemon);
	assert_string_equal(affiliate(site, DAEMON_IDENTITY).client, client);
	stop_and_withdraw(site, DAEMON_IDENTITY);
}

E2E_TEST(a_radio_is_affiliated_when_heard_and_withdrawn_when_idle)
{
	struct site *site = start_with("affiliation = per-radio\naffiliation-idle = 3s");
	const struct wav_clip *said = site_key(site);
	const char *client = affiliate(site, RADIO_USER).client;
	const char *invite = scripted_expect(site->server, "INVITE");

	assert_info(invite, "mcptt-client-id", client);
	site_accept(site, invite, FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	expect_withdrawal(site, RADIO_USER);
	daemon_wait(site->daemon, "affiliation.changed", "state=withdrawn", "user=" RADIO_USER);
}

E2E_TEST(with_none_nothing_is_published)
{
	struct site *site = start_with("affiliation = none");

	assert_contains(text_info(site_radio_calls(site), "mcptt-client-id"), "urn:uuid:");
	daemon_stop(site->daemon);
	assert_int_equal(scripted_count(site->server, "PUBLISH"), 0);
	assert_int_equal(scripted_count(site->server, "SUBSCRIBE"), 0);
}

E2E_TEST(affiliation_is_renewed_when_the_peer_comes_back)
{
	struct site *site = start_with("affiliation = gateway\noptions-interval = 700ms");

	affiliate(site, DAEMON_IDENTITY);
	site->server->silent = true;
	daemon_wait(site->daemon, "system.down");
	site->server->silent = false;
	affiliate(site, DAEMON_IDENTITY);
	daemon_wait_status(site->daemon, "talkgroups/0/affiliation=affiliated");
	stop_and_withdraw(site, DAEMON_IDENTITY);
}

E2E_TEST(warning_120_draws_a_new_affiliation_and_the_call_again)
{
	struct site *site = start_with("affiliation = gateway");
	const struct wav_clip *said;

	affiliate(site, DAEMON_IDENTITY);
	said = site_key(site);
	scripted_reply(site->server, scripted_expect(site->server, "INVITE"), 403,
		       .headers = "Warning: 399 mc.example.com \"120 not affiliated\"\r\n");
	affiliate(site, DAEMON_IDENTITY);
	site_accept(site, scripted_expect(site->server, "INVITE"), FLOOR_AT_ONCE);
	site_hear_radio(site, said);
	stop_and_withdraw(site, DAEMON_IDENTITY);
}

E2E_TEST(a_lost_affiliation_and_a_refused_publish_are_errors)
{
	struct site *site = start_with("affiliation = gateway");

	notify(affiliate(site, DAEMON_IDENTITY).subscription, "");
	daemon_wait(site->daemon, "affiliation.changed", "state=failed", "level=error");
	scripted_reply(site->server,
		       expect_presence(site, "PUBLISH", DAEMON_IDENTITY, "4294967295"), 403);
	daemon_wait_status(site->daemon, "talkgroups/0/affiliation=failed");
}

E2E_TEST(what_was_sent_decodes)
{
	assert_capture_decodes("sip.Method=PUBLISH", "sip.Method=SUBSCRIBE", "sip.Event=presence");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_gateway_affiliates_once_for_all_radios_and_withdraws_on_sigterm),
		E2E(the_client_id_outlives_a_restart),
		E2E(a_radio_is_affiliated_when_heard_and_withdrawn_when_idle),
		E2E(with_none_nothing_is_published),
		E2E(affiliation_is_renewed_when_the_peer_comes_back),
		E2E(warning_120_draws_a_new_affiliation_and_the_call_again),
		E2E(a_lost_affiliation_and_a_refused_publish_are_errors),
		E2E(what_was_sent_decodes),
	};

	return test_main(tests, argc, argv);
}
