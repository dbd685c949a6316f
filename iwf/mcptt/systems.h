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

struct mcptt_side;

/* Returns NULL, with why allocated under ctx, if the media address is not ours. */
struct mcptt_side *mcptt_side_open(void *ctx, uv_loop_t *loop, struct workers *workers,
				   struct capacity *capacity, struct sip_port *port,
				   const struct config *config, const char **why);

struct leg *mcptt_side_leg(struct mcptt_side *side, const struct talkgroup_config *talkgroup);

/* For the hosted groups, whose members are on these systems. */
struct mcptt_system *mcptt_side_system(const struct mcptt_side *side,
				       const struct system_config *settings);
struct workers *mcptt_side_workers(const struct mcptt_side *side);
bool mcptt_side_admits(const struct mcptt_side *side, const struct osmo_sockaddr *source);

/* The two halves of a reload. The bridge and the host let go first, and follow afterwards. */
void mcptt_side_let_go(struct mcptt_side *side, const struct config_change *change);
void mcptt_side_follow(struct mcptt_side *side, const struct config_change *change);
/* Once the bridge has followed too: moves to next hops that have changed. */
void mcptt_side_resume(struct mcptt_side *side);

/* De-affiliates, signs off, and refuses new calls. */
void mcptt_side_stop(struct mcptt_side *side);

/* Adds `systems`, and gives a talkgroup's `affiliation`. */
void mcptt_side_status(const struct mcptt_side *side, json_t *status);
const char *mcptt_side_affiliation(const struct mcptt_side *side,
				   const struct talkgroup_config *talkgroup);
