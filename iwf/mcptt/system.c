#include "iwf/mcptt/system.h"

#include <talloc.h>

#include "state/clock.h"

/* The least time between two sign-ins that refusals set off. */
#define RENEWAL_SPACING_MS 5000

/* Renews all that a system which has been away may have forgotten. */
static void recover(void *user)
{
	struct mcptt_system *system = user;

	affiliations_pool_renew(&system->affiliations);
	system->recovered(system->recovered_user);
}

/* Starts over with the system. A client signs in first, and recovers once that is done. */
static void start_afresh(void *user)
{
	struct mcptt_system *system = user;

	if (system->account)
		account_renew(system->account);
	else if (!system->stopping)
		recover(system);
}

static void on_health(void *user, bool up, const char *reason)
{
	struct mcptt_system *system = user;
	bool is_back = up && system->health != MCPTT_SYSTEM_UNKNOWN;

	system->health = up ? MCPTT_SYSTEM_UP : MCPTT_SYSTEM_DOWN;
	log_event(up ? LEVEL_INFO : LEVEL_ERROR, up ? "system.up" : "system.down",
		  LOG_TEXT("system", system->settings->section.name), LOG_TEXT("reason", reason));
	if (is_back)
		start_afresh(system);
}

static void on_forgotten(void *user)
{
	struct mcptt_system *system = user;

	if (clock_now_ms() < system->next_renewal_ms)
		return;
	system->next_renewal_ms = clock_now_ms() + RENEWAL_SPACING_MS;
	start_afresh(system);
}

void mcptt_system_start(struct mcptt_system *system, struct sip_stack *stack)
{
	const struct system_config *settings = system->settings;

	system->health = MCPTT_SYSTEM_UNKNOWN;
	system->peer = sip_peer_new(stack, &settings->peer, on_health, system);
	system->affiliations =
		(struct affiliations_pool){ .ctx = system, .config = system->config };
	if (settings->attach == ATTACH_SERVER) {
		system->affiliations.of_server = affiliation_set_new(system->peer);
		return;
	}
	system->affiliations.of_client = client_affiliation_new(
		system, system->peer,
		&(struct client_affiliation_config){ settings->user, settings->register_interval_ms,
						     on_forgotten, system });
	system->account =
		account_new(system, system->ports->loop, settings, system->peer, recover, system);
}

void mcptt_system_stop(struct mcptt_system *system)
{
	system->stopping = true;
	if (!system->account)
		return;
	client_affiliation_withdraw(system->affiliations.of_client);
	account_sign_off(system->account);
	system->affiliations.of_client = NULL;
	system->account = NULL;
}

void mcptt_system_follow(struct mcptt_system *system)
{
	if (!sip_peer_configure(system->peer, &system->settings->peer))
		return;
	system->health = MCPTT_SYSTEM_UNKNOWN;
	start_afresh(system);
}

bool mcptt_system_is_at(const struct mcptt_system *system, const struct osmo_sockaddr *host)
{
	return address_list_has(&system->settings->accept_from, host) ||
	       sip_peer_is_at(system->peer, host);
}

bool mcptt_system_sent(const struct mcptt_system *system, const struct sip_message *request)
{
	return mcptt_system_is_at(system, &request->source) &&
	       (request->secure || !sip_peer_is_secure(system->peer));
}

bool mcptt_system_awaits_sign_in(const struct mcptt_system *system)
{
	return system->account && !account_is_signed_in(system->account);
}

void mcptt_system_refused(struct mcptt_system *system, const struct sip_message *response)
{
	if (system->account && sip_message_has_warning(response, WARNING_USER_UNKNOWN))
		on_forgotten(system);
}

bool mcptt_system_was_away(struct mcptt_system *system, const struct sip_message *response)
{
	if (sip_is_success(response->status))
		return false;
	mcptt_system_refused(system, response);
	/* A proxy answers with these for a server that it cannot reach. */
	return response->local || response->status == 408 || response->status == 503 ||
	       mcptt_system_awaits_sign_in(system);
}

json_t *mcptt_system_status(const struct mcptt_system *system)
{
	static const char *const health_names[] = { [MCPTT_SYSTEM_UNKNOWN] = "unknown",
						    [MCPTT_SYSTEM_UP] = "up",
						    [MCPTT_SYSTEM_DOWN] = "down" };
	const char *why = NULL;
	const char *sign_in = system->account ? account_state(system->account, &why) : NULL;
	char reason[512];

	log_clean_text(reason, sizeof(reason), why ? why : "");
	return json_pack("{ss ss ss ss ss* ss*}", "system", system->settings->section.name, "state",
			 health_names[system->health], "next_hop", sip_peer_next_hop(system->peer),
			 "attach", system->account ? "client" : "server", "sign_in", sign_in,
			 "reason", why ? reason : NULL);
}
