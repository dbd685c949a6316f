/* One MCPTT system: whether it is there, who we are to it, and what is renewed when it comes back.
 */
#pragma once

#include <jansson.h>

#include "iwf/mcptt/account.h"
#include "iwf/mcptt/affiliations.h"
#include "media/amrwb/workers.h"

struct mcptt_system {
	const struct config *config;
	const struct system_config *settings;
	struct sip_leg *const *legs; /* of all systems, as the configuration's talkgroups */
	struct port_pool *ports;
	struct workers *workers;
	struct capacity *capacity;
	struct log_limit *dropped;

	struct sip_peer *peer;
	struct affiliations_pool affiliations;
	const char *state; /* "unknown", "up" or "down" */
	bool stopping;
	struct account *account; /* of a client */
	struct pre_session *pre_session;
	int64_t next_renewal_ms;
};

/* Fills in the rest of a system whose first six members are set. It must be allocated by talloc.
 */
void mcptt_system_start(struct mcptt_system *system, struct sip_stack *stack);
/* De-affiliates and signs off. */
void mcptt_system_stop(struct mcptt_system *system);

/* After a reload. Calls go on through new next hops, as they do after a failover. */
void mcptt_system_follow(struct mcptt_system *system);

bool mcptt_system_is_at(const struct mcptt_system *system, const struct osmo_sockaddr *host);
/* It is at the source, and the request came over TLS if all its next hops use that. */
bool mcptt_system_sent(const struct mcptt_system *system, const struct sip_message *request);

/* NULL unless one of its own talkgroups is mapped to the group. */
struct sip_leg *mcptt_system_leg(const struct mcptt_system *system, const char *group);

bool mcptt_system_awaits_sign_in(const struct mcptt_system *system);
/* A client signs in again if the refusal says that its user is not known. */
void mcptt_system_refused(struct mcptt_system *system, const struct sip_message *response);
/* Whether a failure says nothing of the request itself, which is then worth sending again. */
bool mcptt_system_was_away(struct mcptt_system *system, const struct sip_message *response);

json_t *mcptt_system_status(const struct mcptt_system *system);
