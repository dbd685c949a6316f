/*
 * Reads the command line of one of iwf-sim's roles. Each option is declared once, and takes a
 * value.
 */
#pragma once

#include "media/net/address.h"
#include "sim/script.h"

/* One option. */
struct sim_option {
	const char *name;     /* without the two hyphens */
	const char *argument; /* the value's name in the help */
	const char *help;
	const char **value; /* receives the value; it holds the default until then */
	bool required;
};

/*
 * Reads the options, whose list ends with a NULL name. Returns the words that follow them. After
 * printing the help or what is wrong, it returns NULL and sets *status.
 */
char *const *options_parse(const struct sim_option *options, const struct script_step *steps,
			   int argc, char **argv, enum sim_exit *status);

/*
 * Reads the value of option `name` as an address with a port. Returns 0, or -EINVAL after saying
 * what is wrong.
 */
int options_address(struct osmo_sockaddr *address, const char *name, const char *text);

/* Reads a decimal number from 0 to `max` in the same way. */
int options_number(int *number, const char *name, const char *text, int max);

/* Reads a hexadecimal number from 0 to `max` in the same way. */
int options_hex(int *number, const char *name, const char *text, int max);
