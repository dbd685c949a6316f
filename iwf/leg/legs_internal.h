/* What legs.c, which keeps the legs, shares with legs_route.c, which gives requests to them. */
#pragma once

#include "iwf/config/talkgroups.h"
#include "iwf/leg/legs.h"
#include "iwf/leg/sip_leg.h"

struct legs {
	const struct config *config;
	struct mcptt_systems *systems;
	struct system_legs **of_system; /* in the order of the [mcptt] sections */
	struct sip_leg **all;		/* in the order of the talkgroups; NULL for a hosted one */
	bool stopping;			/* the gateway is stopping, and refuses new calls */
};

/* Returns a talkgroup's leg, or NULL if the talkgroup is hosted. */
static inline struct sip_leg *legs_of_talkgroup(const struct legs *legs,
						const struct talkgroup_config *talkgroup)
{
	return legs->all[talkgroup_index(legs->config, talkgroup)];
}

/* Serves an INVITE or a MESSAGE outside a dialog. `user` is the struct legs. */
void legs_take_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply);
