/* Makes and finds conversations, and keeps their states in the store. */
#pragma once

#include "iwf/bridge/internal.h"
#include "iwf/config/talkgroups.h"

/* Makes the conversation of a row, with its stored states. Freeing it with talloc ends its call. */
struct conversation *bridge_conversation_new(struct bridge *bridge,
					     const struct talkgroup_config *config,
					     struct leg *leg);

/* Returns the conversation of a row of the talkgroups file, or NULL if `row` is NULL. */
static inline struct conversation *bridge_conversation(const struct bridge *bridge,
						       const struct talkgroup_config *row)
{
	return row ? bridge->conversations[talkgroup_index(bridge->config, row)] : NULL;
}

/* Gives the bridge new, empty lists of channels and conversations, sized for its configuration. */
void bridge_make_lists(struct bridge *bridge);

/* Makes a conversation for each row that has none yet. */
void bridge_add_conversations(struct bridge *bridge);

/* Takes up a new conversation's states and owed requests from the store (persist.c). */
void bridge_persist_restore(struct conversation *conversation);

/* Writes what has changed and is not yet in the store. */
void bridge_persist_close(struct conversation *conversation);
