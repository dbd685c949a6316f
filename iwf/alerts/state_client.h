/*
 * Keeps our record of alerts in step with another gateway's priority state server. While that
 * server cannot be reached, the gateway carries on by itself.
 */
#pragma once

#include "iwf/alerts/alerts.h"
#include "iwf/mcptt/sip_port.h"

struct state_client;

/*
 * Subscribes to the server, and starts to publish. Free it with talloc, before the alerts and the
 * port.
 */
struct state_client *state_client_open(void *ctx, const struct config *config,
				       struct sip_port *port, struct alerts *alerts);

/* Returns the `priority_state` object of `iwf status --json`. The caller owns it. */
json_t *state_client_status(const struct state_client *client);
