/*
 * Keeps the gateway signed in to a system as one MCPTT user: registered, and authorised for the
 * service (TS 24.379 7.2). Free it with talloc, before its peer.
 */
#pragma once

#include <uv.h>

#include "iwf/config/config.h"

/*
 * Reports each new sign-in, after which the service may have forgotten our affiliations and calls.
 */
typedef void account_signed_in_fn(void *user);

struct account;

/* Starts to sign in, and watches the password and token files for changes. */
struct account *account_new(void *ctx, uv_loop_t *loop, const struct system_config *settings,
			    struct sip_peer *peer, account_signed_in_fn *signed_in, void *user);

/* Registers and authorises again now, because the system may have forgotten us. */
void account_renew(struct account *account);

/* Says whether the gateway is both registered and authorised. */
bool account_is_signed_in(const struct account *account);
/* Returns "signing-in", "signed-in" or "failed". *why is the cause of a failure, and else NULL. */
const char *account_state(const struct account *account, const char **why);

/* Signs off from the service and the registrar, and frees the account. */
void account_sign_off(struct account *account);
