/* A peer, and whether it answers OPTIONS. */
#include "sip/internal.h"

/* Long enough for four tries over UDP, and short enough to retry a dead peer every 5 s. */
#define PROBE_TIMEOUT_MS 3800
#define PROBE_RETRY_MS 1000

void sip_peer_heard(struct sip_peer *peer)
{
	char reason[SIP_URI_SIZE + 16];

	peer->heard_since_probe = true;
	if (peer->state == PEER_UP || !peer->health)
		return;
	peer->state = PEER_UP;
	snprintf(reason, sizeof(reason), "heard from %s", peer->config.next_hop);
	peer->health(peer->user, true, reason);
}

static void on_probe_done(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_peer *peer = user;
	uint32_t interval_ms = peer->config.options_interval_ms;

	(void)sip;
	clock_timer_start(&peer->probe_timer, peer->heard_since_probe
						      ? interval_ms
						      : OSMO_MIN(interval_ms, PROBE_RETRY_MS));
	if (peer->heard_since_probe || peer->state == PEER_DOWN)
		return;
	peer->state = PEER_DOWN;
	peer->health(peer->user, false,
		     talloc_asprintf(response, "OPTIONS: %s%s%s", response->summary,
				     response->local ? "" : " from ",
				     response->local ? "" : peer->config.next_hop));
}

static void on_probe_due(void *data)
{
	struct sip_peer *peer = data;
	struct sip_outbound request = { .method = "OPTIONS",
					.headers = "Accept: application/sdp\r\n" };

	peer->heard_since_probe = false;
	sip_query_send(peer, peer, NULL, &request,
		       OSMO_MIN(PROBE_TIMEOUT_MS, 2 * peer->config.options_interval_ms),
		       on_probe_done, peer);
}

static int peer_destroy(struct sip_peer *peer)
{
	osmo_timer_del(&peer->probe_timer);
	return 0;
}

struct sip_peer *sip_peer_new(struct sip_stack *stack, const struct sip_peer_config *config,
			      sip_health_fn *health, void *user)
{
	struct sip_peer *peer = talloc(stack, struct sip_peer);
	struct sip_uri hop;

	OSMO_ASSERT(peer && !sip_uri_parse_hop(&hop, config->next_hop));
	*peer = (struct sip_peer){
		.stack = stack, .config = *config, .tcp = hop.tcp, .health = health, .user = user
	};
	peer->config.uri = talloc_strdup(peer, config->uri);
	peer->config.next_hop =
		talloc_asprintf(peer, "sip:%s;transport=%s", osmo_sockaddr_to_str(&hop.hop),
				hop.tcp ? "tcp" : "udp");
	osmo_timer_setup(&peer->probe_timer, on_probe_due, peer);
	if (config->options_interval_ms != CLOCK_NEVER)
		clock_timer_start(&peer->probe_timer, 0);
	talloc_set_destructor(peer, peer_destroy);
	return peer;
}
