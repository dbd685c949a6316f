#include "iwf/mcptt/account.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/config/secret.h"
#include "iwf/mcptt/file_watch.h"
#include "sip/mcptt/body/id.h"
#include "sip/publication.h"
#include "sip/registration.h"
#include "state/clock.h"

/* A failure that stays the same is logged again after this long. */
#define REMIND_MS 60000
/* The least time between two sign-ins that a bare 403 sets off. */
#define RENEWAL_SPACING_MS 5000

struct account {
	const struct system_config *settings;
	struct sip_peer *peer;
	account_signed_in_fn *signed_in;
	void *user;
	char client_id[SIP_URI_SIZE];
	char *password;
	char *token;
	struct sip_registration *registration;
	struct sip_publication *authorisation;
	bool registered;
	bool authorised;
	char *failure;
	int64_t remind_ms;
	int64_t next_renewal_ms;
};

static void fail(struct account *account, const char *why)
{
	sip_peer_resume(account->peer);
	if (account->failure && !strcmp(account->failure, why) &&
	    clock_now_ms() < account->remind_ms)
		return;
	talloc_free(account->failure);
	account->failure = talloc_strdup(account, why);
	account->remind_ms = clock_now_ms() + REMIND_MS;
	log_event(LEVEL_ERROR, "signin.failed", LOG_TEXT("system", account->settings->section.name),
		  LOG_TEXT("user", account->settings->user), LOG_TEXT("reason", why));
}

/*
 * Reads a password or a token, and returns whether it has changed. A file that cannot be read
 * leaves the old one.
 */
static bool read_secret(struct account *account, char **secret, const char *path)
{
	void *scratch = talloc_new(NULL);
	const char *why;
	char *text = secret_read(scratch, path, &why);
	bool changed = text && (!*secret || strcmp(*secret, text) != 0);

	if (changed) {
		talloc_free(*secret);
		*secret = talloc_steal(account, text);
	} else if (!text && !*secret) {
		fail(account, why);
	}
	talloc_free(scratch);
	return changed;
}

static void authorise(struct account *account)
{
	const char *path = account->settings->token_file;

	if (path)
		read_secret(account, &account->token, path);
	if (account->registered && (!path || account->token))
		sip_publication_renew(account->authorisation);
}

static void on_registered(void *user, const char *why)
{
	struct account *account = user;
	bool was_registered = account->registered;

	account->registered = !why;
	account->authorised &= !why;
	if (why)
		fail(account, why);
	else if (!was_registered)
		authorise(account);
}

/*
 * Writes the PUBLISH that authorises us for the service (TS 24.379 7.2.2, or with no token 7.2.3).
 */
static void compose(void *user, void *ctx, bool leaving, struct sip_content *content)
{
	const struct account *account = user;
	struct mcptt_info *info = talloc_zero(ctx, struct mcptt_info);
	struct poc_settings settings = { account->client_id, account->settings->manual_answer };

	OSMO_ASSERT(info);
	info->access_token = leaving ? NULL : account->token;
	if (!info->access_token)
		OSMO_STRLCPY_ARRAY(info->request_uri, account->settings->user);
	OSMO_STRLCPY_ARRAY(info->client_id, account->client_id);
	content->info = info;
	content->settings = talloc_memdup(ctx, &settings, sizeof(settings));
}

static void on_authorised(void *user, const struct sip_message *response)
{
	struct account *account = user;
	bool was_authorised = account->authorised;

	account->authorised = account->registered && sip_is_success(response->status);
	if (response->status == 403 && account->token) {
		fail(account,
		     talloc_asprintf(response,
				     "the token was refused (PUBLISH: %s); put a valid one in %s",
				     response->summary, account->settings->token_file));
	} else if (!sip_is_success(response->status)) {
		fail(account,
		     talloc_asprintf(response, "PUBLISH: %s%s", response->summary,
				     response->status == 403
					     ? "; the service may want a token: set token-file"
					     : ""));
	} else if (account->authorised && !was_authorised) {
		TALLOC_FREE(account->failure);
		sip_peer_resume(account->peer);
		log_event(LEVEL_INFO, "signin.done",
			  LOG_TEXT("system", account->settings->section.name),
			  LOG_TEXT("user", account->settings->user));
		account->signed_in(account->user);
	}
}

static void on_token_changed(void *user)
{
	struct account *account = user;

	if (read_secret(account, &account->token, account->settings->token_file))
		authorise(account);
}

static void on_password_changed(void *user)
{
	struct account *account = user;

	if (!read_secret(account, &account->password, account->settings->password_file))
		return;
	sip_peer_set_password(account->peer, account->password);
	sip_registration_renew(account->registration);
}

void account_renew(struct account *account)
{
	account->registered = account->authorised = false;
	sip_registration_renew(account->registration);
}

static bool on_registration_lost(void *user, bool moved)
{
	struct account *account = user;

	if (!account->authorised)
		return moved && !account->failure;
	if (!moved && clock_now_ms() < account->next_renewal_ms)
		return false;
	account->next_renewal_ms = clock_now_ms() + RENEWAL_SPACING_MS;
	account_renew(account);
	return true;
}

bool account_is_signed_in(const struct account *account)
{
	return account->authorised;
}

const char *account_state(const struct account *account, const char **why)
{
	*why = account->authorised ? NULL : account->failure;
	return account->authorised ? "signed-in" : *why ? "failed" : "signing-in";
}

void account_sign_off(struct account *account)
{
	sip_peer_on_registration_lost(account->peer, NULL, NULL);
	sip_peer_resume(account->peer);
	sip_publication_withdraw(account->authorisation);
	sip_registration_withdraw(account->registration);
	talloc_free(account);
}

struct account *account_new(void *ctx, uv_loop_t *loop, const struct system_config *settings,
			    struct sip_peer *peer, account_signed_in_fn *signed_in, void *user)
{
	static const struct sip_publication_events events = { compose, on_authorised };
	struct account *account = talloc(ctx, struct account);

	OSMO_ASSERT(account);
	*account = (struct account){
		.settings = settings, .peer = peer, .signed_in = signed_in, .user = user
	};
	mcptt_id_client_uuid(account->client_id, settings->user);
	account->registration = sip_registration_new(account, peer, settings->register_interval_ms,
						     on_registered, account);
	account->authorisation =
		sip_publication_new(account, peer, "poc-settings", &events, account);
	sip_peer_on_registration_lost(peer, on_registration_lost, account);
	if (settings->password_file) {
		on_password_changed(account);
		file_watch_new(account, loop, settings->password_file, on_password_changed,
			       account);
	}
	if (settings->token_file)
		file_watch_new(account, loop, settings->token_file, on_token_changed, account);
	return account;
}
