/* The commands of `iwf`. Each returns the exit status. */
#pragma once

#include <stdbool.h>

struct invocation {
	void *ctx;
	const char *command;
	const char *config_path;
	bool json;
	const char *radio;
	const char *user;
	char *const *operands;
};

int command_run(const struct invocation *invocation);
int command_check(const struct invocation *invocation);
int command_status(const struct invocation *invocation);
int command_on_talkgroup(const struct invocation *invocation);
int command_priority(const struct invocation *invocation);
