/* Joins each bridged talkgroup's radio channel to its leg. Freeing it with talloc ends every call.
 */
#pragma once

#include <jansson.h>

#include "iwf/alerts/alerts.h"
#include "iwf/capacity/capacity.h"
#include "iwf/config/config.h"
#include "iwf/leg/leg.h"
#include "lmr/link.h"

/* Where the two sides, and the room for calls, come from. The legs must outlive the bridge. */
struct bridge_sides {
	struct leg *(*leg)(void *user, const struct talkgroup_config *talkgroup);
	int (*open_link)(void *user, struct link **link, void *ctx,
			 const struct link_config *config, const struct link_events *events,
			 void *link_user);
	struct capacity *capacity;
	void *user;
};

typedef void bridge_done_fn(void *user, bool done, const char *message);

struct bridge;

/* Returns NULL, with why allocated under ctx, if a link cannot be opened. The store must outlive
 * it. */
struct bridge *bridge_open(void *ctx, const struct config *config, const struct bridge_sides *sides,
			   struct store *store, const char **why);

/* Reports what stands against a reload: a link that cannot be opened, or an emergency in the way.
 */
void bridge_check_change(struct bridge *bridge, const struct config_change *change,
			 const char *path, struct problems *problems);
/* The two halves of a reload. It lets go before the legs' owners, and follows after them. */
void bridge_let_go(struct bridge *bridge, const struct config_change *change);
void bridge_follow(struct bridge *bridge, const struct config_change *change);

/* They belong to the bridge. */
struct alerts *bridge_alerts(const struct bridge *bridge);

/* An operator's request on a radio's behalf. `done` comes once, perhaps before this returns. */
void bridge_command(struct bridge *bridge, const struct talkgroup_config *talkgroup,
		    const char *radio, enum priority_ask ask, bridge_done_fn *done, void *user);

/* Answers the call that rings on the talkgroup. False if none does. */
bool bridge_answer(struct bridge *bridge, const struct talkgroup_config *talkgroup);

/* Lets a call that waits for acknowledgements go ahead. False if none does. */
bool bridge_proceed(struct bridge *bridge, const struct talkgroup_config *talkgroup);

/* The mapping as configured: one talkgroup's entry in `iwf check` and `iwf status`. */
json_t *bridge_describe_talkgroup(const struct talkgroup_config *talkgroup);
