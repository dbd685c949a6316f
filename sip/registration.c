#include "sip/registration.h"

#include <stdlib.h>

#include "sip/internal.h"
#include "sip/mcptt/body/id.h"
#include "sip/retry.h"

#define EXPIRES_S 600
#define MAX_EXPIRES_S 604800
#define REGISTER_TIMEOUT_MS 4000
#define MAX_SERVICE_ROUTES 8

struct sip_registration {
	struct sip_peer *peer;
	uint32_t interval_ms;
	sip_registration_fn *done;
	void *user;
	nta_leg_t *leg; /* for one Call-ID and rising CSeq numbers */
	const char *registrar;
	unsigned long expires_s;
	bool registered;
	struct sip_query *query;
	struct osmo_timer_list timer;
	struct retry retry;
};

/* RFC 3608 6.1 */
static void take_service_route(struct sip_peer *peer, const sip_t *sip)
{
	su_home_t *home = su_home_new(sizeof(*home));
	unsigned int count = 0;

	talloc_free(peer->service_route);
	peer->service_route = talloc_strdup(peer, "");
	for (const sip_route_t *route = sip->sip_service_route;
	     route && count++ < MAX_SERVICE_ROUTES; route = route->r_next)
		peer->service_route = talloc_asprintf_append(peer->service_route, "Route: <%s>\r\n",
							     url_as_string(home, route->r_url));
	su_home_unref(home);
}

/* The response lists every device of the user. */
static unsigned long granted_s(const struct sip_registration *registration, const sip_t *sip)
{
	const struct sip_peer *peer = registration->peer;

	for (const sip_contact_t *contact = sip->sip_contact; contact; contact = contact->m_next) {
		const url_t *url = contact->m_url;
		char host_port[SIP_URI_SIZE];

		snprintf(host_port, sizeof(host_port), "%s:%s", url->url_host ? url->url_host : "",
			 url_port(url));
		if (contact->m_expires && !strcmp(host_port, sip_peer_our_host_port(peer)))
			return strtoul(contact->m_expires, NULL, 10);
	}
	return sip->sip_expires ? sip->sip_expires->ex_delta : registration->expires_s;
}

static const char *explain(const struct sip_registration *registration,
			   const struct sip_message *response)
{
	const struct sip_peer *peer = registration->peer;
	bool challenged = response->status == 401 || response->status == 407;

	if (response->after_challenge && (challenged || response->status == 403))
		return talloc_asprintf(
			response,
			"wrong password for '%s' (REGISTER: %s); check password-file and auth-user",
			peer->config.auth_user, response->summary);
	if (challenged)
		return talloc_asprintf(
			response, "REGISTER: %s; %s", response->summary,
			peer->password ? "the registrar offers no MD5 digest"
				       : "the registrar wants a password: set password-file");
	return talloc_asprintf(response, "REGISTER: %s", response->summary);
}

static void on_response(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_registration *registration = user;
	unsigned long least_s = sip && sip->sip_min_expires ? sip->sip_min_expires->me_delta : 0;

	registration->query = NULL;
	if (response->status == 423 && least_s > registration->expires_s &&
	    least_s <= MAX_EXPIRES_S) {
		registration->expires_s = least_s;
		clock_timer_start(&registration->timer, 0);
		return;
	}
	registration->registered = sip && sip_is_success(response->status);
	if (registration->registered) {
		int64_t half_ms =
			(int64_t)OSMO_MIN(granted_s(registration, sip), MAX_EXPIRES_S) * 500;

		take_service_route(registration->peer, sip);
		registration->retry = (struct retry){ 0 };
		clock_timer_start(&registration->timer,
				  OSMO_MIN(OSMO_MAX(half_ms, 500), registration->interval_ms));
		registration->done(registration->user, NULL);
		return;
	}
	clock_timer_start(
		&registration->timer,
		retry_routine_wait_ms(&registration->retry, sip_message_outcome(response)));
	registration->done(registration->user, explain(registration, response));
}

static struct sip_query *send_register(struct sip_registration *registration, void *ctx,
				       unsigned long expires_s, sip_query_fn *done)
{
	struct sip_peer *peer = registration->peer;
	char *contact = sip_contact_header(NULL, peer, NULL), instance[SIP_URI_SIZE];
	struct sip_outbound request = { .method = "REGISTER", .uri = registration->registrar };
	struct sip_query *query;

	/* By its instance (RFC 5626 4.1) a registrar replaces the contact of an earlier run. */
	mcptt_id_client_uuid(instance, peer->config.identity);
	request.headers = talloc_asprintf(
		contact, "%.*s;+sip.instance=\"<%s>\"\r\nExpires: %lu\r\nSupported: path\r\n",
		(int)strcspn(contact, "\r"), contact, instance, expires_s);
	query = sip_query_send(ctx, peer, registration->leg, &request, REGISTER_TIMEOUT_MS, done,
			       registration);
	talloc_free(contact);
	return query;
}

static void on_due(void *data)
{
	struct sip_registration *registration = data;

	talloc_free(registration->query);
	registration->query =
		send_register(registration, registration, registration->expires_s, on_response);
}

void sip_registration_renew(struct sip_registration *registration)
{
	registration->retry = (struct retry){ 0 };
	clock_timer_start(&registration->timer, 0);
}

void sip_registration_withdraw(struct sip_registration *registration)
{
	if (registration->registered)
		send_register(registration, registration->peer, 0, NULL);
	talloc_free(registration);
}

static int registration_destroy(struct sip_registration *registration)
{
	osmo_timer_del(&registration->timer);
	nta_leg_destroy(registration->leg);
	return 0;
}

struct sip_registration *sip_registration_new(void *ctx, struct sip_peer *peer,
					      uint32_t interval_ms, sip_registration_fn *done,
					      void *user)
{
	struct sip_registration *registration = talloc(ctx, struct sip_registration);
	struct sip_uri identity;

	OSMO_ASSERT(registration);
	sip_uri_parse(&identity, peer->config.identity, NULL);
	*registration = (struct sip_registration){
		.peer = peer,
		.interval_ms = interval_ms,
		.done = done,
		.user = user,
		.leg = sip_dialog_open(peer, peer->config.identity, NULL),
		.registrar = talloc_asprintf(registration, "sip:%s", identity.host),
		.expires_s = EXPIRES_S,
	};
	osmo_timer_setup(&registration->timer, on_due, registration);
	talloc_set_destructor(registration, registration_destroy);
	sip_registration_renew(registration);
	return registration;
}
