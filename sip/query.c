/* A request other than INVITE, from sending to its final response or a timeout. */
#include "sip/internal.h"

struct sip_query {
	struct sip_peer *peer;
	nta_outgoing_t *transaction;
	struct osmo_timer_list timer;
	sip_query_fn *done;
	sip_response_fn *done_outside; /* for callers outside sip/ */
	void *user;
	bool unwatched;
};

struct sip_message *sip_response_decode(void *ctx, struct sip_peer *peer, const sip_t *sip)
{
	struct sip_reply ignored;
	char text[SIP_URI_SIZE + 32];
	int status = sip ? sip->sip_status->st_status : 408;

	sip_loop_wake(peer->stack->loop);
	if (sip && !nta_sip_is_internal(sip)) {
		/* A proxy answers with these for a server that it cannot reach. */
		if (status >= 200 && status != 408 && status != 503)
			sip_peer_heard(peer);
		return sip_message_decode(ctx, sip, &ignored);
	}
	snprintf(text, sizeof(text), status == 408 ? "no answer from %s" : "cannot reach %s",
		 peer->config.next_hop);
	return sip_message_local(ctx, status, text);
}

static void finish(struct sip_query *query, const sip_t *sip)
{
	struct sip_query finished = *query;
	struct sip_message *response;

	/* The transaction owns `sip`, so it outlives the query until the callback has run. */
	query->transaction = NULL;
	talloc_free(query);
	response = sip_response_decode(NULL, finished.peer, sip);
	if (finished.done)
		finished.done(finished.user, response, response->local ? NULL : sip);
	else if (finished.done_outside)
		finished.done_outside(finished.user, response);
	talloc_free(response);
	if (finished.transaction)
		nta_outgoing_destroy(finished.transaction);
}

static int on_response(nta_outgoing_magic_t *magic, nta_outgoing_t *transaction, const sip_t *sip)
{
	if (nta_outgoing_status(transaction) >= 200)
		finish((struct sip_query *)magic, sip);
	return 0;
}

static void on_timeout(void *data)
{
	finish(data, NULL);
}

static int query_destroy(struct sip_query *query)
{
	query->peer->stack->unfinished -= query->unwatched;
	osmo_timer_del(&query->timer);
	if (query->transaction)
		nta_outgoing_destroy(query->transaction);
	return 0;
}

struct sip_query *sip_query_send(void *ctx, struct sip_peer *peer, nta_leg_t *leg,
				 const struct sip_outbound *request, uint32_t timeout_ms,
				 sip_query_fn *done, void *user)
{
	struct sip_query *query = talloc(ctx, struct sip_query);
	nta_leg_t *own_leg = leg ? NULL : sip_dialog_open(peer, NULL, NULL);

	OSMO_ASSERT(query);
	*query = (struct sip_query){ .peer = peer, .done = done, .user = user, .unwatched = !done };
	peer->stack->unfinished += query->unwatched;
	query->transaction =
		sip_dialog_send(peer, leg ? leg : own_leg, request, on_response, query);
	nta_leg_destroy(own_leg);
	osmo_timer_setup(&query->timer, on_timeout, query);
	clock_timer_start(&query->timer, query->transaction ? timeout_ms : 0);
	talloc_set_destructor(query, query_destroy);
	return query;
}

static struct sip_query *send_alone(struct sip_peer *peer, const char *method, const char *headers,
				    const struct sip_content *content, uint32_t timeout_ms,
				    sip_response_fn *done, void *user)
{
	char *all = talloc_strdup_append(sip_service_headers(NULL, peer), headers);
	struct sip_outbound request = { method, all, sip_body_encode(all, NULL, content) };
	struct sip_query *query =
		sip_query_send(peer, peer, NULL, &request, timeout_ms, NULL, user);

	query->done_outside = done;
	talloc_free(all);
	return query;
}

struct sip_query *sip_peer_message(struct sip_peer *peer, const struct sip_content *content,
				   sip_response_fn *done, void *user)
{
	return send_alone(peer, "MESSAGE", "", content, SIP_TRANSACTION_MS, done, user);
}

struct sip_query *sip_peer_publish(struct sip_peer *peer, const char *event,
				   const struct sip_content *content, uint32_t timeout_ms,
				   sip_response_fn *done, void *user)
{
	char headers[128];

	snprintf(headers, sizeof(headers), "Event: %s\r\nExpires: %lu\r\n", event,
		 SIP_EXPIRES_FOR_EVER);
	return send_alone(peer, "PUBLISH", headers, content, timeout_ms, done, user);
}
