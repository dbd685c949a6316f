/*
 * The checks on a member's request, in the order of TS 24.379 10.1.1.4.2. Each returns 0 and leaves
 * the reply alone, or returns -EPERM with the refusal in the reply.
 */
#pragma once

#include "iwf/hosting/roster.h"

/* Checks that an INVITE is for MCPTT, and offers speech that we can use. */
int hosting_check_offer(const struct sip_message *request, struct sip_reply *reply);

/* Checks that the request is from a member, through that member's system, and fills in `sender`. */
int hosting_check_sender(struct group *group, const struct sip_message *request,
			 struct sender *sender, struct sip_reply *reply);

/* Checks that the addresses in the offer are ones that the sender's system may use. */
int hosting_check_media(const struct group *group, const struct sender *sender,
			const struct sip_message *request, struct sip_reply *reply);

/* Checks that the call is of the group's kind: pre-arranged or chat. */
int hosting_check_session(const struct group *group, const struct sip_message *request,
			  struct sip_reply *reply);

/* Checks the indicators and the Resource-Priority against the sender's rights and the state. */
int hosting_check_priority(const struct group *group, const struct sender *sender,
			   const struct sip_message *request, struct sip_reply *reply);

/*
 * Checks that the sender may start or join the call, and that there is room. To make room for an
 * urgent caller, it may put out a participant or end another call.
 */
int hosting_check_place(struct group *group, const struct sender *sender,
			const struct sip_message *request, struct sip_reply *reply);

/* Whether the sender's rights let it cancel the alert that this body names. */
bool hosting_may_cancel_alert(const struct group *group, const struct sender *sender,
			      const struct mcptt_info *info);
