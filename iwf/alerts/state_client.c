#include "iwf/alerts/state_client.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/alerts/publisher.h"
#include "sip/subscription.h"
#include "state/clock.h"

/* How often the subscription is refreshed, which finds a server that has died or forgotten us. */
#define REFRESH_MS 3000
/* How long a SUBSCRIBE may go unanswered. */
#define ANSWER_MS 4000
/* The waits before subscribing again: after a failure, and after a refusal. */
#define RETRY_MS 1000
#define REFUSED_RETRY_MS 10000

enum server_state {
	SERVER_UNKNOWN,	  /* the first subscription is under way */
	SERVER_DOWN,	  /* there is no subscription */
	SERVER_COMPARING, /* the NOTIFYs that hold its whole record are still coming */
	SERVER_IN_STEP,
};

struct state_client {
	const struct config *config;
	struct alerts *alerts;
	struct osmo_sockaddr address;
	struct sip_peer *peer;
	enum server_state state;
	struct sip_subscription *subscription;
	struct osmo_timer_list subscribe_timer;
	struct alerts_publisher *publisher;
};

static bool is_subscribed(const struct state_client *client)
{
	return client->state == SERVER_COMPARING || client->state == SERVER_IN_STEP;
}

/* Notes that a subscription has begun or ended, and logs that if it is news. */
static void set_state(struct state_client *client, enum server_state state, const char *reason)
{
	bool up = state != SERVER_DOWN;

	if (client->state != state)
		log_event(up ? LEVEL_INFO : LEVEL_ERROR,
			  up ? "state-server.up" : "state-server.down",
			  LOG_TEXT("server", client->config->state_server),
			  LOG_TEXT("reason", reason));
	client->state = state;
}

static void on_record_changed(void *user)
{
	alerts_publisher_changed(((struct state_client *)user)->publisher);
}

static void on_notified(void *user, const struct sip_content *content)
{
	struct state_client *client = user;

	/* The server may have lost its record, so it is told everything that happened here. */
	if (!is_subscribed(client)) {
		alerts_begin_comparison(client->alerts);
		alerts_publisher_start_over(client->publisher);
		set_state(client, SERVER_COMPARING, "subscribed");
	}
	for (unsigned int i = 0; content->state && i < content->state->count; i++)
		alerts_merge(client->alerts, content->state->alerts[i],
			     "NOTIFY from the priority state server");
	if (client->state == SERVER_COMPARING && content->state && !content->state->more) {
		client->state = SERVER_IN_STEP;
		alerts_end_comparison(client->alerts);
	}
}

static void on_subscription_ended(void *user, bool refused, const char *reason)
{
	struct state_client *client = user;
	uint32_t wait_ms = is_subscribed(client) ? 0 : RETRY_MS;

	set_state(client, SERVER_DOWN, reason);
	clock_timer_start(&client->subscribe_timer, refused ? REFUSED_RETRY_MS : wait_ms);
	TALLOC_FREE(client->subscription);
}

static void subscribe(void *data)
{
	static const struct sip_subscription_events events = { .notified = on_notified,
							       .ended = on_subscription_ended };
	static const struct sip_subscription_request request = { .event = PRIORITY_STATE_EVENT,
								 .accept = PRIORITY_STATE_TYPE,
								 .refresh_ms = REFRESH_MS,
								 .answer_ms = ANSWER_MS };
	struct state_client *client = data;

	client->subscription = sip_subscribe(client, client->peer, &request, &events, client);
}

static bool on_is_peer(void *user, const struct osmo_sockaddr *source)
{
	return address_same_host(source, &((struct state_client *)user)->address);
}

static int client_destroy(struct state_client *client)
{
	alerts_watch(client->alerts, NULL, NULL);
	talloc_free(client->publisher);
	if (is_subscribed(client))
		sip_unsubscribe(client->subscription);
	osmo_timer_del(&client->subscribe_timer);
	return 0;
}

struct state_client *state_client_open(void *ctx, const struct config *config,
				       struct sip_port *port, struct alerts *alerts)
{
	static const char *const no_methods[] = { NULL };
	struct state_client *client = talloc(ctx, struct state_client);
	struct sip_peer_config peer = { .uri = config->state_server,
					.next_hop = config->state_server,
					.options_interval_ms = CLOCK_NEVER };
	struct sip_uri hop;

	OSMO_ASSERT(client);
	sip_uri_parse_hop(&hop, config->state_server, NULL);
	*client = (struct state_client){ config, alerts, hop.hop,
					 sip_peer_new(sip_port_stack(port), &peer, NULL, NULL),
					 .state = SERVER_UNKNOWN };
	osmo_timer_setup(&client->subscribe_timer, subscribe, client);
	client->publisher = alerts_publisher_new(client, config, alerts, client->peer);
	sip_port_serve(port, client,
		       &(struct sip_service){ .methods = no_methods,
					      .is_peer = on_is_peer,
					      .request = NULL,
					      .user = client });
	alerts_watch(alerts, on_record_changed, client);
	talloc_set_destructor(client, client_destroy);
	subscribe(client);
	return client;
}

json_t *state_client_status(const struct state_client *client)
{
	static const char *const names[] = { [SERVER_UNKNOWN] = "unknown",
					     [SERVER_DOWN] = "down",
					     [SERVER_COMPARING] = "up",
					     [SERVER_IN_STEP] = "up" };
	json_t *status = json_pack("{ss ss}", "server", client->config->state_server, "state",
				   names[client->state]);

	alerts_publisher_status(client->publisher, status);
	return status;
}
