/* A peer, and whether it answers OPTIONS. */
#include "sip/internal.h"

/* Long enough for four tries over UDP, and short enough to retry a dead peer every 5 s. */
#define PROBE_TIMEOUT_MS 3800
#define PROBE_RETRY_MS 1000
/* How long a retired peer may keep its successor waiting. */
#define HAND_OVER_MS 1500
#define RETIREMENT_POLL_MS 10

static void tell_up(void *data)
{
	struct sip_peer *peer = data;
	char reason[3 * SIP_URI_SIZE];

	snprintf(reason, sizeof(reason), "heard from %s", sip_peer_next_hop(peer));
	peer->health(peer->user, true, reason);
}

/*
 * The owner is told from a timer, since it might free the very request whose response is being
 * read.
 */
void sip_peer_seen(struct sip_peer *peer)
{
	unsigned int turn = sip_route_turn(peer->route);

	peer->seen_since_probe = true;
	peer->tls.wants_certificate = false;
	if ((peer->state == PEER_UP && peer->seen_turn == turn) || !peer->health)
		return;
	peer->seen_turn = turn;
	peer->state = PEER_UP;
	clock_timer_start(&peer->news_timer, 0);
}

/* RFC 3263 4.3 */
bool sip_peer_fail_over(struct sip_peer *peer, struct sip_attempts *attempts,
			const struct sip_message *response)
{
	if ((!response->local && response->status != 503) ||
	    ++attempts->failed_hops >= sip_route_choices(peer->route))
		return false;
	sip_route_fail(peer->route, attempts->turn);
	sip_digest_clear(&attempts->digest);
	return true;
}

bool sip_peer_sign_in_again(struct sip_peer *peer, struct sip_attempts *attempts,
			    const struct sip_message *response)
{
	bool moved = attempts->failed_hops > 0;

	/*
	 * The MCPTT server gives a reason for its refusals and never challenges, so a bare 403 is
	 * the registrar's.
	 */
	if (response->status != 403 || *response->warnings || response->content.info ||
	    (!moved && !attempts->digest.challenges))
		return false;
	if (attempts->awaits_sign_in || !peer->registration_lost ||
	    (!peer->signing_in && !peer->registration_lost(peer->registration_lost_user, moved)))
		return false;
	peer->signing_in = attempts->awaits_sign_in = true;
	sip_digest_clear(&attempts->digest);
	return true;
}

void sip_peer_on_registration_lost(struct sip_peer *peer,
				   sip_registration_lost_fn *registration_lost, void *user)
{
	peer->registration_lost = registration_lost;
	peer->registration_lost_user = user;
}

void sip_peer_on_late_member(struct sip_peer *peer, sip_late_fn *late, void *user)
{
	peer->late_member = late;
	peer->late_member_user = user;
}

void sip_peer_on_late_answer(struct sip_peer *peer, sip_late_fn *late, void *user)
{
	peer->late = late;
	peer->late_user = user;
}

void sip_peer_resume(struct sip_peer *peer)
{
	peer->signing_in = false;
}

static void on_probe_done(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_peer *peer = user;
	uint32_t interval_ms = peer->config.options_interval_ms;

	(void)sip;
	peer->probe = NULL;
	clock_timer_start(&peer->probe_timer, peer->seen_since_probe
						      ? interval_ms
						      : OSMO_MIN(interval_ms, PROBE_RETRY_MS));
	if (response->local && sip_route_transport(peer->route) != SIP_UDP)
		sip_tcp_reset_stalled(peer->route, peer->stack->family);
	if (peer->seen_since_probe || peer->state == PEER_DOWN)
		return;
	peer->state = PEER_DOWN;
	peer->health(peer->user, false,
		     talloc_asprintf(response, "OPTIONS: %s%s%s", response->summary,
				     response->local ? "" : " from ",
				     response->local ? "" : sip_peer_next_hop(peer)));
}

static void on_probe_due(void *data)
{
	struct sip_peer *peer = data;
	struct sip_outbound request = { .method = "OPTIONS",
					.headers = "Accept: application/sdp\r\n" };

	peer->seen_since_probe = false;
	peer->probe =
		sip_query_send(peer, peer, NULL, &request,
			       OSMO_MIN(PROBE_TIMEOUT_MS, 2 * peer->config.options_interval_ms),
			       on_probe_done, peer);
}

static void stop_probing(struct sip_peer *peer)
{
	TALLOC_FREE(peer->probe);
	osmo_timer_del(&peer->probe_timer);
}

static void start_probing(struct sip_peer *peer)
{
	stop_probing(peer);
	if (peer->config.options_interval_ms != CLOCK_NEVER)
		clock_timer_start(&peer->probe_timer, 0);
}

