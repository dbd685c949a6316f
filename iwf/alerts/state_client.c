#include "iwf/alerts/state_client.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "iwf/alerts/state_server.h"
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

	/* Revisions of the record: the server has ours up to `published`. */
	uint64_t published;
	uint64_t publishing;
	uint64_t one_at_a_time_until;
	uint64_t resend_after; /* UINT64_MAX unless the server has failed to store something */
	struct sip_query *publish;
	unsigned int publish_count;
	struct osmo_timer_list publish_timer;
	struct log_limit refusals;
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

static void on_published(void *user, const struct sip_message *response)
{
	struct state_client *client = user;
	bool refused = !response->local && response->status / 100 == 4 && response->status != 408;
	bool unstored = !response->local && response->status == 500;
	bool answered = refused || unstored || sip_is_success(response->status);

	client->publish = NULL;
	if (!sip_is_success(response->status) && (client->subscribed || refused) &&
	    log_limit_pass(&client->refusals))
		log_event(LEVEL_ERROR, "state-server.refused",
			  LOG_TEXT("server", client->config->state_server),
			  LOG_TEXT("reason", response->summary),
			  log_limit_field(&client->refusals));
	/* A server with a full disk still passes alerts on, so the later ones go to it first. */
	if (unstored)
		client->resend_after = OSMO_MIN(client->resend_after, client->published);
	/* One change that we have no right to make must not hold up the others. */
	if (refused && client->publish_count > 1)
		client->one_at_a_time_until = client->publishing;
	else if (answered)
		client->published = client->publishing;
	clock_timer_start(&client->publish_timer, answered ? 0 : RETRY_MS);
}

static void publish_next(void *data)
{
	struct state_client *client = data;
	struct priority_state *state;

	if (client->publish)
		return;
	client->publishing = client->published;
	state = state_collect(NULL, client->alerts, &client->publishing, true);
	if (state->count > 1 && client->published < client->one_at_a_time_until) {
		state->count = 1;
		for (client->publishing = client->published;
		     alerts_next_change(client->alerts, &client->publishing) != state->alerts[0];)
			;
	}
	state->more = false;
	client->publish_count = state->count;
	if (state->count)
		client->publish = sip_peer_publish(client->peer, PRIORITY_STATE_EVENT,
						   &(struct sip_content){ .state = state },
						   ANSWER_MS, on_published, client);
	else
		client->published = client->publishing;
	if (!state->count && client->resend_after != UINT64_MAX) {
		client->published = client->resend_after;
		client->resend_after = UINT64_MAX;
		clock_timer_start(&client->publish_timer, RETRY_MS);
	}
	talloc_free(state);
}

static void on_record_changed(void *user)
{
	clock_timer_start(&((struct state_client *)user)->publish_timer, 0);
}

static void on_notified(void *user, const struct sip_content *content)
{
	struct state_client *client = user;

	/* The server may have lost its record, so it is told everything that happened here. */
	if (!client->subscribed) {
		client->subscribed = client->comparing = true;
		alerts_begin_comparison(client->alerts);
		TALLOC_FREE(client->publish);
		client->published = 0;
		on_record_changed(client);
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

static bool on_admit(void *user, const struct osmo_sockaddr *source)
{
	return address_same_host(source, &((struct state_client *)user)->address);
}

static int client_destroy(struct state_client *client)
{
	alerts_watch(client->alerts, NULL, NULL);
	talloc_free(client->publish);
	if (client->subscribed)
		sip_unsubscribe(client->subscription);
	osmo_timer_del(&client->subscribe_timer);
	osmo_timer_del(&client->publish_timer);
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
	*client = (struct state_client){ config,
					 alerts,
					 hop.hop,
					 sip_peer_new(sip_port_stack(port), &peer, NULL, NULL),
					 .state = "unknown",
					 .resend_after = UINT64_MAX };
	osmo_timer_setup(&client->subscribe_timer, subscribe, client);
	osmo_timer_setup(&client->publish_timer, publish_next, client);
	sip_port_serve(port, client,
		       &(struct sip_service){ .methods = no_methods,
					      .admit = on_admit,
					      .request = NULL,
					      .user = client });
	alerts_watch(alerts, on_record_changed, client);
	talloc_set_destructor(client, client_destroy);
	subscribe(client);
	on_record_changed(client);
	return client;
}

json_t *state_client_status(const struct state_client *client)
{
	return json_pack("{ss ss}", "server", client->config->state_server, "state", client->state);
}
