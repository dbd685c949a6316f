/*
 * Carries out the commands that reach a running gateway through its control socket. A request is
 * {"command": ...}. The reply has `exit`, the command's exit status, and `message` or `status`.
 */
#pragma once

#include "iwf/control/exit_status.h"
#include "iwf/control/server.h"
#include "iwf/parts/parts.h"

/* Receives the outcome of a command that takes time. The message is valid during the call. */
typedef void control_done_fn(void *user, enum exit_status status, const char *message);

/* What the commands act on. The daemon fills it in, and keeps it while the socket is open. */
struct control_commands {
	const struct gateway_parts *parts;
	/* Reloads the configuration, and calls `done` once with the outcome. */
	void (*reload)(void *user, control_done_fn *done, void *done_user);
	void *user; /* passed to `reload` */
};

/* Carries out one request. It is a control_request_fn whose `user` is a control_commands. */
void control_commands_handle(void *user, struct control_client *client, const json_t *request);
