/*
 * The priority state server (CSC-14): configured peers set the record of alerts with PUBLISH, and
 * read and follow it with SUBSCRIBE. Free it with talloc, before the alerts and the port.
 */
#pragma once

#include "iwf/alerts/alerts.h"
#include "iwf/mcptt/sip_port.h"

#define STATE_MAX_SUBSCRIPTIONS 16 /* for one peer */

struct state_server;

struct state_server *state_server_open(void *ctx, const struct config *config,
				       struct sip_port *port, struct alerts *alerts,
				       struct store *store);
/* The two halves of a reload. */
void state_server_let_go(struct state_server *server, const struct config_change *change);
void state_server_follow(struct state_server *server, const struct config_change *change);

json_t *state_server_status(const struct state_server *server);
