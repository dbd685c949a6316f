/*
 * Keeps users affiliated to one talkgroup's group, so that the MCPTT system sends them its calls.
 * By the system's `affiliation` setting those users are the gateway alone, each radio, or nobody.
 */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "iwf/config/config.h"
#include "sip/mcptt/client_affiliation.h"

/* The most affiliations of single radios that one system may have. */
#define AFFILIATIONS_MAX_RADIOS 20000

/* What the affiliations of one system's talkgroups share. */
struct affiliations_pool {
	void *ctx; /* owns the affiliations */
	const struct config *config;
	/* What sends them: the first as a server, and the second as a client. The other is NULL. */
	struct affiliation_set *of_server;
	struct client_affiliation *of_client;
	unsigned int radio_count;  /* towards AFFILIATIONS_MAX_RADIOS */
	struct log_limit overflow; /* limits the logging when that is reached */
};

/* Affiliates everyone again, because the system may have forgotten them. */
void affiliations_pool_renew(struct affiliations_pool *pool);

/* Reports that a try to affiliate this radio, or for "" the gateway, has succeeded or failed. */
typedef void affiliations_settled_fn(void *user, const char *radio);

/* The affiliations of one talkgroup. */
struct affiliations {
	struct affiliations_pool *pool;
	const struct talkgroup_config *talkgroup;
	struct llist_head list;
	affiliations_settled_fn *settled;
	void *user;
};

/* Sets up a talkgroup's affiliations, and affiliates the gateway if the system is configured so. */
void affiliations_init(struct affiliations *affiliations, struct affiliations_pool *pool,
		       const struct talkgroup_config *talkgroup, affiliations_settled_fn *settled,
		       void *user);

/*
 * With per-radio affiliation, affiliates the radio until it has been silent for affiliation-idle.
 */
void affiliations_radio_seen(struct affiliations *affiliations, const char *radio);
/* With per-radio affiliation, affiliates the radio for good. */
void affiliations_pin(struct affiliations *affiliations, const char *radio);

/* Says whether this MCPTT ID is one of those that are kept affiliated here. */
bool affiliations_has_user(const struct affiliations *affiliations, const char *user);

/* Says whether the first try to affiliate this radio by itself is still open. */
bool affiliations_is_new(const struct affiliations *affiliations, const char *radio);

/*
 * Affiliates the radio again, or the gateway if that stands for it. Returns 0, or -ENOENT if
 * neither is kept affiliated.
 */
int affiliations_renew(struct affiliations *affiliations, const char *radio);

/* Writes the MCPTT client ID under which the radio is affiliated. */
void affiliations_client_id(const struct affiliations *affiliations, const char *radio,
			    char id[SIP_URI_SIZE]);

/* Returns the name of the best state that any of the affiliations is in, or "none". */
const char *affiliations_state(const struct affiliations *affiliations);

/*
 * Takes the talkgroup's new row after a reload, and affiliates again any radio whose MCPTT ID has
 * changed. Every radio is unpinned, so the caller pins them again.
 */
void affiliations_follow(struct affiliations *affiliations,
			 const struct talkgroup_config *talkgroup);

/* De-affiliates everyone from the talkgroup. */
void affiliations_withdraw(struct affiliations *affiliations);
