/* Who is kept affiliated to one talkgroup's group: the gateway, each radio, or nobody. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "iwf/config/config.h"
#include "sip/mcptt/client_affiliation.h"

#define AFFILIATIONS_MAX_RADIOS 20000 /* for one system */

/* One system's. The affiliations are allocated under ctx. */
struct affiliations_pool {
	void *ctx;
	const struct config *config;
	struct affiliation_set *of_server; /* one of these two, by the attachment */
	struct client_affiliation *of_client;
	unsigned int radio_count;
	struct log_limit overflow;
};

/* The system may have forgotten everything. */
void affiliations_pool_renew(struct affiliations_pool *pool);

/* A try to affiliate this radio, or for "" the gateway, has come to an end. */
typedef void affiliations_settled_fn(void *user, const char *radio);

struct affiliations {
	struct affiliations_pool *pool;
	const struct talkgroup_config *talkgroup;
	struct llist_head list;
	affiliations_settled_fn *settled;
	void *user;
};

void affiliations_init(struct affiliations *affiliations, struct affiliations_pool *pool,
		       const struct talkgroup_config *talkgroup, affiliations_settled_fn *settled,
		       void *user);

/* With per-radio affiliation, affiliates the radio: until it falls silent, or for good. */
void affiliations_radio_seen(struct affiliations *affiliations, const char *radio);
void affiliations_pin(struct affiliations *affiliations, const char *radio);

/* Whether this MCPTT user is the gateway or a radio, and is kept affiliated here. */
bool affiliations_has_user(const struct affiliations *affiliations, const char *user);

/* Whether the radio's own first try is still open. */
bool affiliations_is_new(const struct affiliations *affiliations, const char *radio);

/* Affiliates again whoever stands for the radio. Returns false if nobody does. */
int affiliations_renew(struct affiliations *affiliations, const char *radio);

/* The client ID under which the radio is affiliated. */
void affiliations_client_id(const struct affiliations *affiliations, const char *radio,
			    char id[SIP_URI_SIZE]);

/* The best state among them, or "none". */
const char *affiliations_state(const struct affiliations *affiliations);

/* After a reload: the new row, and who each radio now is. Radios must be pinned again. */
void affiliations_follow(struct affiliations *affiliations,
			 const struct talkgroup_config *talkgroup);

void affiliations_withdraw(struct affiliations *affiliations);
