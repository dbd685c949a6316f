#include "iwf/cli/commands.h"

#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/cli/report.h"
#include "iwf/control/client.h"
#include "iwf/control/exit_status.h"
#include "iwf/daemon/gateway.h"
#include "iwf/text/utf8.h"

/* These limits are only for a daemon that hangs. One that runs answers by its own timers. */
#define REPLY_TIMEOUT_S 600
#define HEALTH_TIMEOUT_S 5

int command_run(const struct invocation *invocation)
{
	struct problems problems = { .ctx = invocation->ctx };
	struct config *config;
	const char *why;

	gateway_hold_signals();
	config = config_load(invocation->ctx, invocation->config_path, &problems);
	if (!config) {
		fputs(problems.text, stderr);
		return EXIT_USAGE;
	}
	if (gateway_run(invocation->ctx, invocation->config_path, config, &why)) {
		fprintf(stderr, "iwf: cannot start: %s\n", why);
		return EXIT_FAILED;
	}
	return EXIT_DONE;
}

static void print_lines(FILE *out, char *text)
{
	while (text && *text) {
		char *line = strsep(&text, "\n");

		utf8_make_printable(line);
		fprintf(out, "%s\n", line);
	}
}

static int print_reply(const struct invocation *invocation, const json_t *reply,
		       const char *failure_prefix)
{
	const json_t *report = json_object_get(reply, "status"),
		     *code = json_object_get(reply, "exit");
	const char *message = json_string_value(json_object_get(reply, "message"));
	int status = json_is_integer(code) ? (int)json_integer_value(code) : EXIT_FAILED;

	if (json_is_object(report) && invocation->json) {
		json_dumpf(report, stdout, JSON_INDENT(2) | report_json_flags());
		putchar('\n');
	} else if (json_is_object(report)) {
		report_status(report);
	}
	if (message)
		print_lines(status ? stderr : stdout,
			    talloc_asprintf(invocation->ctx, "%s%s", status ? failure_prefix : "",
					    message));
	return status;
}

/* Sends the request, whose reference it takes, and prints the reply. */
static int exchange(const struct invocation *invocation, json_t *request, unsigned int timeout_s,
		    const char *failure_prefix)
{
	struct problems problems = { .ctx = invocation->ctx };
	const char *state_dir =
		config_load_state_dir(invocation->ctx, invocation->config_path, &problems);
	json_t *reply;
	int status;

	if (!state_dir || !request) {
		fputs(request ? problems.text : "iwf: an argument is not valid UTF-8\n", stderr);
		json_decref(request);
		return EXIT_USAGE;
	}
	reply = control_call(state_dir, request, timeout_s);
	/* A fault in the file may be why state-dir was misread, so show the faults too. */
	if (!reply && problems.text)
		fputs(problems.text, stderr);
	status = reply ? print_reply(invocation, reply, failure_prefix) : EXIT_FAILED;
	json_decref(reply);
	return status;
}

static int ask_gateway(const struct invocation *invocation, json_t *request)
{
	return exchange(invocation, request, REPLY_TIMEOUT_S, "iwf: ");
}

int command_status(const struct invocation *invocation)
{
	return ask_gateway(invocation, json_pack("{ss}", "command", "status"));
}

int command_health(const struct invocation *invocation)
{
	return exchange(invocation, json_pack("{ss}", "command", "health"), HEALTH_TIMEOUT_S, "");
}

int command_reload(const struct invocation *invocation)
{
	return exchange(invocation, json_pack("{ss}", "command", "reload"), REPLY_TIMEOUT_S, "");
}

int command_trace(const struct invocation *invocation)
{
	return exchange(invocation,
			json_pack("{ss ss}", "command", "trace", "action", invocation->operands[0]),
			REPLY_TIMEOUT_S, "");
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
