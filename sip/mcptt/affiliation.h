/*
 * Keeps users affiliated to groups at a controlling function (TS 24.379 9.2.2.2.6 and 9.2.2.2.7).
 * The set belongs to the peer, and its affiliations to the set.
 */
#pragma once

#include "sip/peer.h"

enum affiliation_state {
	AFFILIATION_PENDING,
	AFFILIATION_CONFIRMED,	 /* by NOTIFY */
	AFFILIATION_UNCONFIRMED, /* the PUBLISH was accepted, but no NOTIFY says so */
	AFFILIATION_FAILED,	 /* it is tried again, less and less often */
};

/* Comes after every try, whether or not the state has changed. */
typedef void affiliation_fn(void *user, enum affiliation_state state, const char *reason);

struct affiliation_set;
struct affiliation;

struct affiliation_set *affiliation_set_new(struct sip_peer *peer);

/* The peer is back, and may have forgotten everything. */
void affiliation_set_renew(struct affiliation_set *set);

struct affiliation *affiliation_add(struct affiliation_set *set, const char *group,
				    const char *user_id, affiliation_fn *changed, void *user);

/* Tries again now, ahead of any others that wait. */
void affiliation_renew(struct affiliation *affiliation);

/* De-affiliates, and frees the affiliation. */
void affiliation_withdraw(struct affiliation *affiliation);

const char *affiliation_state_name(enum affiliation_state state);
