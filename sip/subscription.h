/*
 * A subscription of ours (RFC 6665), refreshed for as long as it exists. Free it with talloc,
 * before its peer; that may be done from its events.
 */
#pragma once

#include "sip/peer.h"

struct sip_subscription_events {
	/* Brings the bodies of a NOTIFY. */
	void (*notified)(void *user, const struct sip_content *content);
	/*
	 * Reports that the subscription is over. `refused` means that the peer turned it down from
	 * the start.
	 */
	void (*ended)(void *user, bool refused, const char *reason);
	/* Comes before `ended` when the peer says that it has no such subscription. May be NULL. */
	void (*forgotten)(void *user);
};

struct sip_subscription_request {
	const char *event;  /* the event package */
	const char *accept; /* the type of body that we want */
	struct sip_content content;
	/*
	 * The longest time between refreshes, whatever the peer grants. A refresh finds out a
	 * restart.
	 */
	uint32_t refresh_ms;
	uint32_t answer_ms; /* how long each SUBSCRIBE waits for its response */
};

struct sip_subscription;

/*
 * Sends the SUBSCRIBE, and returns the subscription, which belongs to ctx. The events must outlive
 * it.
 */
struct sip_subscription *sip_subscribe(void *ctx, struct sip_peer *peer,
				       const struct sip_subscription_request *request,
				       const struct sip_subscription_events *events, void *user);

/* Refreshes the subscription now, which finds out whether the peer still has it. */
void sip_subscription_refresh(struct sip_subscription *subscription);

/* Ends the subscription at the peer, and frees it. */
void sip_unsubscribe(struct sip_subscription *subscription);
