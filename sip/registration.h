/*
 * Keeps a client's contact registered (RFC 3261 10.2; TS 24.379 7.2.1). Free it with talloc, before
 * its peer.
 */
#pragma once

#include "sip/peer.h"

/* Reports the outcome of each try. `why` is the cause of a failure, or NULL after a success. */
typedef void sip_registration_fn(void *user, const char *why);

struct sip_registration;

/*
 * Starts to register. It refreshes at least every `interval_ms`, which finds out a registrar that
 * has restarted.
 */
struct sip_registration *sip_registration_new(void *ctx, struct sip_peer *peer,
					      uint32_t interval_ms, sip_registration_fn *done,
					      void *user);

/* Registers now, whatever wait was under way. */
void sip_registration_renew(struct sip_registration *registration);

/* Removes the contact, if it was registered, and frees the registration. */
void sip_registration_withdraw(struct sip_registration *registration);
