#include "tests/e2e/harness/client_site.h"

struct site *client_site_new(const char *settings)
{
	struct site *site = site_new();

	site->server->registrar = true;
	daemon_set(site->daemon, "mcptt county",
		   "attach = client\nuser = " CLIENT_USER "\ntoken-file = token");
	if (settings)
		daemon_set(site->daemon, "mcptt county", settings);
	daemon_write(site->daemon, "token", CLIENT_TOKEN "\n");
	daemon_write(site->daemon, "talkgroups.csv",
		     "Talkgroup,MCPTT Group\n101," GROUP "\n102," GROUP_2 "\n");
	return site;
}

struct site *client_site_start(const char *settings)
{
	struct site *site = client_site_new(settings);

	daemon_start(site->daemon);
	client_site_sign_in(site);
	return site;
}

const char *client_site_expect_publish(struct site *site, const char *event)
{
	const char *publish = scripted_expect(site->server, "PUBLISH");

	assert_header(publish, "Event", event);
	assert_request_uri(publish, SERVER_URI);
	assert_from_client(publish);
	return publish;
}

const char *client_site_sign_in(struct site *site)
{
	const char *publish = client_site_expect_publish(site, "poc-settings");

	scripted_reply(site->server, publish, 200, .headers = FOR_EVER "SIP-ETag: settings-1\r\n");
	daemon_wait(site->daemon, "signin.done", "user=" CLIENT_USER);
	return publish;
}

void assert_from_client(const char *request)
{
	assert_header(request, "Accept-Contact",
		      "*;+g.3gpp.mcptt;require;explicit, *;" MCPTT_ICSI_TAG ";require;explicit");
	assert_header(request, "P-Preferred-Service", MCPTT_ICSI);
	assert_header(request, "P-Preferred-Identity", "<" CLIENT_USER ">");
	assert_lacks(request, "P-Asserted-");
}

void assert_request_uri(const char *request, const char *uri)
{
	assert_string_equal(text_between(request, " ", " SIP/2.0\r\n"), uri);
}
