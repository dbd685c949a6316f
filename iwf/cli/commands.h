/*
 * Carries out the commands of `iwf`. Each function prints its own output and errors, and returns
 * the program's exit status (enum exit_status).
 */
#pragma once

#include <stdbool.h>

/* A command line, once main.c has checked it. An option that was not given is false or NULL. */
struct invocation {
	void *ctx;		 /* a talloc context that is freed when the command has returned */
	const char *command;	 /* the command's name */
	const char *config_path; /* from -c, or the default */
	bool json;
	bool all;
	const char *radio;
	const char *user;
	const char *from;
	char *const *operands; /* the words after the command's name, ending with NULL */
};

/* `iwf init` writes a first configuration. */
int command_init(const struct invocation *invocation);

/* `iwf check` loads the configuration, and prints the mapping as it was understood. */
int command_check(const struct invocation *invocation);

/* `iwf run` runs the gateway until it is told to stop. */
int command_run(const struct invocation *invocation);

/* These send the command of the same name to the running gateway, and print its reply. */
int command_status(const struct invocation *invocation);
int command_health(const struct invocation *invocation);
int command_reload(const struct invocation *invocation);
int command_trace(const struct invocation *invocation);

/* Sends a command that takes only a talkgroup, such as `answer`, to the running gateway. */
int command_on_talkgroup(const struct invocation *invocation);

/* Sends `peril`, `emergency` or `alert`, with its action and talkgroup, to the running gateway. */
int command_priority(const struct invocation *invocation);
