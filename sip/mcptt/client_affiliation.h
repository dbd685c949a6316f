/*
 * Keeps a client affiliated to its groups (TS 24.379 9.2.1.2 and 9.2.1.3): one PUBLISH lists them
 * all, and one subscription tells of them all. Free it with talloc, before its peer.
 */
#pragma once

#include "sip/mcptt/affiliation.h"

/*
 * The most groups that a client may have: as many as fit in one SIP message, at 100 characters
 * each.
 */
#define CLIENT_AFFILIATION_MAX_GROUPS 400

struct client_affiliation;

struct client_affiliation_config {
	const char *user_id; /* our MCPTT ID */
	/* the longest time between refreshes of the subscription */
	uint32_t refresh_ms;
	/* Reports that the peer has forgotten the subscription, and so perhaps the whole client. */
	void (*forgotten)(void *user);
	void *user;
};

/* Makes an empty list of groups under ctx. Nothing is sent before client_affiliation_renew(). */
struct client_affiliation *client_affiliation_new(void *ctx, struct sip_peer *peer,
						  const struct client_affiliation_config *config);

/* Removes the groups that were added with this `user`, and publishes the new list. */
void client_affiliation_remove(struct client_affiliation *affiliation, const void *user);
/* Adds a group, and publishes the new list. `changed` reports on that group. */
void client_affiliation_add(struct client_affiliation *affiliation, const char *group,
			    affiliation_fn *changed, void *user);

/* Subscribes and publishes the whole list afresh. */
void client_affiliation_renew(struct client_affiliation *affiliation);

/* De-affiliates from every group, and frees the list. */
void client_affiliation_withdraw(struct client_affiliation *affiliation);
