/* Who is kept affiliated to one talkgroup's group: the gateway, each radio, or nobody. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "iwf/config/config.h"
#include "sip/mcptt/client_affiliation.h"

#define MEMBERS_MAX_RADIOS 20000 /* for one system */

/* One system's. The members are allocated under ctx. */
struct member_pool {
	void *ctx;
	const struct config *config;
	struct affiliation_set *affiliations; /* one of these two, by the attachment */
	struct client_affiliation *of_client;
	unsigned int radio_count;
	struct log_limit overflow;
};

/* The system may have forgotten everything. */
void member_pool_renew(struct member_pool *pool);

/* A try to affiliate this radio, or for "" the gateway, has come to an end. */
typedef void members_settled_fn(void *user, const char *radio);

struct members {
	struct member_pool *pool;
	const struct talkgroup_config *talkgroup;
	struct llist_head list;
	members_settled_fn *settled;
	void *user;
};

void members_init(struct members *members, struct member_pool *pool,
		  const struct talkgroup_config *talkgroup, members_settled_fn *settled,
		  void *user);

/* With per-radio affiliation, affiliates the radio: until it falls silent, or for good. */
void members_heard(struct members *members, const char *radio);
void members_pin(struct members *members, const char *radio);

/* Whether this MCPTT user is the gateway or a radio, and is kept affiliated here. */
bool members_has_user(const struct members *members, const char *user);

/* Whether the radio's own first try is still open. */
bool members_is_new(const struct members *members, const char *radio);

/* Affiliates again whoever stands for the radio. Returns false if nobody does. */
bool members_renew(struct members *members, const char *radio);

/* The client ID under which the radio is affiliated. */
void members_client_id(const struct members *members, const char *radio, char id[SIP_URI_SIZE]);

/* The best state among them, or "none". */
const char *members_state(const struct members *members);

/* After a reload: the new row, and who each radio now is. Radios must be pinned again. */
void members_follow(struct members *members, const struct talkgroup_config *talkgroup);

void members_withdraw(struct members *members);
