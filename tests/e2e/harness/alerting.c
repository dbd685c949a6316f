#include "tests/e2e/harness/alerting.h"

#include <stdlib.h>

#include "lmr/mdc/modulator.h"

void alerting_raise(struct daemon *daemon, const char *radio)
{
	assert_int_equal(
		child_wait(daemon_command(daemon, "alert", "raise", "101", "--radio", radio)), 0);
}

const char *alerting_answer(struct scripted *server, const char *alert_ind, int status)
{
	const char *message = scripted_expect(server, "MESSAGE");

	assert_info(message, "alert-ind", alert_ind);
	scripted_reply(server, message, status);
	return message;
}

void alerting_receipt(struct site *site, const char *cancel, bool still_stands)
{
	site_message(
		site,
		textf(INFO_URI(
			      "mcptt-request-uri",
			      "%s") "%s"
				    "<mcptt-client-id type=\"Normal\"><mcpttString>%s</mcpttString></mcptt-client-id>" INFO_FLAG(
					    "alert-ind-rcvd", true),
		      text_info(cancel, "mcptt-calling-user-id"),
		      still_stands ? ALERT(true) : ALERT(false),
		      text_info(cancel, "mcptt-client-id")));
}

void alerting_settle(struct daemon *daemon)
{
	daemon_status(daemon);
	daemon_status(daemon);
}

struct site *alerting_site(const char *name, const char *group)
{
	struct site *site = site_new();

	daemon_set(site->daemon, "gateway", textf("identity = sip:iwf@%s.example.org", name));
	daemon_set(site->daemon, "priority", "follow-up-timeout = 100ms");
	daemon_write(site->daemon, "talkgroups.csv",
		     textf("Talkgroup,MCPTT Group\n101,%s\n", group));
	return site;
}

struct daemon *alerting_server(void)
{
	struct daemon *server = daemon_new();

	world_write(server->config_path,
		    "[gateway]\nidentity = sip:state@example.org\nstate-dir = state\n"
		    "[log]\nto = events.log\nformat = json\n");
	daemon_set(server, "sip", textf("listen = %s:%u", server->host, DAEMON_SIP_PORT));
	return server;
}

void alerting_allow(struct daemon *server, const char *host, unsigned int port, const char *rights)
{
	daemon_set(server, textf("state-peer %s-%u", host, port),
		   textf("address = sip:%s:%u\nrights = %s", host, port, rights));
}

void alerting_join(struct daemon *server, struct daemon *client)
{
	alerting_allow(server, client->host, DAEMON_SIP_PORT, "read, set, cancel");
	daemon_set(client, "gateway",
		   textf("priority-state-server = sip:%s:%u", server->host, DAEMON_SIP_PORT));
}

void assert_valid_xml(const char *body, const char *schema_path)
{
	const char *path = world_path("body.xml");
	struct child *xmllint;

	world_write(path, body);
	xmllint =
		child_start(WORDS("xmllint", "--nonet", "--noout", "--schema", schema_path, path));
	if (child_wait(xmllint))
		world_fail("xmllint: %s%s", child_err(xmllint), body);
}

const char *alerting_location(const char *message)
{
	const char *body = text_part(message, LOCATION_BODY), *schemas = getenv("IWF_SCHEMAS");

	assert_contains(body, "ReportType=\"Emergency\"");
	if (schemas && *schemas)
		assert_valid_xml(body, textf("%s/mcpttlocation-report-24379-rel17.xsd", schemas));
	return body;
}

const char *alerting_state(const char *message)
{
	const char *body = text_part(message, STATE_BODY);

	assert_valid_xml(body, "docs/priority-state.xsd");
	return body;
}

const struct wav_clip *alerting_alarm(uint16_t radio)
{
	struct mdc_packet packet = mdc_packet_alarm(radio);
	struct wav_clip *clip = talloc(world, struct wav_clip);

	clip->frames = talloc_zero_array(clip, struct audio_frame, MDC_MAX_FRAMES + 5);
	clip->count = 5 + mdc_modulate(&packet, 12000, clip->frames + 5);
	return clip;
}
