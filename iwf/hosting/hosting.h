/*
 * The groups that the gateway hosts, as their controlling function (TS 29.379 6.6.3). Free it with
 * talloc after the bridge, and before the MCPTT side.
 */
#pragma once

#include "iwf/mcptt/systems.h"
#include "iwf/store/store.h"

struct host;

/* Why the processors have no time for a member's new call, or NULL. It may end another call. */
typedef const char *host_admit_fn(void *user, enum urgency urgency);

struct host *host_open(void *ctx, const struct config *config, struct sip_port *port,
		       struct mcptt_side *side, struct store *store, host_admit_fn *admit,
		       void *user);

/* The radios' leg, for a talkgroup whose group is hosted. */
struct leg *host_leg(struct host *host, const struct talkgroup_config *talkgroup);

/* The two halves of a reload. It lets go after the bridge, and follows before it. */
void host_let_go(struct host *host, const struct config_change *change);
void host_follow(struct host *host, const struct config_change *change);

/* Ends every call, and tells the legs' users nothing more. It comes before the bridge is freed. */
void host_stop(struct host *host);

/* Ends a call below this urgency that has members in it. False if there is none. */
bool host_free_sockets(struct host *host, enum urgency below, const char *reason);

/* The calls with no radios in them, and the urgency of the most urgent in which someone talks. */
unsigned int host_count_members_calls(const struct host *host, enum urgency *most_talking);
/* Ends the oldest of those below this urgency in which someone talks. False if there is none. */
bool host_end_members_call(struct host *host, enum urgency below, const char *reason);

json_t *host_status(const struct host *host);
