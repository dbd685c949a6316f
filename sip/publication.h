/*
 * Keeps a client's state published (RFC 3903), with the Expires of TS 24.379 7.2.1A and 9.2.1.2.
 * The PUBLISH is refreshed, and tried again after a failure. Free it with talloc, before its peer.
 */
#pragma once

#include "sip/peer.h"

struct sip_publication_events {
	/*
	 * Fills in the bodies of the next PUBLISH, under ctx. `leaving` means that it withdraws the
	 * state.
	 */
	void (*compose)(void *user, void *ctx, bool leaving, struct sip_content *content);
	/* Brings the final response to each try. */
	void (*answered)(void *user, const struct sip_message *response);
};

struct sip_publication;

/* Makes a publication for this event package. Nothing is sent before sip_publication_renew(). */
struct sip_publication *sip_publication_new(void *ctx, struct sip_peer *peer, const char *event,
					    const struct sip_publication_events *events,
					    void *user);

/* Publishes afresh now, whatever wait was under way. */
void sip_publication_renew(struct sip_publication *publication);

/* Withdraws the state, if the peer had accepted it, and frees the publication. */
void sip_publication_withdraw(struct sip_publication *publication);
