/*
 * A notifier serves a peer's subscription to us (RFC 6665). Free it with talloc, before its peer;
 * that may be done from its events.
 */
#pragma once

#include "sip/peer.h"

struct sip_notifier_events {
	/* Fills in a NOTIFY, allocating under ctx. Returns whether another must follow it. */
	bool (*describe)(void *user, void *ctx, struct sip_content *content);
	/*
	 * Reports that the subscription has expired or failed. The owner then frees the notifier.
	 */
	void (*ended)(void *user);
};

struct sip_notifier;

/* Accepts a SUBSCRIBE and sends the first NOTIFY. Returns NULL, with the refusal set, if not. */
struct sip_notifier *sip_notifier_adopt(void *ctx, struct sip_peer *peer,
					struct sip_inbound *subscribe, const char *event,
					const struct sip_notifier_events *events, void *user);

/* Sends a last NOTIFY, which ends the subscription, and then reports `ended`. */
void sip_notifier_end(struct sip_notifier *notifier);

/* Sends a NOTIFY with the new state, as soon as the one before it has been answered. */
void sip_notifier_changed(struct sip_notifier *notifier);
