/* How members affiliate to a hosted group, and are told of it (TS 24.379 9.2.2.3). */
#pragma once

#include "iwf/hosting/roster.h"

/* Serves a PUBLISH, which lists all the devices on which its sender is affiliated. */
void hosting_affiliation_take_publish(struct group *group, const struct sender *sender,
				      const struct sip_message *request, struct sip_reply *reply);

/* Serves a SUBSCRIBE to the sender's affiliations. */
void hosting_affiliation_take_subscribe(struct group *group, const struct sender *sender,
					struct sip_inbound *inbound, struct sip_reply *reply);

/*
 * Puts the user out of the call, and ends all else that uses its system: its subscriptions, and the
 * MESSAGEs that are on their way. It stays affiliated. `reason` is for the log.
 */
void hosting_affiliation_eject(struct user *user, const char *reason);

/* Ejects the user, ends its affiliations, and frees it. */
void hosting_affiliation_remove(struct user *user, const char *reason);
