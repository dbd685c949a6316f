/*
 * State that a client keeps published (RFC 3903), with the Expires of TS 24.379 7.2.1A and 9.2.1.2.
 * It is refreshed, and tried again after a failure. Free it with talloc, before its peer.
 */
#pragma once

#include "sip/peer.h"

struct sip_publication_events {
	/* The bodies of the next PUBLISH, allocated under ctx. */
	void (*compose)(void *user, void *ctx, bool leaving, struct sip_content *content);
	/* Comes after every try. */
	void (*answered)(void *user, const struct sip_message *response);
};

struct sip_publication;

/* Nothing is sent before sip_publication_renew(). */
struct sip_publication *sip_publication_new(void *ctx, struct sip_peer *peer, const char *event,
					    const struct sip_publication_events *events,
					    void *user);

/* Publishes afresh now, whatever wait was under way. */
void sip_publication_renew(struct sip_publication *publication);

/* Takes it back, if it was accepted, and frees the publication. */
void sip_publication_withdraw(struct sip_publication *publication);
