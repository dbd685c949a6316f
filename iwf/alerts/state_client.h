/*
 * Keeps our record of alerts in step with another gateway's priority state server. While that is
 * away the gateway carries on by itself. Free it with talloc, before the alerts and the port.
 */
#pragma once

#include "iwf/alerts/alerts.h"
#include "iwf/mcptt/sip_port.h"

struct state_client;

struct state_client *state_client_open(void *ctx, const struct config *config,
				       struct sip_port *port, struct alerts *alerts);
json_t *state_client_status(const struct state_client *client);
