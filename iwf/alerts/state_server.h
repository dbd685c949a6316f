/*
 * The priority state server (CSC-14). Configured peers change the record of alerts with PUBLISH,
 * and read and follow it with SUBSCRIBE.
 */
#pragma once

#include "iwf/alerts/alerts.h"
#include "iwf/mcptt/sip_port.h"

/* The most subscriptions that one peer may hold. */
#define STATE_SERVER_MAX_SUBSCRIPTIONS 16

struct state_server;

/*
 * Starts to serve the record on the SIP port. Free it with talloc, before the alerts and the port.
 */
struct state_server *state_server_open(void *ctx, const struct config *config,
				       struct sip_port *port, struct alerts *alerts,
				       struct store *store);

/* Ends the subscriptions of the peers that a reload removes. Call it before the change applies. */
void state_server_let_go(struct state_server *server, const struct config_change *change);

/* Adds the peers that a reload brings. Call it after the change has applied. */
void state_server_follow(struct state_server *server, const struct config_change *change);

/* Returns the `priority_state` object of `iwf status --json`. The caller owns it. */
json_t *state_server_status(const struct state_server *server);
