#include "iwf/cli/usage.h"

#include <osmocom/core/utils.h>
#include <string.h>

#include "iwf/config/config.h"
#include "iwf/text/suggest.h"

#define TAKES(option) (1U << OPTION_##option)

const struct command_option usage_options[OPTION_COUNT] = {
	[OPTION_FROM] = { "from", "LIST.csv", "Take the talkgroups from this list" },
	[OPTION_JSON] = { "json", NULL, "Print JSON, for programs" },
	[OPTION_ALL] = { "all", NULL, "Print the radios and the members of hosted groups too" },
	[OPTION_RADIO] = { "radio", "ID", "Act for this radio, in place of the gateway itself" },
	[OPTION_USER] = { "user", "URI", "With cancel: the MCPTT user whose alert it is" },
	[OPTION_CONFIG] = { "config", "FILE",
			    "The configuration (default " CONFIG_DEFAULT_PATH ")" },
};

static const struct command commands[] = {
	{ "init", command_init, .operand = OPERAND_FOLDER, .options = TAKES(FROM),
	  .summary = "Write a first configuration",
	  .details = "It writes iwf.conf, talkgroups.csv and radios.csv in DIR, by default the\n"
		     "current folder. If any of them is there already, it writes nothing." },
	{ "check", command_check, .options = TAKES(JSON) | TAKES(ALL) | TAKES(CONFIG),
	  .summary = "Read the configuration and print the mapping as understood",
	  .details = "Faults and warnings go to standard error. It opens no socket." },
	{ "run", command_run, .options = TAKES(CONFIG),
	  .summary = "Run the gateway in the foreground",
	  .details = "SIGHUP reloads and reopens the log. SIGUSR1 only reopens the log.\n"
		     "SIGTERM and SIGINT unkey the transmitters, end the calls and stop." },
	{ "status", command_status, .options = TAKES(JSON) | TAKES(CONFIG),
	  .summary = "Show the running gateway's alerts, talkgroups, radios, links and systems",
	  .details = "Emergencies come first. A terminal gets colour unless NO_COLOR is set." },
	{ "health", command_health, .options = TAKES(CONFIG),
	  .summary = "Ask the running gateway whether it is well",
	  .details = "For health checks. No answer within 5 seconds is a failure." },
	{ "reload", command_reload, .options = TAKES(CONFIG),
	  .summary = "Apply changed files, or say what is wrong and change nothing",
	  .details = "The gateway reads the files that it was started with. FILE only finds it." },
	{ "trace",
	  command_trace,
	  { "on", "off" },
	  .options = TAKES(CONFIG),
	  .summary = "Switch the trace of SIP messages on or off",
	  .details = "The messages go to the log, with secrets masked." },
	{ "peril",
	  command_priority,
	  { "start", "cancel" },
	  OPERAND_TALKGROUP,
	  TAKES(RADIO) | TAKES(CONFIG),
	  .summary = "Start or cancel imminent peril, and wait for the answer",
	  .details = "Start upgrades the call that is up, or sets one up." },
	{ "emergency",
	  command_priority,
	  { "start", "cancel" },
	  OPERAND_TALKGROUP,
	  TAKES(RADIO) | TAKES(CONFIG),
	  .summary = "Start or cancel an emergency call, and wait for the answer",
	  .details = "Start upgrades the call that is up, or sets one up." },
	{ "alert",
	  command_priority,
	  { "raise", "cancel" },
	  OPERAND_TALKGROUP,
	  TAKES(RADIO) | TAKES(USER) | TAKES(CONFIG),
	  .summary = "Raise an emergency alert, or cancel one",
	  .details =
		  "Raise returns once the alert is stored. Cancel also takes an undelivered alert's number or link." },
	{ "answer", command_on_talkgroup, .operand = OPERAND_TALKGROUP, .options = TAKES(CONFIG),
	  .summary = "Answer the call that rings on a talkgroup",
	  .details = "It fails if no call is ringing there." },
	{ "proceed", command_on_talkgroup, .operand = OPERAND_TALKGROUP, .options = TAKES(CONFIG),
	  .summary = "Let a call go ahead without the acknowledgements that it waits for",
	  .details = "It fails if no call is waiting there." },
};

const struct command *usage_find_command(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(name, commands[i].name))
			return &commands[i];
	}
	return NULL;
}

const char *usage_nearest_command(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (suggest_distance(name, commands[i].name) <= 2)
			return commands[i].name;
	}
	return NULL;
}

static void print_form(FILE *out, const struct command *command)
{
	static const char *const operands[] = { "", " TALKGROUP", " [DIR]" };

	fprintf(out, "  iwf %s", command->name);
	if (command->actions[0])
		fprintf(out, " %s|%s", command->actions[0], command->actions[1]);
	fputs(operands[command->operand], out);
	for (enum option_id id = 0; id < OPTION_CONFIG; id++) {
		const struct command_option *option = &usage_options[id];

		if (command->options & 1U << id)
			fprintf(out, " [--%s%s%s]", option->name, option->argument ? " " : "",
				option->argument ? option->argument : "");
	}
	fputs(command->options & TAKES(CONFIG) ? " [-c FILE]\n" : "\n", out);
}

void usage_print_synopsis(FILE *out, const struct command *only)
{
	fputs("Usage:\n", out);
	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		if (only && only != &commands[i])
			continue;
		print_form(out, &commands[i]);
		fprintf(out, "      %s\n", commands[i].summary);
	}
}

static void print_options(const struct command *command)
{
	for (enum option_id id = 0; id < OPTION_COUNT; id++) {
		const struct command_option *option = &usage_options[id];
		char form[32];

		snprintf(form, sizeof(form), "%s--%s %s", id == OPTION_CONFIG ? "-c, " : "",
			 option->name, option->argument ? option->argument : "");
		if (command->options & 1U << id)
			printf("  %-19s%s\n", form, option->help);
	}
}

void usage_print_help(const struct command *only)
{
	usage_print_synopsis(stdout, only);
	if (only) {
		printf("\n%s\n\nOptions:\n", only->details);
		print_options(only);
		putchar('\n');
	} else {
		puts("\n`iwf COMMAND --help` says more, and `iwf --version` prints the version.\n"
		     "FILE is " CONFIG_DEFAULT_PATH " by default.");
	}
	if (!only || only->operand == OPERAND_TALKGROUP)
		puts("TALKGROUP is a number, a name, or link/number.");
	puts("Exit status: 0 done, 1 failed or refused, 2 wrong usage or bad configuration.");
}
