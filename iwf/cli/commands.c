#include "iwf/cli/commands.h"

#include <stdio.h>
#include <talloc.h>

#include "iwf/cli/report.h"
#include "iwf/control/client.h"
#include "iwf/control/commands.h"
#include "iwf/gateway.h"

static struct config *load(const struct invocation *invocation)
{
	struct problems problems = { .ctx = invocation->ctx };
	struct config *config = config_load(invocation->ctx, invocation->config_path, &problems);

	if (!config)
		fputs(problems.text, stderr);
	return config;
}

static void print(const struct invocation *invocation, const json_t *value,
		  void (*report)(const json_t *value))
{
	if (!invocation->json) {
		report(value);
		return;
	}
	json_dumpf(value, stdout, JSON_INDENT(2));
	putchar('\n');
}

int command_run(const struct invocation *invocation)
{
	struct config *config = load(invocation);
	const char *why;

	if (!config)
		return EXIT_USAGE;
	why = gateway_run(invocation->ctx, invocation->config_path, config);
	if (why)
		fprintf(stderr, "iwf: cannot start: %s\n", why);
	return why ? EXIT_FAILED : EXIT_DONE;
}

int command_check(const struct invocation *invocation)
{
	struct config *config = load(invocation);
	json_t *talkgroups, *mapping;

	if (!config)
		return EXIT_USAGE;
	talkgroups = json_array();
	for (unsigned int i = 0; i < config->talkgroup_count; i++)
		json_array_append_new(talkgroups,
				      bridge_describe_talkgroup(&config->talkgroups[i]));
	mapping = json_pack("{so si si}", "talkgroups", talkgroups, "unbridged",
			    config->unbridged_count, "radios_listed", config->radio_count);
	print(invocation, mapping, report_mapping);
	json_decref(mapping);
	return EXIT_DONE;
}

/* Sends the request, whose reference it takes, and prints the reply. */
static int ask_gateway(const struct invocation *invocation, json_t *request)
{
	struct problems problems = { .ctx = invocation->ctx };
	const char *state_dir =
		config_load_state_dir(invocation->ctx, invocation->config_path, &problems);
	const json_t *report;
	json_t *reply;
	char *message;
	int status;

	if (!state_dir || !request) {
		fputs(request ? problems.text : "iwf: an argument is not valid UTF-8\n", stderr);
		json_decref(request);
		return EXIT_USAGE;
	}
	reply = control_call(state_dir, request);
	if (!reply)
		return EXIT_FAILED;
	status = (int)json_integer_value(json_object_get(reply, "exit"));
	report = json_object_get(reply, "status");
	message = talloc_strdup(invocation->ctx,
				json_string_value(json_object_get(reply, "message")));
	if (report)
		print(invocation, report, report_status);
	if (message) {

		fprintf(status ? stderr : stdout, "%s%s\n", status ? "iwf: " : "", message);
	}
	json_decref(reply);
	return status;
}

int command_status(const struct invocation *invocation)
{
	return ask_gateway(invocation, json_pack("{ss}", "command", invocation->command));
}

int command_priority(const struct invocation *invocation)
{
	return ask_gateway(invocation,
			   json_pack("{ss ss ss ss* ss*}", "command", invocation->command, "action",
				     invocation->operands[0], "talkgroup", invocation->operands[1],
				     "radio", invocation->radio, "user", invocation->user));
}

int command_on_talkgroup(const struct invocation *invocation)
{
	return ask_gateway(invocation, json_pack("{ss ss}", "command", invocation->command,
						 "talkgroup", invocation->operands[0]));
}
