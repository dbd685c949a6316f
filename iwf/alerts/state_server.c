#include "iwf/alerts/state_server.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sip/mcptt/body/id.h"
#include "sip/notifier.h"
#include "state/clock.h"

/* A [state-peer] section, while the gateway runs. */
struct peer {
	struct state_server *server;
	const struct state_peer_config *config;
	struct sip_peer *sip;
	struct llist_head subscribers; /* the oldest first */
};

/* One of a peer's subscriptions. */
struct subscriber {
	struct llist_head in_peer;
	struct peer *peer;
	struct sip_notifier *notifier;
	struct alerts_page page; /* the changes that it has not been sent */
};

struct state_server {
	const struct config *config;
	struct alerts *alerts;
	struct store *store;
	struct sip_port *port;
	struct peer **peers; /* in the order of their sections */
};

/* Fills the next NOTIFY, and says whether another must follow it. */
static bool on_describe(void *user, void *ctx, struct sip_content *content)
{
	struct subscriber *subscriber = user;

	content->state = alerts_collect(ctx, subscriber->peer->server->alerts, &subscriber->page);
	return content->state->more;
}

static void on_subscription_ended(void *user)
{
	struct subscriber *subscriber = user;

	llist_del(&subscriber->in_peer);
	talloc_free(subscriber);
}

static void on_record_changed(void *user)
{
	struct state_server *server = user;
	struct subscriber *subscriber;

	for (unsigned int i = 0; i < server->config->state_peer_count; i++) {
		llist_for_each_entry(subscriber, &server->peers[i]->subscribers, in_peer)
			sip_notifier_changed(subscriber->notifier);
	}
}

static void refuse_right(struct sip_reply *reply, const char *why)
{
	*reply = (struct sip_reply){ .status = 403, .why = why };
}

static void take_subscribe(struct peer *peer, struct sip_inbound *inbound, struct sip_reply *reply)
{
	static const struct sip_notifier_events events = { on_describe, on_subscription_ended };
	struct subscriber *subscriber;

	if (!(peer->config->rights & STATE_MAY_READ)) {
		refuse_right(reply, "the peer has no right to read the priority state");
		return;
	}
	subscriber = talloc_zero(peer->server, struct subscriber);
	OSMO_ASSERT(subscriber);
	subscriber->peer = peer;
	subscriber->page.until = UINT64_MAX;
	llist_add_tail(&subscriber->in_peer, &peer->subscribers);
	subscriber->notifier = sip_notifier_adopt(subscriber, peer->sip, inbound,
						  PRIORITY_STATE_EVENT, &events, subscriber);
	if (!subscriber->notifier)
		on_subscription_ended(subscriber);
	/* The oldest gives way, since a peer that restarts leaves its old subscriptions behind. */
	else if (llist_count(&peer->subscribers) > STATE_SERVER_MAX_SUBSCRIPTIONS)
		on_subscription_ended(
			llist_first_entry(&peer->subscribers, struct subscriber, in_peer));
}

static void on_publication_stored(void *user, const char *trouble)
{
	/* A 500 makes the peer try again, so the alert is kept there until our disk has it. */
	sip_deferred_reply(
		user,
		trouble ? &(struct sip_reply){ .status = 500, .why = "the record cannot be stored" }
			: &(struct sip_reply){ .status = 200 });
}

static void take_publish(struct peer *peer, struct sip_inbound *inbound,
			 const struct priority_state *state, struct sip_reply *reply)
{
	struct state_server *server = peer->server;
	struct sip_deferred *deferred;
	const char *cause;

	if (!state) {
		*reply = (struct sip_reply){ .status = 400,
					     .why = "there is no " PRIORITY_STATE_TYPE " body" };
		return;
	}
	for (unsigned int i = 0; i < state->count; i++) {
		if (!(peer->config->rights &
		      (state->alerts[i]->cancelled ? STATE_MAY_CANCEL : STATE_MAY_SET))) {
			refuse_right(reply, state->alerts[i]->cancelled
						    ? "the peer has no right to cancel an alert"
						    : "the peer has no right to set an alert");
			return;
		}
	}
	cause = talloc_asprintf(state, "PUBLISH from state peer '%s'", peer->config->section.name);
	for (unsigned int i = 0; i < state->count; i++) {
		if (alerts_merge(server->alerts, state->alerts[i], cause)) {
			*reply = (struct sip_reply){ .status = 500, .why = "the record is full" };
			return;
		}
	}
	deferred = sip_inbound_defer(server, inbound);
	store_sync(server->store, deferred, on_publication_stored, deferred);
}

