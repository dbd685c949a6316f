/*
 * The groups that the gateway hosts, as their controlling function (TS 29.379 6.6.3). Free it with
 * talloc after the bridge, and before the MCPTT side.
 */
#pragma once

#include "iwf/mcptt/systems.h"
#include "iwf/store/store.h"

struct hosting;

struct hosting *hosting_open(void *ctx, const struct config *config, struct sip_port *port,
			     struct mcptt_systems *side, struct store *store,
			     struct capacity *capacity);

/* The radios' leg, for a talkgroup whose group is hosted. */
struct leg *hosting_leg(struct hosting *hosting, const struct talkgroup_config *talkgroup);

/* The two halves of a reload. It lets go after the bridge, and follows before it. */
void hosting_let_go(struct hosting *hosting, const struct config_change *change);
void hosting_follow(struct hosting *hosting, const struct config_change *change);

/* Ends every call, and tells the legs' users nothing more. It comes before the bridge is freed. */
void hosting_stop(struct hosting *hosting);

/*
 * Adds `groups` to a status document. In full it also adds `untold`, and marks each entry of the
 * document's `alerts` that a member still lacks.
 */
void hosting_status(const struct hosting *hosting, json_t *status, bool in_full);
