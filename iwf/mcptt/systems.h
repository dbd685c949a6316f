/*
 * The MCPTT systems, and a leg for each talkgroup whose group is on one of them. Free it with
 * talloc after the bridge has ended its calls, and just before the SIP port.
 */
#pragma once

#include <jansson.h>

#include "iwf/capacity/capacity.h"
#include "iwf/config/change.h"
#include "iwf/leg/leg.h"
#include "iwf/mcptt/sip_port.h"
#include "media/amrwb/workers.h"

struct mcptt_systems;

/* Returns NULL, with why allocated under ctx, if the media address is not ours. */
struct mcptt_systems *mcptt_systems_open(void *ctx, uv_loop_t *loop, struct workers *workers,
					 struct capacity *capacity, struct sip_port *port,
					 const struct config *config, const char **why);

struct leg *mcptt_side_leg(struct mcptt_systems *side, const struct talkgroup_config *talkgroup);

/* For the hosted groups, whose members are on these systems. */
struct mcptt_system *mcptt_systems_find(const struct mcptt_systems *side,
					const struct system_config *settings);
struct workers *mcptt_systems_workers(const struct mcptt_systems *side);
bool mcptt_systems_have_host(const struct mcptt_systems *side, const struct osmo_sockaddr *source);

/* The two halves of a reload. The bridge and the host let go first, and follow afterwards. */
void mcptt_systems_let_go(struct mcptt_systems *side, const struct config_change *change);
void mcptt_systems_follow(struct mcptt_systems *side, const struct config_change *change);
/* Once the bridge has followed too: moves to next hops that have changed. */
void mcptt_systems_resume(struct mcptt_systems *side);

/* De-affiliates, signs off, and refuses new calls. */
void mcptt_side_stop(struct mcptt_systems *side);

/* Adds `systems`, and gives a talkgroup's `affiliation`. */
void mcptt_side_status(const struct mcptt_systems *side, json_t *status);
const char *mcptt_side_affiliation(const struct mcptt_systems *side,
				   const struct talkgroup_config *talkgroup);
