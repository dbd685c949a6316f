/*
 * What the control socket can ask of a running gateway. A request is {"command": ...}; the reply
 * has `exit`, the command's exit status, and `message` or `status`.
 */
#pragma once

#include "iwf/alerts/state_client.h"
#include "iwf/alerts/state_server.h"
#include "iwf/bridge/bridge.h"
#include "iwf/control/server.h"
#include "iwf/hosting/hosting.h"
#include "iwf/status/status.h"

enum exit_status {
	EXIT_DONE,
	EXIT_FAILED,
	EXIT_USAGE, /* or a bad configuration */
};

struct command_target {
	const struct config *config;
	struct bridge *bridge;
	struct capacity *capacity;
	struct mcptt_side *mcptt;
	struct host *host;
	struct sip_port *port;
	struct store *store;
	struct reloader *reloader;
	struct status *status;
	struct state_server *state_server; /* one of these two */
	struct state_client *state_client;
};

/* A control_request_fn whose `user` is a command_target. */
void commands_handle(void *user, struct control_client *client, const json_t *request);
