/* The HTTP port itself: what it refuses, and that no client shuts out another. */
#include <string.h>

#include "iwf/http/clients.h"
#include "tests/e2e/harness/client_site.h"
#include "tests/e2e/harness/peers/web.h"

#define HALF_A_REQUEST "GET /healthz HTTP/1.1\r\nHost: gateway\r\nX-Slow: "

static struct site *start(unsigned int talkgroups)
{
	struct site *site = site_new();

	web_enable(site->daemon);
	web_many_talkgroups(site->daemon, talkgroups);
	daemon_start(site->daemon);
	return site;
}

static const char *with_header_of(size_t length)
{
	return textf(HALF_A_REQUEST "%0*d\r\n\r\n", (int)length, 0);
}

E2E_TEST(the_port_is_closed_unless_set_and_a_bad_setting_is_explained)
{
	struct daemon *first = site_start()->daemon, *second = site_new()->daemon;
	struct child *command;

	assert_null(web_connect(first, first->host));
	daemon_stop(first);
	web_enable(first);
	daemon_start(first);

	daemon_set(second, "http", textf("listen = %s", first->host));
	command = daemon_command(second, "check");
	assert_int_equal(child_wait(command), 2);
	assert_contains(child_err(command), "'listen' needs a port");
	daemon_set(second, "http", textf("listen = %s:%u", first->host, WEB_PORT));
	command = daemon_command(second, "run");
	assert_int_equal(child_wait(command), 1);
	assert_contains(child_err(command), textf("[http] listen = %s:%u: Address already in use",
						  first->host, WEB_PORT));
}

E2E_TEST(only_reading_is_allowed)
{
	static const char *const methods[] = {
		"POST", "PUT", "DELETE", "PATCH", "OPTIONS", "TRACE"
	};
	struct daemon *daemon = start(1)->daemon;
	struct web_response response;

	for (size_t i = 0; i < ARRAY_SIZE(methods); i++) {
		response = web_exchange(daemon, web_request(methods[i], "/status.json"));
		assert_int_equal(response.status, 405);
		assert_contains(response.header, "Allow: GET, HEAD\r\n");
	}
	response = web_exchange(daemon, "HEAD /metrics HTTP/1.0\r\n\r\n");
	assert_int_equal(response.status, 200);
	assert_string_equal(response.body, "");
	assert_int_equal(web_get(daemon, "/../iwf.conf").status, 404);
	assert_int_equal(
		web_exchange(daemon, HALF_A_REQUEST "1\r\nContent-Length: 9\r\n\r\n").status, 413);
	assert_int_equal(web_exchange(daemon, with_header_of(HTTP_MAX_REQUEST_BYTES / 4)).status,
			 200);
	assert_int_equal(web_exchange(daemon, with_header_of(HTTP_MAX_REQUEST_BYTES)).status, 431);
	assert_int_not_equal(web_exchange(daemon, "\x16\x03\x01 not HTTP\r\n\r\n").status, 200);
	assert_int_equal(web_get(daemon, "/healthz?from=test").status, 200);
}

E2E_TEST(the_page_needs_nothing_from_elsewhere)
{
	struct web_response page = web_get(start(1)->daemon, "/");

	assert_int_equal(page.status, 200);
	assert_contains(page.header, "Content-Security-Policy: default-src 'none'; ");
	assert_lacks(page.header, "unsafe-");
	assert_contains(page.body, "textContent");
	assert_lacks(page.body, "innerHTML");
	assert_lacks(page.body, "://");
}

E2E_TEST(no_document_holds_a_secret)
{
	static const char *const paths[] = { "/status.json", "/wall.json", "/metrics", "/healthz" };
	struct site *site = client_site_new("password-file = county.secret");

	daemon_write(site->daemon, "county.secret", "open-sesame\n");
	web_enable(site->daemon);
	daemon_start(site->daemon);
	assert_string_equal(web_get(site->daemon, "/healthz").body,
			    "unhealthy: system county is not signed in\n");
	client_site_sign_in(site);
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
		struct web_response response = web_get(site->daemon, paths[i]);

		assert_int_equal(response.status, 200);
		assert_lacks(response.body, "open-sesame");
		assert_lacks(response.body, CLIENT_TOKEN);
	}
}

