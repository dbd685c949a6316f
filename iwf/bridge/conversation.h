/* Makes and finds conversations, and keeps their states in the store. */
#pragma once

#include "iwf/bridge/internal.h"
#include "iwf/config/talkgroups.h"

/* Makes the conversation of a row, with its stored states. Freeing it with talloc ends its call. */
struct talkgroup *talkgroup_new(struct bridge *bridge, const struct talkgroup_config *config,
				struct leg *leg);

/* Returns the conversation of a row of the talkgroups file, or NULL if `row` is NULL. */
static inline struct talkgroup *bridge_talkgroup(const struct bridge *bridge,
						 const struct talkgroup_config *row)
{
	return row ? bridge->talkgroups[talkgroup_index(bridge->config, row)] : NULL;
}

/* Gives the bridge new, empty lists of channels and conversations, sized for its configuration. */
void bridge_make_lists(struct bridge *bridge);

/* Makes a conversation for each row that has none yet. */
void bridge_add_talkgroups(struct bridge *bridge);

/* Takes up a new conversation's states and owed requests from the store (persist.c). */
void saved_priority_restore(struct talkgroup *talkgroup);

/* Writes what has changed and is not yet in the store. */
void saved_priority_close(struct talkgroup *talkgroup);
