/* The commands of `iwf`. Each returns the exit status. */
#pragma once

#include <stdbool.h>

struct invocation {
	void *ctx;
	const char *command;
	const char *config_path;
	bool json;
	bool all;
	const char *radio;
	const char *user;
	const char *from;
	char *const *operands; /* ends with NULL */
};

int command_init(const struct invocation *invocation);
int command_check(const struct invocation *invocation);
int command_run(const struct invocation *invocation);

/* These ask the running gateway. */
int command_status(const struct invocation *invocation);
int command_health(const struct invocation *invocation);
int command_reload(const struct invocation *invocation);
int command_trace(const struct invocation *invocation);
int command_on_talkgroup(const struct invocation *invocation);
int command_priority(const struct invocation *invocation);
