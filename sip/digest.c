/* Answers to digest challenges (RFC 3261 22.2 and 22.3), for one request and its repeats. */
#include <sofia-sip/auth_client.h>
#include <sofia-sip/msg_header.h>

#include "sip/internal.h"

#define MAX_CHALLENGES 4
#define MAX_CREDENTIALS 4096

/* Of several challenges (RFC 8760), the one that sofia-sip can answer. */
static const msg_auth_t *choose(const msg_auth_t *challenge)
{
	for (; challenge; challenge = challenge->au_next) {
		const char *algorithm = msg_params_find(challenge->au_params, "algorithm");

		if (!strcasecmp(challenge->au_scheme, "Digest") &&
		    (!algorithm || !strncasecmp(algorithm + (*algorithm == '"'), "MD5", 3)))
			return challenge;
	}
	return NULL;
}

static bool is_stale(const msg_auth_t *challenge)
{
	const char *stale = msg_params_find(challenge->au_params, "stale");

	return stale && strcasestr(stale, "true");
}

/* sip_header_as_string() leaves too little room, and loses the last parameter of a long field. */
static char *format_header(void *ctx, const msg_header_t *header)
{
	char value[MAX_CREDENTIALS];
	issize_t length = msg_header_field_e(value, sizeof(value), header, 0);

	if (length < 0 || (size_t)length + 2 >= sizeof(value))
		return NULL;
	return talloc_asprintf(ctx, "%s: %s\r\n", header->sh_class->hc_name, value);
}

static char *credentials(void *ctx, const struct sip_peer *peer, const msg_auth_t *challenge,
			 msg_hclass_t *kind, const sip_t *request)
{
	su_home_t *home = su_home_new(sizeof(*home));
	msg_auth_t alone = *challenge;
	auth_client_t *client = NULL;
	msg_header_t *header = NULL;
	char *text = NULL;

	alone.au_next = NULL;
	if (auc_challenge(&client, home, &alone, kind) > 0 &&
	    auc_all_credentials(&client, NULL, NULL, peer->config.auth_user, peer->password) > 0 &&
	    auc_authorization_headers(&client, home, request->sip_request->rq_method_name,
				      request->sip_request->rq_url, request->sip_payload,
				      &header) > 0 &&
	    header)
		text = format_header(ctx, header);
	su_home_unref(home);
	return text;
}

bool sip_digest_answer(struct sip_digest *digest, void *ctx, const struct sip_peer *peer,
		       nta_outgoing_t *transaction, const sip_t *response)
{
	int status = response ? response->sip_status->st_status : 0;
	char **answer = status == 407 ? &digest->for_proxy : &digest->for_server;
	const msg_auth_t *challenge;
	msg_t *request;

	if ((status != 401 && status != 407) || !peer->password)
		return false;
	challenge = choose(status == 407 ? response->sip_proxy_authenticate
					 : response->sip_www_authenticate);
	/* A server's challenge may follow a proxy's, and uses up the nonce of that. */
	if (!challenge || digest->challenges == MAX_CHALLENGES ||
	    (digest->last_status == status && !is_stale(challenge)))
		return false;
	digest->challenges++;
	digest->last_status = status;
	request = nta_outgoing_getrequest(transaction);
	talloc_free(*answer);
	*answer =
		credentials(ctx, peer, challenge,
			    status == 407 ? sip_proxy_authorization_class : sip_authorization_class,
			    sip_object(request));
	msg_destroy(request);
	return *answer;
}

void sip_digest_clear(struct sip_digest *digest)
{
	talloc_free(digest->for_proxy);
	talloc_free(digest->for_server);
	*digest = (struct sip_digest){ 0 };
}
