#include "sim/options.h"

#include <errno.h>
#include <getopt.h>
#include <osmocom/core/utils.h>
#include <stdio.h>

#define MAX_OPTIONS 16

static void print_help(const char *role, const struct sim_option *options,
		       const struct script_step *steps)
{
	printf("Usage: iwf-sim %s [OPTION...] [STEP...]\n\nOptions:\n", role);
	for (; options->name; options++) {
		char form[32];

		snprintf(form, sizeof(form), "--%s %s", options->name, options->argument);
		printf("  %-24s%s", form, options->help);
		if (*options->value)
			printf(" (default %s)", *options->value);
		puts(options->required ? " (required)" : "");
	}
	script_print_steps(steps);
}

char *const *options_parse(const struct sim_option *options, const struct script_step *steps,
			   int argc, char **argv, enum sim_exit *status)
{
	struct option known[MAX_OPTIONS + 2] = { 0 };
	int count = 0, found;

	for (; options[count].name; count++) {
		OSMO_ASSERT(count < MAX_OPTIONS);
		known[count] =
			(struct option){ options[count].name, required_argument, NULL, count };
	}
	known[count] = (struct option){ "help", no_argument, NULL, 'h' };
	*status = SIM_USAGE;

	while ((found = getopt_long(argc, argv, ":h", known, NULL)) != -1) {
		if (found == 'h') {
			print_help(argv[0], options, steps);
			*status = SIM_DONE;
			return NULL;
		}
		if (found >= count) {
			sim_complain("%s '%s'; --help lists the options",
				     found == ':' ? "a value must follow" : "unknown option",
				     argv[optind - 1]);
			return NULL;
		}
		*options[found].value = optarg;
	}
	for (; options->name; options++) {
		if (options->required && !*options->value) {
			sim_complain("--%s is needed: %s", options->name, options->help);
			return NULL;
		}
	}
	return argv + optind;
}

int options_address(struct osmo_sockaddr *address, const char *name, const char *text)
{
	if (!address_parse(address, text) && address_port(address))
		return 0;
	sim_complain("--%s %s: it must be a numeric address and a port, such as 127.0.0.1:5060",
		     name, text);
	return -EINVAL;
}

int options_number(int *number, const char *name, const char *text, int max)
{
	if (!osmo_str_to_int(number, text, 10, 0, max))
		return 0;
	sim_complain("--%s %s: it must be a whole number from 0 to %d", name, text, max);
	return -EINVAL;
}

int options_hex(int *number, const char *name, const char *text, int max)
{
	if (!osmo_str_to_int(number, text, 16, 0, max))
		return 0;
	sim_complain("--%s %s: it must be hexadecimal, up to %X", name, text, max);
	return -EINVAL;
}
