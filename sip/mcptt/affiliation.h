/*
 * Keeps users affiliated to groups at a controlling function, as a server does (TS 24.379 9.2.2.2.6
 * and 9.2.2.2.7). An affiliated user is sent the group's calls. Each affiliation has a PUBLISH and
 * a subscription of its own.
 */
#pragma once

#include "sip/peer.h"

enum affiliation_state {
	AFFILIATION_PENDING,	 /* a try is under way */
	AFFILIATION_CONFIRMED,	 /* by NOTIFY */
	AFFILIATION_UNCONFIRMED, /* the PUBLISH was accepted, but no NOTIFY says so */
	AFFILIATION_FAILED,	 /* it is tried again, less and less often */
};

/* Reports the outcome of each try, whether or not the state has changed. */
typedef void affiliation_fn(void *user, enum affiliation_state state, const char *reason);

struct affiliation_set;
struct affiliation;

/* Makes the set that paces one peer's affiliations. It belongs to the peer. */
struct affiliation_set *affiliation_set_new(struct sip_peer *peer);

/* Affiliates everyone again, because the peer may have forgotten them. */
void affiliation_set_renew(struct affiliation_set *set);

/* Starts to affiliate a user to a group. The affiliation belongs to the set. */
struct affiliation *affiliation_add(struct affiliation_set *set, const char *group,
				    const char *user_id, affiliation_fn *changed, void *user);

/* Affiliates the user again now, ahead of any others that wait. */
void affiliation_renew(struct affiliation *affiliation);

/* De-affiliates, and frees the affiliation. */
void affiliation_withdraw(struct affiliation *affiliation);

/* Returns a state's name, as the log and the status show it. */
const char *affiliation_state_name(enum affiliation_state state);
