/*
 * Everything that faces the MCPTT systems: the SIP stack, the systems, and a leg for each bridged
 * talkgroup. Free it with talloc, after the bridge has ended its calls.
 */
#pragma once

#include <jansson.h>

#include "iwf/config/config.h"
#include "iwf/leg/leg.h"

struct mcptt_side;

/* Returns NULL, with why allocated under ctx, if a socket cannot be opened. */
struct mcptt_side *mcptt_side_open(void *ctx, struct sip_loop *loop, const struct config *config,
				   const char **why);

struct leg *mcptt_side_leg(struct mcptt_side *side, const struct talkgroup_config *talkgroup);
const struct osmo_sockaddr *mcptt_side_address(const struct mcptt_side *side);

/* De-affiliates, and refuses new calls. */
void mcptt_side_stop(struct mcptt_side *side);
bool mcptt_side_is_quiet(const struct mcptt_side *side);

/* Adds `systems` and the counts of bad input, and a talkgroup's `affiliation`. */
void mcptt_side_status(const struct mcptt_side *side, json_t *status);
const char *mcptt_side_affiliation(const struct mcptt_side *side,
				   const struct talkgroup_config *talkgroup);
