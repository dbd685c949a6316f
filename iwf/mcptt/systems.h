/*
 * The list of MCPTT systems, one for each [mcptt] section, and the media ports that they share.
 * Free it with talloc after the bridge has ended its calls, and just before the SIP port.
 */
#pragma once

#include "iwf/capacity/capacity.h"
#include "iwf/config/change.h"
#include "iwf/mcptt/sip_port.h"
#include "iwf/mcptt/system.h"

struct mcptt_systems;

/*
 * Starts every system. Returns NULL, with *why allocated under ctx, if [media] address is not ours.
 */
struct mcptt_systems *mcptt_systems_open(void *ctx, uv_loop_t *loop, struct workers *workers,
					 struct capacity *capacity, struct sip_port *port,
					 const struct config *config, const char **why);

/* Returns the system that a section of the running configuration describes. */
struct mcptt_system *mcptt_systems_find(const struct mcptt_systems *systems,
					const struct system_config *settings);

/* Returns the threads that encode speech for the systems' calls. */
struct workers *mcptt_systems_workers(const struct mcptt_systems *systems);

/* Says whether an address belongs to any of the systems. */
bool mcptt_systems_have_host(const struct mcptt_systems *systems,
			     const struct osmo_sockaddr *source);

/* Before a reload is applied: frees the systems that have been stopped because it removes them. */
void mcptt_systems_let_go(struct mcptt_systems *systems);

/* After a reload: keeps the systems that stay, and starts the new ones. */
void mcptt_systems_follow(struct mcptt_systems *systems, const struct config_change *change);

/* Last in a reload, once the bridge has followed it: moves to next hops that have changed. */
void mcptt_systems_resume(struct mcptt_systems *systems);
