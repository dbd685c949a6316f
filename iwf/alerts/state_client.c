#include "iwf/alerts/state_client.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/alerts/publisher.h"
#include "sip/subscription.h"
#include "state/clock.h"

/* A refresh this often finds a server that has died, or restarted and forgotten us. */
#define REFRESH_MS 3000
#define ANSWER_MS 4000
#define RETRY_MS 1000
#define REFUSED_RETRY_MS 10000

struct state_client {
	const struct config *config;
	struct alerts *alerts;
	struct osmo_sockaddr address;
	struct sip_peer *peer;
	const char *state; /* "unknown", "up" or "down" */
	struct sip_subscription *subscription;
	bool subscribed;
	bool comparing; /* the NOTIFYs that hold the whole record are still coming */
	struct osmo_timer_list subscribe_timer;
	struct alerts_publisher *publisher;
};

static void set_state(struct state_client *client, bool up, const char *reason)
{
	const char *state = up ? "up" : "down";

	if (strcmp(client->state, state) != 0)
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
	if (!client->subscribed) {
		client->subscribed = client->comparing = true;
		alerts_begin_comparison(client->alerts);
		alerts_publisher_start_over(client->publisher);
		set_state(client, true, "subscribed");
	}
	for (unsigned int i = 0; content->state && i < content->state->count; i++)
		alerts_merge(client->alerts, content->state->alerts[i],
			     "NOTIFY from the priority state server");
	if (client->comparing && content->state && !content->state->more) {
		client->comparing = false;
		alerts_end_comparison(client->alerts);
	}
}

static void on_subscription_ended(void *user, bool refused, const char *reason)
{
	struct state_client *client = user;

	set_state(client, false, reason);
	clock_timer_start(&client->subscribe_timer, refused		 ? REFUSED_RETRY_MS
						    : client->subscribed ? 0
									 : RETRY_MS);
	client->subscribed = false;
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
	if (client->subscribed)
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
	sip_uri_parse_hop(&hop, config->state_server);
	*client = (struct state_client){ config, alerts, hop.hop,
					 sip_peer_new(sip_port_stack(port), &peer, NULL, NULL),
					 .state = "unknown" };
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
	json_t *status = json_pack("{ss ss}", "server", client->config->state_server, "state",
				   client->state);

	alerts_publisher_status(client->publisher, status);
	return status;
}
