/* Reads and checks the command line of `iwf`, and runs the command that it names. */
#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/cli/usage.h"
#include "iwf/config/config.h"
#include "iwf/control/exit_status.h"

/* getopt_long() returns this plus an enum option_id. */
#define FIRST_OPTION 256

/* Prints what is wrong with the command line, and how it should be. Returns EXIT_USAGE. */
__attribute__((format(printf, 2, 3))) static int misuse(const struct command *command,
							const char *format, ...)
{
	va_list arguments;

	fputs("iwf: ", stderr);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	if (command)
		usage_print_synopsis(stderr, command);
	else
		fputs("`iwf --help` lists the commands.\n", stderr);
	return EXIT_USAGE;
}

static int unknown_command(const char *name)
{
	const char *nearest = usage_nearest_command(name);

	return nearest ? misuse(NULL, "unknown command '%s'; did you mean '%s'?", name, nearest)
		       : misuse(NULL, "unknown command '%s'", name);
}

static int check_options(const struct command *command, const char *const *given)
{
	for (enum option_id id = 0; id < OPTION_COUNT; id++) {
		if (given[id] && !(command->options & 1U << id))
			return misuse(command, "this command does not take '--%s'",
				      usage_options[id].name);
		if (given[id] && !*given[id])
			return misuse(command, "a value must follow '--%s'",
				      usage_options[id].name);
	}
	return EXIT_DONE;
}

static int check_operands(const struct command *command, char *const *words,
			  const char *const *given)
{
	const char *const *actions = command->actions;

	if (actions[0] && !*words)
		return misuse(command, "an action is needed: %s or %s", actions[0], actions[1]);
	if (actions[0] && strcmp(*words, actions[0]) != 0 && strcmp(*words, actions[1]) != 0)
		return misuse(command, "unknown action '%s'", *words);
	if (given[OPTION_USER] && (strcmp(*words, "cancel") != 0 || given[OPTION_RADIO]))
		return misuse(command, "only `alert cancel`, without --radio, takes '--user'");
	words += actions[0] != NULL;
	if (command->operand == OPERAND_TALKGROUP && !*words)
		return misuse(command, "a talkgroup is needed");
	words += command->operand != OPERAND_NONE && *words;
	return *words ? misuse(command, "unexpected argument '%s'", *words) : EXIT_DONE;
}

static int run(const struct command *command, char *const *operands, const char *const *given)
{
	struct invocation invocation = {
		.ctx = talloc_new(NULL),
		.command = command->name,
		.config_path = given[OPTION_CONFIG] ? given[OPTION_CONFIG] : CONFIG_DEFAULT_PATH,
		.json = given[OPTION_JSON],
		.all = given[OPTION_ALL],
		.radio = given[OPTION_RADIO],
		.user = given[OPTION_USER],
		.from = given[OPTION_FROM],
		.operands = operands,
	};
	int status;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	status = command->run(&invocation);
	talloc_free(invocation.ctx);
	/* A reader that has seen enough, such as head, is no failure. A full disk is. */
	if ((fflush(stdout) || ferror(stdout)) && errno != EPIPE && !status) {
		fputs("iwf: the output could not be written\n", stderr);
		return EXIT_FAILED;
	}
	return status;
}

/* Explains what to do if -c was left out and the default configuration does not exist. */
static int check_default_config(const struct command *command, const char *const *given)
{
	if (!(command->options & 1U << OPTION_CONFIG) || given[OPTION_CONFIG] ||
	    !access(CONFIG_DEFAULT_PATH, F_OK) || errno != ENOENT)
		return EXIT_DONE;
	fprintf(stderr, "iwf: there is no " CONFIG_DEFAULT_PATH ". %s\n",
		access("iwf.conf", F_OK)
			? "Name a configuration with -c FILE, or write one with `iwf init`."
			: "For the one in this folder, add: -c iwf.conf");
	return EXIT_USAGE;
}

static int dispatch(char *const *words, const char *const *given, bool help)
{
	const struct command *command;

	if (*words && !strcmp(*words, "help")) {
		help = true;
		words++;
	}
	command = usage_find_command(*words);
	if (*words && !command)
		return unknown_command(*words);
	if (help) {
		usage_print_help(command);
		return EXIT_DONE;
	}
	if (!command) {
		fputs("iwf: a command is needed\n", stderr);
		usage_print_synopsis(stderr, NULL);
		return EXIT_USAGE;
	}
	if (check_options(command, given) || check_operands(command, words + 1, given) ||
	    check_default_config(command, given))
		return EXIT_USAGE;
	return run(command, words + 1, given);
}

int main(int argc, char **argv)
{
	struct option options[OPTION_COUNT + 3] = {
		[OPTION_COUNT] = { "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
	};
	const char *given[OPTION_COUNT] = { 0 };
	bool help = false;
	int option;

	for (int id = 0; id < OPTION_COUNT; id++)
		options[id] = (struct option){ usage_options[id].name,
					       usage_options[id].argument ? required_argument
									  : no_argument,
					       NULL, FIRST_OPTION + id };
	while ((option = getopt_long(argc, argv, ":c:h", options, NULL)) != -1) {
		if (option >= FIRST_OPTION)
			given[option - FIRST_OPTION] = optarg ? optarg : "yes";
		else if (option == 'c')
			given[OPTION_CONFIG] = optarg;
		else if (option == 'h')
			help = true;
		else if (option == 'V')
			return puts("iwf " IWF_VERSION) < 0;
		else if (option == ':')
			return misuse(NULL, "a value must follow '%s'", argv[optind - 1]);
		else if (optopt && optopt < FIRST_OPTION && strncmp(argv[optind - 1], "--", 2) != 0)
			return misuse(NULL, "unknown option '-%c'", optopt);
		else
			return misuse(NULL, "unknown option '%s'", argv[optind - 1]);
	}
	return dispatch(argv + optind, given, help);
}
