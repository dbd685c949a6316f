#include "iwf/control/commands.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/alerts/alerts.h"
#include "iwf/bridge/bridge.h"
#include "iwf/config/radios.h"
#include "iwf/config/talkgroups.h"
#include "iwf/log/log.h"
#include "iwf/mcptt/sip_port.h"
#include "iwf/status/status.h"
#include "iwf/text/json_get.h"
#include "sip/mcptt/body/id.h"

static const struct {
	const char *command;
	const char *action;
	enum priority_ask ask; /* ASK_CALL marks the commands about alerts */
} priority_commands[] = {
	{ "peril", "start", ASK_PERIL },	 { "peril", "cancel", ASK_CANCEL_PERIL },
	{ "emergency", "start", ASK_EMERGENCY }, { "emergency", "cancel", ASK_CANCEL_EMERGENCY },
	{ "alert", "raise", ASK_CALL },		 { "alert", "cancel", ASK_CALL },
};

static void reply(struct control_client *client, enum exit_status status, const char *message)
{
	char *clean = talloc_strdup(NULL, message);

	OSMO_ASSERT(clean);
	log_clean_text(clean, strlen(message) + 1, message);
	control_reply(client, json_pack("{si ss}", "exit", status, "message", clean));
	talloc_free(clean);
}

static void on_done(void *user, bool done, const char *message)
{
	reply(user, done ? EXIT_DONE : EXIT_FAILED, message);
}

static void on_reloaded(void *user, enum exit_status status, const char *message)
{
	reply(user, status, message);
}

static void on_status(void *client, struct status_text *text)
{
	if (text)
		control_reply_status(client, status_text_hold(text));
	else
		reply(client, EXIT_FAILED, "the gateway is stopping");
}

static void on_health(void *client, struct status_text *text)
{
	char line[1024] = "the gateway is stopping";

	if (text)
		snprintf(line, sizeof(line), "%.*s", (int)strcspn(text->bytes, "\n"), text->bytes);
	reply(client, text && !text->unhealthy ? EXIT_DONE : EXIT_FAILED, line);
}

/* Finds the talkgroup that a request names. If there is none, replies so and returns NULL. */
static const struct talkgroup_config *find_talkgroup(const struct control_commands *commands,
						     struct control_client *client,
						     const json_t *request)
{
	const char *name = json_get_text(request, "talkgroup"), *why;
	const struct talkgroup_config *talkgroup =
		talkgroups_find_named(commands->parts->config, name, &why);
	char text[256];

	if (!talkgroup) {
		snprintf(text, sizeof(text), "talkgroup '%.60s': %s", name, why);
		reply(client, EXIT_USAGE, text);
	}
	return talkgroup;
}

static void answer_call(const struct control_commands *commands, struct control_client *client,
			const json_t *request)
{
	const struct talkgroup_config *talkgroup = find_talkgroup(commands, client, request);

	if (talkgroup && !bridge_answer(commands->parts->bridge, talkgroup))
		reply(client, EXIT_DONE, "the call is answered");
	else if (talkgroup)
		reply(client, EXIT_FAILED, "no call is ringing on this talkgroup");
}

static void let_proceed(const struct control_commands *commands, struct control_client *client,
			const json_t *request)
{
	const struct talkgroup_config *talkgroup = find_talkgroup(commands, client, request);

	if (talkgroup && !bridge_proceed(commands->parts->bridge, talkgroup))
		reply(client, EXIT_DONE,
		      talkgroup->hosted ? "the call proceeds"
					: "the group's host has been asked to proceed");
	else if (talkgroup)
		reply(client, EXIT_FAILED,
		      "no call on this talkgroup is waiting for acknowledgements");
}

/* Cancels an alert at a place that is no bridged talkgroup. Returns -ENOENT if there is none. */
static int cancel_unbridged(const struct control_commands *commands, struct control_client *client,
			    const char *place, const char *radio, const char *user)
{
	const char *why;

	if (talkgroups_find_named(commands->parts->config, place, &why) ||
	    alerts_cancel_unbridged(bridge_alerts(commands->parts->bridge), place,
				    *user ? user : radio, on_done, client))
		return -ENOENT;
	log_event(LEVEL_INFO, "operator.command", LOG_TEXT("command", "alert cancel"),
		  LOG_TEXT("radio", *radio ? radio : NULL), LOG_TEXT("user", *user ? user : NULL));
	return 0;
}

