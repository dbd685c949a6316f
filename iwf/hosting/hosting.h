/*
 * Hosting: the gateway as the controlling function of its own groups (TS 29.379 6.6.3). It serves
 * their MCPTT members over SIP, and gives the bridge a leg for their radios. Free it with talloc,
 * after the bridge and before the MCPTT systems.
 */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/mcptt/systems.h"
#include "iwf/store/store.h"

struct hosting;

/*
 * Opens the configured groups, with the state that the store has of them, and starts to take their
 * requests from the SIP port. All that it is given must outlive it.
 */
struct hosting *hosting_open(void *ctx, const struct config *config, struct sip_port *port,
			     struct mcptt_systems *systems, struct store *store,
			     struct capacity *capacity);

/* Returns the leg for a talkgroup whose group is hosted. The leg belongs to that group. */
struct leg *hosting_leg(struct hosting *hosting, const struct talkgroup_config *talkgroup);

/* Before a reload, ends all that the new configuration does not keep. The bridge lets go first. */
void hosting_let_go(struct hosting *hosting, const struct config_change *change);

/* After a reload, takes up the new rows and opens the new groups. The bridge follows afterwards. */
void hosting_follow(struct hosting *hosting, const struct config_change *change);

/* Ends every hosted call, and gives the bridge no more events. Call it before that is freed. */
void hosting_stop(struct hosting *hosting);

/*
 * Adds `groups` to a status document. In full it also adds `untold`, and marks each entry of the
 * document's `alerts` that a member still lacks.
 */
void hosting_status(const struct hosting *hosting, json_t *status, bool in_full);
