/*
 * The bridge joins each bridged talkgroup's radio link to its leg on the MCPTT side, and applies
 * the bridging rules of docs/architecture.md. Freeing it with talloc ends every call and unkeys
 * every link.
 */
#pragma once

#include <jansson.h>

#include "iwf/alerts/alerts.h"
#include "iwf/capacity/capacity.h"
#include "iwf/config/config.h"
#include "iwf/leg/leg.h"
#include "iwf/talkpath/path.h"

/* Where the two sides, and the room for calls, come from. The legs must outlive the bridge. */
struct bridge_sides {
	/* Returns the leg of a talkgroup, which its owner keeps. */
	struct leg *(*leg)(void *user, const struct talkgroup_config *talkgroup);
	path_open_fn *open_link; /* link_open(), or a test's stand-in with a driver of its own */
	struct workers *workers; /* where the links are opened, and the speech is carried */
	uv_loop_t *loop;	 /* the main thread's, on which a reload tries its new links */
	struct capacity *capacity;
	void *user;
};

/* Brings the outcome of an operator's request: whether it is done, and a sentence that says how. */
typedef void bridge_done_fn(void *user, bool done, const char *message);

struct bridge;

/*
 * Opens every link, and takes up the stored states. Returns NULL, with `why` allocated under ctx,
 * if a link cannot be opened. The store must outlive the bridge.
 */
struct bridge *bridge_open(void *ctx, const struct config *config, const struct bridge_sides *sides,
			   struct store *store, const char **why);

/* Adds to `problems` what forbids a reload: a link that cannot be opened, or an emergency in the
 * way. */
void bridge_check_change(struct bridge *bridge, const struct config_change *change,
			 const char *path, struct problems *problems);

/* Closes what a reload does not keep. Call it before the owners of the legs let go. */
void bridge_let_go(struct bridge *bridge, const struct config_change *change);

/* Takes up the new configuration. Call it after the owners of the legs have followed. */
void bridge_follow(struct bridge *bridge, const struct config_change *change);

/* Returns the emergency alerts, which the bridge owns. */
struct alerts *bridge_alerts(const struct bridge *bridge);

/*
 * Raises or cancels a state for an operator, on behalf of a radio or, for "", of none. `done` is
 * called once, perhaps before this returns.
 */
void bridge_command(struct bridge *bridge, const struct talkgroup_config *talkgroup,
		    const char *radio, enum priority_ask ask, bridge_done_fn *done, void *user);

/* Answers the call that rings on the talkgroup. Returns 0, or -ENOENT if none does. */
int bridge_answer(struct bridge *bridge, const struct talkgroup_config *talkgroup);

/*
 * Lets a call that waits for acknowledgements go ahead. Returns 0, or a negative errno if none
 * does.
 */
int bridge_proceed(struct bridge *bridge, const struct talkgroup_config *talkgroup);

/* Returns a talkgroup's configured mapping as new JSON, as `iwf check` and `iwf status` show it. */
json_t *bridge_describe_talkgroup(const struct talkgroup_config *talkgroup);
