#include "sip/subscription.h"

#include <stdlib.h>

#include "sip/internal.h"

struct sip_subscription {
	struct sip_peer *peer;
	const struct sip_subscription_events *events;
	void *user;
	nta_leg_t *leg;
	struct sip_dialog dialog;
	const char *event;
	const char *headers;
	struct sip_body body;
	struct sip_query *query;
	struct osmo_timer_list refresh;
	uint32_t refresh_ms;
	uint32_t answer_ms;
	bool established;
};

static void schedule_refresh(struct sip_subscription *subscription, unsigned long granted_s)
{
	int64_t half_ms = (int64_t)OSMO_MIN(granted_s, SIP_EXPIRES_FOR_EVER) * 500;

	clock_timer_start(&subscription->refresh,
			  OSMO_MIN(OSMO_MAX(half_ms, 1000), subscription->refresh_ms));
}

static void on_response(void *user, const struct sip_message *response, const sip_t *sip)
{
	struct sip_subscription *subscription = user;

	subscription->query = NULL;
	if (response->status == 481 && subscription->established && subscription->events->forgotten)
		subscription->events->forgotten(subscription->user);
	if (!sip_is_success(response->status)) {
		subscription->events->ended(
			subscription->user, !subscription->established && !response->local,
			talloc_asprintf(response, "SUBSCRIBE: %s", response->summary));
		return;
	}
	if (!subscription->established && sip->sip_to->a_tag) {
		nta_leg_rtag(subscription->leg, sip->sip_to->a_tag);
		nta_leg_client_route(subscription->leg, sip->sip_record_route, sip->sip_contact);
	}
	subscription->established = true;
	schedule_refresh(subscription,
			 sip->sip_expires ? sip->sip_expires->ex_delta : SIP_EXPIRES_FOR_EVER);
}

static struct sip_query *send_subscribe(struct sip_subscription *subscription, void *ctx,
					unsigned long expires_s, sip_query_fn *done)
{
	char *headers =
		talloc_asprintf(NULL, "%sExpires: %lu\r\n", subscription->headers, expires_s);
	struct sip_outbound request = { .method = "SUBSCRIBE",
					.headers = headers,
					.body = subscription->body };
	struct sip_query *query =
		sip_query_send(ctx, subscription->peer, subscription->leg, &request,
			       subscription->answer_ms, done, subscription);

	talloc_free(headers);
	return query;
}

static void on_refresh_due(void *data)
{
	struct sip_subscription *subscription = data;

	if (!subscription->query)
		subscription->query = send_subscribe(subscription, subscription,
						     SIP_EXPIRES_FOR_EVER, on_response);
}

void sip_subscription_refresh(struct sip_subscription *subscription)
{
	on_refresh_due(subscription);
}

static void take_notify(struct sip_subscription *subscription, struct sip_inbound *inbound)
{
	const sip_t *sip = inbound->sip;
	const sip_subscription_state_t *state = sip->sip_subscription_state;

	/* A NOTIFY can overtake the response to the SUBSCRIBE (4.1.2.4). */
	if (!subscription->established && sip->sip_from->a_tag) {
		nta_leg_rtag(subscription->leg, sip->sip_from->a_tag);
		nta_leg_server_route(subscription->leg, sip->sip_record_route, sip->sip_contact);
	}
	subscription->established = true;
	if (state && state->ss_substate && !strcasecmp(state->ss_substate, "terminated")) {
		subscription->events->ended(subscription->user, false,
					    "the peer ended the subscription");
		return;
	}
	if (state && state->ss_expires)
		schedule_refresh(subscription, strtoul(state->ss_expires, NULL, 10));
	subscription->events->notified(subscription->user, &inbound->message->content);
}

static void on_request(void *owner, struct sip_inbound *inbound)
{
	struct sip_subscription *subscription = owner;
	const sip_t *sip = inbound->sip;

	if (sip->sip_request->rq_method != sip_method_notify)
		sip_inbound_refuse(inbound, 405, "the method is not served in a subscription");
	else if (!sip->sip_event || strcasecmp(sip->sip_event->o_type, subscription->event) != 0)
		sip_inbound_refuse(inbound, 489, "not the event that was subscribed to");
	else if (inbound->reply.status == 200)
		take_notify(subscription, inbound);
}

static int subscription_destroy(struct sip_subscription *subscription)
{
	osmo_timer_del(&subscription->refresh);
	nta_leg_destroy(subscription->leg);
	return 0;
}

struct sip_subscription *sip_subscribe(void *ctx, struct sip_peer *peer,
				       const struct sip_subscription_request *request,
				       const struct sip_subscription_events *events, void *user)
{
	struct sip_subscription *subscription = talloc_zero(ctx, struct sip_subscription);
	void *scratch = talloc_new(NULL);
	struct sip_body body = sip_body_encode(scratch, NULL, &request->content);

	OSMO_ASSERT(subscription);
	subscription->peer = peer;
	subscription->events = events;
	subscription->user = user;
	subscription->refresh_ms = request->refresh_ms;
	subscription->answer_ms = request->answer_ms;
	subscription->event = talloc_strdup(subscription, request->event);
	subscription->headers = talloc_asprintf(subscription, "%s%sEvent: %s\r\nAccept: %s\r\n",
						sip_contact_header(scratch, peer, NULL),
						sip_service_headers(scratch, peer), request->event,
						request->accept);
	subscription->body = (struct sip_body){ talloc_steal(subscription, body.type),
						talloc_steal(subscription, body.text) };
	subscription->dialog = (struct sip_dialog){ .take = on_request, .owner = subscription };
	subscription->leg = sip_dialog_open(peer, NULL, &subscription->dialog);
	osmo_timer_setup(&subscription->refresh, on_refresh_due, subscription);
	talloc_set_destructor(subscription, subscription_destroy);
	talloc_free(scratch);
	on_refresh_due(subscription);
	return subscription;
}

void sip_unsubscribe(struct sip_subscription *subscription)
{
	if (subscription->established)
		send_subscribe(subscription, subscription->peer, 0, NULL);
	talloc_free(subscription);
}