/* Each is known to have been accepted before the next, and then dawdles over its second request. */
static void hold_connections(struct daemon *daemon, const char *host, struct web_client **clients,
			     size_t count)
{
	for (size_t i = 0; i < count; i++) {
		clients[i] = web_connect(daemon, host);
		web_send(clients[i], web_request("GET", "/nothing"));
		assert_int_equal(web_wait(clients[i]).status, 404);
		web_send(clients[i], HALF_A_REQUEST);
	}
}

/* The time limit would have closed both. */
static void assert_made_room(struct web_client *oldest, struct web_client *spared)
{
	WAIT_UNTIL(web_is_closed(oldest), "the oldest connection to be closed");
	web_send(spared, "1\r\n\r\n");
	assert_int_equal(web_wait(spared).status, 200);
}

E2E_TEST(at_a_limit_the_oldest_slow_client_makes_room)
{
	struct daemon *daemon = start(1)->daemon;
	struct web_client *held[HTTP_MAX_CLIENTS], *bystander;

	hold_connections(daemon, world_new_host(), &bystander, 1);
	hold_connections(daemon, daemon->host, held, HTTP_MAX_PER_ADDRESS);
	assert_int_equal(web_get(daemon, "/healthz").status, 200);
	assert_made_room(held[0], bystander);

	for (size_t i = 0; i < HTTP_MAX_PER_ADDRESS; i++)
		talloc_free(held[i]);
	talloc_free(bystander);
	for (size_t i = 0; i < HTTP_MAX_CLIENTS; i += 8)
		hold_connections(daemon, world_new_host(), held + i, 8);
	assert_int_equal(web_get(daemon, "/healthz").status, 200);
	assert_made_room(held[0], held[1]);
}

static bool trickle(struct web_client *client)
{
	web_send(client, "x");
	return web_is_closed(client);
}

E2E_TEST(clients_that_trickle_or_never_read_hold_up_neither_speech_nor_others)
{
	struct site *site = start(10000);
	struct daemon *daemon = site->daemon;
	const char *host = world_new_host();
	int64_t began_ms = world_now_ms();
	struct web_client *slow = web_connect(daemon, host);

	web_send(slow, HALF_A_REQUEST);
	for (int i = 0; i < 4; i++) {
		const char *request = web_request("GET", "/status.json");

		web_send(web_connect(daemon, host), textf("%s%s%s", request, request, request));
	}
	site_radio_calls(site);
	assert_string_equal(
		daemon_json_at(web_get(daemon, "/status.json").body, "talkgroups/9999/name"),
		"Fire 10000");
	WAIT_UNTIL(trickle(slow), "the time limit");
	assert_true(world_now_ms() - began_ms >= HTTP_REQUEST_MS - 1);
}

E2E_TEST(it_stops_cleanly_with_requests_open)
{
	static const char *const paths[] = { "/status.json", "/wall.json", "/metrics" };
	struct daemon *daemon = start(10000)->daemon;

	for (size_t i = 0; i < 3 * ARRAY_SIZE(paths); i++)
		web_send(web_connect(daemon, daemon->host),
			 web_request("GET", paths[i % ARRAY_SIZE(paths)]));
	assert_int_equal(web_get(daemon, "/metrics").status, 200);
	daemon_stop(daemon);
	assert_null(web_connect(daemon, daemon->host));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(the_port_is_closed_unless_set_and_a_bad_setting_is_explained),
		E2E(only_reading_is_allowed),
		E2E(the_page_needs_nothing_from_elsewhere),
		E2E(no_document_holds_a_secret),
		E2E(at_a_limit_the_oldest_slow_client_makes_room),
		E2E(clients_that_trickle_or_never_read_hold_up_neither_speech_nor_others),
		E2E(it_stops_cleanly_with_requests_open),
	};

	return test_main(tests, argc, argv);
}
