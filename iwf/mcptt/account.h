/*
 * Keeps the gateway signed in to a system as one MCPTT user: registered, and authorised for the
 * service (TS 24.379 7.2). Free it with talloc, before its peer.
 */
#pragma once

#include <uv.h>

#include "iwf/config/config.h"

/* Comes each time that the service has accepted us afresh, and so may know nothing else of us. */
typedef void account_signed_in_fn(void *user);

struct account;

struct account *account_new(void *ctx, uv_loop_t *loop, const struct system_config *settings,
			    struct sip_peer *peer, account_signed_in_fn *signed_in, void *user);

/* The system may have forgotten us. */
void account_renew(struct account *account);

bool account_is_signed_in(const struct account *account);
/* "signing-in", "signed-in" or "failed", and for the last why. */
const char *account_state(const struct account *account, const char **why);

/* Tells the service and the registrar, and frees it. */
void account_sign_off(struct account *account);