/*
 * Returns the peer at this IP address, or NULL. Among several, the one with the identity wins, and
 * then the one with the port. An identity of NULL fits any.
 */
static struct peer *find_peer(struct state_server *server, const struct osmo_sockaddr *source,
			      const char *identity)
{
	struct peer *best = NULL;
	int best_rank = 0;

	for (unsigned int i = 0; i < server->config->state_peer_count; i++) {
		struct peer *peer = server->peers[i];
		const struct state_peer_config *config = peer->config;
		int rank = 1 + 2 * (config->identity != NULL) +
			   (address_port(source) == address_port(&config->address));

		if (address_same_host(source, &config->address) && rank > best_rank &&
		    (!identity || !config->identity ||
		     mcptt_id_equal(identity, config->identity))) {
			best = peer;
			best_rank = rank;
		}
	}
	return best;
}

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	return find_peer(user, source, NULL);
}

static void on_request(void *user, struct sip_inbound *inbound, const struct sip_message *request,
		       struct sip_reply *reply)
{
	struct peer *peer = find_peer(user, &request->source, request->identity);

	if (!peer)
		refuse_right(reply, "no [state-peer] has this address and identity");
	else if (strcasecmp(request->event, PRIORITY_STATE_EVENT) != 0)
		*reply = (struct sip_reply){ .status = 489,
					     .why = "the event is not " PRIORITY_STATE_EVENT };
	else if (sip_reply_is_refusal(reply))
		return;
	else if (!strcmp(request->method, "SUBSCRIBE"))
		take_subscribe(peer, inbound, reply);
	else
		take_publish(peer, inbound, request->content.state, reply);
}

static int server_destroy(struct state_server *server)
{
	alerts_watch(server->alerts, NULL, NULL);
	return 0;
}

static struct peer *peer_new(struct state_server *server, const struct state_peer_config *config)
{
	struct sip_peer_config sip = { .uri = config->next_hop,
				       .next_hop = config->next_hop,
				       .options_interval_ms = CLOCK_NEVER };
	struct peer *peer = talloc(server, struct peer);

	OSMO_ASSERT(peer);
	*peer = (struct peer){ server, config,
			       sip_peer_new(sip_port_stack(server->port), &sip, NULL, NULL),
			       LLIST_HEAD_INIT(peer->subscribers) };
	return peer;
}

/* Makes the list of peers anew. It keeps those of the old list, which has `count` places. */
static void list_peers(struct state_server *server, unsigned int count)
{
	const struct config *config = server->config;
	struct peer **old = server->peers;

	server->peers = talloc_zero_array(server, struct peer *, config->state_peer_count);
	OSMO_ASSERT(server->peers);
	for (unsigned int i = 0; i < count; i++) {
		if (old[i])
			server->peers[old[i]->config->section.index] = old[i];
	}
	talloc_free(old);
	for (unsigned int i = 0; i < config->state_peer_count; i++) {
		if (!server->peers[i])
			server->peers[i] = peer_new(server, config->state_peers[i]);
	}
}

void state_server_let_go(struct state_server *server, const struct config_change *change)
{
	for (unsigned int i = 0; i < server->config->state_peer_count; i++) {
		struct peer *peer = server->peers[i];
		struct subscriber *subscriber, *next;

		if (change_section(change, SECTION_STATE_PEER, &peer->config->section))
			continue;
		llist_for_each_entry_safe(subscriber, next, &peer->subscribers, in_peer)
			sip_notifier_end(subscriber->notifier);
		sip_peer_retire(peer->sip);
		TALLOC_FREE(server->peers[i]);
	}
}

void state_server_follow(struct state_server *server, const struct config_change *change)
{
	list_peers(server, change->before.state_peer_count);
}

struct state_server *state_server_open(void *ctx, const struct config *config,
				       struct sip_port *port, struct alerts *alerts,
				       struct store *store)
{
	static const char *const methods[] = { "PUBLISH", "SUBSCRIBE", NULL };
	struct state_server *server = talloc(ctx, struct state_server);

	OSMO_ASSERT(server);
	*server = (struct state_server){ config, alerts, store, port, NULL };
	list_peers(server, 0);
	sip_port_serve(port, server,
		       &(struct sip_service){ .methods = methods,
					      .is_peer = on_is_peer,
					      .request = on_request,
					      .user = server });
	alerts_watch(alerts, on_record_changed, server);
	talloc_set_destructor(server, server_destroy);
	return server;
}

json_t *state_server_status(const struct state_server *server)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < server->config->state_peer_count; i++)
		count += llist_count(&server->peers[i]->subscribers);
	return json_pack("{ss si}", "server", "embedded", "subscriptions", count);
}
