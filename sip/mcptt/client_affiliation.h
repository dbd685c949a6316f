/*
 * Keeps a client affiliated to its groups (TS 24.379 9.2.1.2 and 9.2.1.3): one PUBLISH lists them
 * all, and one subscription tells of them all. Free it with talloc, before its peer.
 */
#pragma once

#include "sip/mcptt/affiliation.h"

/* As many as fit in one SIP message, at 100 characters each. */
#define CLIENT_AFFILIATION_MAX_GROUPS 400

struct client_affiliation;

struct client_affiliation_config {
	const char *user_id; /* our MCPTT ID */
	uint32_t refresh_ms;
	/* The peer has forgotten the subscription, and so perhaps the whole client. */
	void (*forgotten)(void *user);
	void *user;
};

struct client_affiliation *client_affiliation_new(void *ctx, struct sip_peer *peer,
						  const struct client_affiliation_config *config);

/* After the first client_affiliation_renew(), these two publish the new list. */
void client_affiliation_remove(struct client_affiliation *affiliation, const void *user);
void client_affiliation_add(struct client_affiliation *affiliation, const char *group,
			    affiliation_fn *changed, void *user);

/* Starts afresh. Nothing is sent before the first time. */
void client_affiliation_renew(struct client_affiliation *affiliation);

/* De-affiliates, and frees it. */
void client_affiliation_withdraw(struct client_affiliation *affiliation);
