/* A role's options, each declared once. Every option takes a value. */
#pragma once

#include "media/net/address.h"
#include "sim/script.h"

struct sim_option {
	const char *name;
	const char *argument;
	const char *help;
	const char **value; /* holds the default on entry */
	bool required;
};

/*
 * `options` ends with a NULL name. Returns the words after them. Returns NULL, with *status set,
 * after printing the help or what is wrong.
 */
char *const *options_parse(const struct sim_option *options, const struct script_step *steps,
			   int argc, char **argv, enum sim_exit *status);

/* Each returns false after saying what is wrong. */
int options_address(struct osmo_sockaddr *address, const char *name, const char *text);
int options_number(int *number, const char *name, const char *text, int max);
int options_hex(int *number, const char *name, const char *text, int max);
