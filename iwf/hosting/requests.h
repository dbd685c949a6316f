/* Checks a member's INVITE, re-INVITE, INFO or MESSAGE, and carries out what it asks. */
#pragma once

#include "iwf/hosting/roster.h"

/* The refusal of an affiliation for which the user or the group has no room. */
#define HOSTING_NO_ROOM_TO_AFFILIATE                      \
	((struct sip_reply){                              \
		.status = 486,                            \
		.warning = WARNING_TOO_MANY_AFFILIATIONS, \
		.why = "the user has too many devices, or the group too many users" })

/* Serves a first INVITE, which starts the group's call or joins it. */
void hosting_requests_take_invite(struct group *group, struct sip_inbound *inbound,
				  const struct sip_message *invite, struct sip_reply *reply);

/* Serves a MESSAGE: an alert, a change of state or a location. In a call, `inbound` is NULL. */
void hosting_requests_take_message(struct group *group, struct sip_inbound *inbound,
				   const struct sip_message *message, struct sip_reply *reply);

/* Serves any request that comes in a participant's session. */
void hosting_requests_take_in_call(struct participant *participant,
				   const struct sip_message *request, struct sip_reply *reply);