static void ask_priority(const struct control_commands *commands, struct control_client *client,
			 const json_t *request, enum priority_ask ask)
{
	const char *given = json_get_text(request, "radio"), *why;
	const struct talkgroup_config *talkgroup;
	const char *user = json_get_text(request, "user");
	char radio[RADIO_ID_SIZE] = "", text[256];

	if (*given && radio_id_parse(radio, given, &why)) {
		snprintf(text, sizeof(text), "radio '%.60s': %s", given, why);
		reply(client, EXIT_USAGE, text);
		return;
	}
	if (*user && !mcptt_id_is_valid(user)) {
		reply(client, EXIT_USAGE, "--user needs an MCPTT ID, such as sip:name@example.org");
		return;
	}
	if (ask == ASK_CALL && json_get_is(request, "action", "cancel") &&
	    !cancel_unbridged(commands, client, json_get_text(request, "talkgroup"), radio, user))
		return;
	talkgroup = find_talkgroup(commands, client, request);
	if (!talkgroup)
		return;
	radio_id_for_link(radio, talkgroup->link);
	snprintf(text, sizeof(text), "%s %s", json_get_text(request, "command"),
		 json_get_text(request, "action"));
	log_event(LEVEL_INFO, "operator.command", LOG_NUMBER("talkgroup", talkgroup->number),
		  LOG_TEXT("link", talkgroup->link->section.name), LOG_TEXT("command", text),
		  LOG_TEXT("radio", *radio ? radio : NULL), LOG_TEXT("user", *user ? user : NULL));
	if (ask != ASK_CALL)
		bridge_command(commands->parts->bridge, talkgroup, radio, ask, on_done, client);
	else if (json_get_is(request, "action", "raise"))
		alerts_raise(bridge_alerts(commands->parts->bridge), talkgroup, radio, on_done,
			     client);
	else
		alerts_cancel(bridge_alerts(commands->parts->bridge), talkgroup,
			      *user ? user : radio, on_done, client);
}

static void trace(const struct control_commands *commands, struct control_client *client,
		  const json_t *request)
{
	bool on = json_get_is(request, "action", "on");

	sip_port_trace(commands->parts->port, on);
	reply(client, EXIT_DONE,
	      on ? "SIP messages go to the log as sip.trace, for " OSMO_STRINGIFY_VAL(
			   SIP_TRACE_MINUTES) " minutes or until `iwf trace off`."
		 : "The SIP trace is off.");
}

static void give_status(const struct control_commands *commands, struct control_client *client,
			const json_t *request)
{
	(void)request;
	status_ask(commands->parts->status, STATUS_FULL, on_status, client);
}

static void give_health(const struct control_commands *commands, struct control_client *client,
			const json_t *request)
{
	(void)request;
	status_ask(commands->parts->status, STATUS_HEALTH, on_health, client);
}

static void reload(const struct control_commands *commands, struct control_client *client,
		   const json_t *request)
{
	(void)request;
	commands->reload(commands->user, on_reloaded, client);
}

static const struct {
	const char *command;
	void (*serve)(const struct control_commands *commands, struct control_client *client,
		      const json_t *request);
} other_commands[] = {
	{ "status", give_status }, { "health", give_health }, { "reload", reload },
	{ "trace", trace },	   { "answer", answer_call }, { "proceed", let_proceed },
};

void control_commands_handle(void *user, struct control_client *client, const json_t *request)
{
	const char *command = json_get_text(request, "command");

	for (size_t i = 0; i < ARRAY_SIZE(other_commands); i++) {
		if (!strcmp(command, other_commands[i].command)) {
			other_commands[i].serve(user, client, request);
			return;
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(priority_commands); i++) {
		if (!strcmp(command, priority_commands[i].command) &&
		    json_get_is(request, "action", priority_commands[i].action)) {
			ask_priority(user, client, request, priority_commands[i].ask);
			return;
		}
	}
	reply(client, EXIT_USAGE, "the running gateway does not know this command");
}
