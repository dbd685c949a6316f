/*
 * A subscription of ours (RFC 6665), refreshed for as long as it exists. Free it with talloc,
 * before its peer; that may be done from its events.
 */
#pragma once

#include "sip/peer.h"

struct sip_subscription_events {
	void (*notified)(void *user, const struct sip_content *content);
	/* `refused`: it never began, since the peer turned it down. */
	void (*ended)(void *user, bool refused, const char *reason);
	/* Comes before `ended`, when the peer says that it has no such subscription. May be NULL.
	 */
	void (*forgotten)(void *user);
};

struct sip_subscription_request {
	const char *event;
	const char *accept;
	struct sip_content content;
	uint32_t refresh_ms; /* however long the peer grants: a refresh finds out that it has
				restarted */
	uint32_t answer_ms;
};

struct sip_subscription;

struct sip_subscription *sip_subscribe(void *ctx, struct sip_peer *peer,
				       const struct sip_subscription_request *request,
				       const struct sip_subscription_events *events, void *user);

/* Finds out now whether the peer still has it. */
void sip_subscription_refresh(struct sip_subscription *subscription);

/* Tells the peer, and frees the subscription. */
void sip_unsubscribe(struct sip_subscription *subscription);