static void take_route(struct sip_peer *peer, const char *next_hop)
{
	talloc_free(peer->route);
	peer->route = sip_route_new(peer, next_hop, peer->stack->family);
	peer->tls.route = peer->route;
	peer->config.next_hop = talloc_strdup(peer->route, next_hop);
	peer->state = PEER_UNKNOWN;
}

bool sip_peer_configure(struct sip_peer *peer, const struct sip_peer_config *config)
{
	bool moved = strcmp(config->next_hop, peer->config.next_hop) != 0;
	bool same_pace = config->options_interval_ms == peer->config.options_interval_ms;

	peer->config.options_interval_ms = config->options_interval_ms;
	peer->config.session_expires_ms = config->session_expires_ms;
	if (moved)
		take_route(peer, config->next_hop);
	if (moved || !same_pace)
		start_probing(peer);
	return moved;
}

/* Says whether a peer with the same URI replaces this one, or is being replaced by it. */
static bool has_counterpart(const struct sip_peer *peer)
{
	const struct sip_peer *other;

	llist_for_each_entry(other, &peer->stack->peers, in_stack) {
		if (!other->retired_ms != !peer->retired_ms &&
		    !strcmp(other->config.uri, peer->config.uri))
			return true;
	}
	return false;
}

bool sip_peer_awaits_predecessor(const struct sip_peer *peer)
{
	return peer->is_new && has_counterpart(peer);
}

static void on_retirement_due(void *data)
{
	struct sip_peer *peer = data;

	if (peer->unfinished && clock_now_ms() - peer->retired_ms <
					(has_counterpart(peer) ? HAND_OVER_MS : SIP_TRANSACTION_MS))
		clock_timer_start(&peer->retirement, RETIREMENT_POLL_MS);
	else
		talloc_free(peer);
}

void sip_peer_retire(struct sip_peer *peer)
{
	struct sip_peer *other;

	/* Only a peer that is made after this one retires needs to wait for it. */
	llist_for_each_entry(other, &peer->stack->peers, in_stack)
		other->is_new = false;
	stop_probing(peer);
	osmo_timer_del(&peer->news_timer);
	peer->health = NULL;
	peer->late = NULL;
	peer->retired_ms = clock_now_ms();
	clock_timer_start(&peer->retirement, 0);
}

static int peer_destroy(struct sip_peer *peer)
{
	osmo_timer_del(&peer->retirement);
	llist_del(&peer->in_stack);
	llist_del(&peer->tls.in_list);
	osmo_timer_del(&peer->probe_timer);
	osmo_timer_del(&peer->news_timer);
	return 0;
}

struct sip_peer *sip_peer_new(struct sip_stack *stack, const struct sip_peer_config *config,
			      sip_health_fn *health, void *user)
{
	struct sip_peer *peer = talloc(stack, struct sip_peer);
	struct sip_uri identity;

	OSMO_ASSERT(peer);
	*peer = (struct sip_peer){
		.stack = stack, .config = *config, .health = health, .user = user, .is_new = true
	};
	peer->config.uri = talloc_strdup(peer, config->uri);
	peer->config.identity = talloc_strdup(peer, config->identity);
	peer->config.auth_user = talloc_strdup(peer, config->auth_user);
	take_route(peer, config->next_hop);
	sip_uri_parse(&identity, config->identity ? config->identity : stack->identity, NULL);
	peer->contact_user = talloc_strdup(peer, *identity.user ? identity.user : "iwf");
	llist_add_tail(&peer->in_stack, &stack->peers);
	peer->tls.ctx = peer;
	llist_add_tail(&peer->tls.in_list, &stack->tls_targets);
	osmo_timer_setup(&peer->news_timer, tell_up, peer);
	osmo_timer_setup(&peer->probe_timer, on_probe_due, peer);
	osmo_timer_setup(&peer->retirement, on_retirement_due, peer);
	start_probing(peer);
	talloc_set_destructor(peer, peer_destroy);
	return peer;
}

void sip_peer_set_password(struct sip_peer *peer, const char *password)
{
	talloc_free(peer->password);
	peer->password = talloc_strdup(peer, password);
}

bool sip_peer_is_at(const struct sip_peer *peer, const struct osmo_sockaddr *host)
{
	return sip_route_has(peer->route, host);
}

const struct osmo_sockaddr *sip_peer_address(const struct sip_peer *peer, unsigned int index)
{
	return sip_route_address(peer->route, index);
}

bool sip_peer_is_secure(const struct sip_peer *peer)
{
	return sip_route_is_secure(peer->route);
}

const char *sip_peer_next_hop(const struct sip_peer *peer)
{
	return sip_route_name(peer->route);
}

const char *sip_peer_our_host_port(const struct sip_peer *peer)
{
	return sip_route_transport(peer->route) == SIP_TLS ? peer->stack->tls_host_port
							   : peer->stack->host_port;
}
