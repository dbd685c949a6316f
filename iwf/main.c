/* The command line of `iwf`. */
#include <getopt.h>
#include <osmocom/core/utils.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "iwf/cli/commands.h"
#include "iwf/control/commands.h"

static const char *const start_or_cancel[] = { "start", "cancel", NULL };

static const char *const raise_or_cancel[] = { "raise", "cancel", NULL };

static const struct command {
	const char *name;
	int (*run)(const struct invocation *invocation);
	const char *const *actions; /* with these, it takes an action, a talkgroup and --radio */
	int operands;
	bool takes_json;
	const char *arguments;
	const char *help;
} commands[] = {
	{ "run", command_run, NULL, 0, false, "", "Run the gateway in the foreground" },
	{ "check", command_check, NULL, 0, true, " [--json]",
	  "Read the configuration and print the mapping as understood" },
	{ "status", command_status, NULL, 0, true, " [--json]",
	  "Show the running gateway's talkgroups, radios, links and systems" },
	{ "reload", command_status, NULL, 0, false, "", "Apply changed files" },
	{ "peril", command_priority, start_or_cancel, 2, false,
	  " start|cancel TALKGROUP [--radio ID]",
	  "Start or cancel imminent peril, and wait for the answer" },
	{ "emergency", command_priority, start_or_cancel, 2, false,
	  " start|cancel TALKGROUP [--radio ID]",
	  "Start or cancel an emergency call, and wait for the answer" },
	{ "alert", command_priority, raise_or_cancel, 2, false,
	  " raise|cancel TALKGROUP [--radio ID]",
	  "Raise an emergency alert, or cancel one; --user URI cancels an MCPTT user's" },
	{ "answer", command_on_talkgroup, NULL, 1, false, " TALKGROUP",
	  "Answer the call that rings on a talkgroup" },
	{ "proceed", command_on_talkgroup, NULL, 1, false, " TALKGROUP",
	  "Let a call go ahead without the acknowledgements that it waits for" },
};

/* Of one command, or for NULL of all. */
static void print_usage(FILE *out, const struct command *only)
{
	fputs("Usage:\n", out);
	for (const struct command *command = commands; command < commands + ARRAY_SIZE(commands);
	     command++) {
		if (!only || only == command)
			fprintf(out, "  iwf %s%s [-c FILE]\n      %s\n", command->name,
				command->arguments, command->help);
	}
	fputs("\nFILE is " CONFIG_DEFAULT_PATH " by default.\n", out);
	if (!only || only->operands)
		fputs("TALKGROUP is a number, a name, or link/number.\n", out);
	fputs("Exit status: 0 done, 1 failed or refused, 2 wrong usage or bad configuration.\n",
	      out);
}

static int misuse(const struct command *command, const char *what, const char *word)
{
	fprintf(stderr, "iwf: %s%s%s%s\n", what, word ? " '" : "", word ? word : "",
		word ? "'" : "");
	print_usage(stderr, command);
	return EXIT_USAGE;
}

static const struct command *find_command(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(commands); i++) {
		if (!strcmp(name, commands[i].name))
			return &commands[i];
	}
	return NULL;
}

static int dispatch(struct invocation *invocation, char *const *words, int count)
{
	const struct command *command = find_command(words[0]);

	if (!command)
		return misuse(NULL, count ? "unknown command" : "a command is needed", words[0]);
	if (invocation->json && !command->takes_json)
		return misuse(command, "this command does not take", "--json");
	if (invocation->radio && (!command->actions || !*invocation->radio))
		return misuse(command,
			      command->actions ? "an ID must follow" : "this command does not take",
			      "--radio");
	if (count > 1 + command->operands)
		return misuse(command, "unexpected argument", words[1 + command->operands]);
	if (count <= command->operands)
		return misuse(command,
			      command->actions ? "an action and a talkgroup are needed"
					       : "a talkgroup is needed",
			      NULL);
	if (command->actions && strcmp(words[1], command->actions[0]) != 0 &&
	    strcmp(words[1], command->actions[1]) != 0)
		return misuse(command, "unknown action", words[1]);
	if (invocation->user && (command->actions != raise_or_cancel ||
				 strcmp(words[1], "cancel") != 0 || invocation->radio))
		return misuse(command, "only `alert cancel`, without --radio, takes", "--user");
	invocation->command = command->name;
	invocation->operands = words + 1;
	return command->run(invocation);
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "json", no_argument, NULL, 'j' },
		{ "radio", required_argument, NULL, 'r' },
		{ "user", required_argument, NULL, 'u' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ NULL, 0, NULL, 0 },
	};
	struct invocation invocation = { .config_path = CONFIG_DEFAULT_PATH };
	bool help = false;
	int option, status;

	while ((option = getopt_long(argc, argv, ":c:h", options, NULL)) != -1) {
		if (option == 'c')
			invocation.config_path = optarg;
		else if (option == 'j')
			invocation.json = true;
		else if (option == 'r')
			invocation.radio = optarg;
		else if (option == 'u')
			invocation.user = optarg;
		else if (option == 'h')
			help = true;
		else if (option == 'V')
			return puts("iwf " IWF_VERSION) < 0;
		else
			return misuse(NULL,
				      option == ':' ? "a value must follow" : "unknown option",
				      argv[optind - 1]);
	}
	if (help) {
		print_usage(stdout, find_command(argv[optind]));
		return EXIT_DONE;
	}

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	invocation.ctx = talloc_new(NULL);
	status = dispatch(&invocation, argv + optind, argc - optind);
	talloc_free(invocation.ctx);
	return status;
}
