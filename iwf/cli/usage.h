/* Declares every command and option of `iwf` once, and prints the help that is made from them. */
#pragma once

#include <stdio.h>

#include "iwf/cli/commands.h"

/* The options, in the order in which the help lists them. */
enum option_id {
	OPTION_FROM,
	OPTION_JSON,
	OPTION_ALL,
	OPTION_RADIO,
	OPTION_USER,
	OPTION_CONFIG,
	OPTION_COUNT,
};

/* One option of the command line. */
struct command_option {
	const char *name;     /* without its "--" */
	const char *argument; /* what the help calls its value, or NULL if it takes none */
	const char *help;
};

/* What follows a command's name and action. */
enum operand {
	OPERAND_NONE,
	OPERAND_TALKGROUP,
	OPERAND_FOLDER, /* may be left out */
};

/* One command of `iwf`. */
struct command {
	const char *name;
	int (*run)(const struct invocation *invocation);
	const char *actions[2]; /* if it has any, one must follow its name: "start" or "cancel" */
	enum operand operand;
	unsigned int options; /* the options that it takes: a bit for each enum option_id */
	const char *summary;  /* one line, for the list of commands */
	const char *details;  /* what `iwf COMMAND --help` adds */
};

/* Every option, by its enum option_id. */
extern const struct command_option usage_options[OPTION_COUNT];

/* Finds a command by its name. Returns NULL if there is none, or if the name is NULL. */
const struct command *usage_find_command(const char *name);

/* Gives the name of a command that is within two letters of a mistyped one, or NULL. */
const char *usage_nearest_command(const char *name);

/* Prints the form and the summary of one command, or of all if `only` is NULL. */
void usage_print_synopsis(FILE *out, const struct command *only);

/* Prints the help for one command, or for all if `only` is NULL, on standard output. */
void usage_print_help(const struct command *only);
