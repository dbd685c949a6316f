/* Every command and option of `iwf`, each declared once, and the help that is made from them. */
#pragma once

#include <stdio.h>

#include "iwf/cli/commands.h"

enum option_id {
	OPTION_FROM,
	OPTION_JSON,
	OPTION_ALL,
	OPTION_RADIO,
	OPTION_USER,
	OPTION_CONFIG,
	OPTION_COUNT,
};

struct command_option {
	const char *name;
	const char *argument; /* or NULL */
	const char *help;
};

enum operand {
	OPERAND_NONE,
	OPERAND_TALKGROUP,
	OPERAND_FOLDER, /* may be left out */
};

struct command {
	const char *name;
	int (*run)(const struct invocation *invocation);
	const char *actions[2]; /* one of them comes first, if there are any */
	enum operand operand;
	unsigned int options; /* a bit for each enum option_id */
	const char *summary;
	const char *details;
};

extern const struct command_option usage_options[OPTION_COUNT];

/* NULL if there is none of that name, or no name. */
const struct command *usage_find_command(const char *name);
const char *usage_nearest_command(const char *name);

/* Of one command, or for NULL of all. */
void usage_print_synopsis(FILE *out, const struct command *only);
void usage_print_help(const struct command *only);
