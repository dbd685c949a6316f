/*
 * A request other than INVITE, from sending to its final response or a timeout. It is sent again
 * after a digest challenge, and to the other next hops if one fails.
 */
#include "sip/internal.h"

struct sip_query {
	struct sip_peer *peer;
	struct sip_outbound request;
	nta_leg_t *leg; /* NULL if its dialog may be gone */
	bool owns_leg;
	bool may_fail_over;
	struct sip_attempts attempts;
	nta_outgoing_t *transaction;
	uint32_t timeout_ms;
	int64_t due_ms;
	struct osmo_timer_list timer;
	sip_query_fn *done;
	sip_response_fn *done_outside; /* for callers outside sip/ */
	void *user;
	bool unwatched;
};

struct sip_message *sip_response_decode(void *ctx, struct sip_peer *peer, const sip_t *sip)
{
	struct sip_reply ignored;
	char text[4 * SIP_URI_SIZE];
	int status = sip ? sip->sip_status->st_status : 408;
	const char *hop = sip_route_name(peer->route), *cause = NULL;

	sip_loop_wake(peer->stack->loop);
	if (sip && !nta_sip_is_internal(sip)) {
		/* A proxy answers with these for a server that it cannot reach. */
		if (status >= 200 && status != 408 && status != 503)
			sip_peer_seen(peer);
		return sip_message_decode(ctx, sip, &ignored);
	}
	if (!sip_route_url(peer->route)) {
		cause = sip_route_fault(peer->route);
		snprintf(text, sizeof(text), "no address is known for %s: %s", hop,
			 cause ? cause : "the name server has not answered");
		return sip_message_local(ctx, 503, text);
	}
	cause = peer->tls.complaint;
	if (cause)
		status = 503;
	snprintf(text, sizeof(text), "%s %s%s%s%s",
		 status == 408 ? "no answer from" : "cannot reach", hop, cause ? ": " : "",
		 cause ? cause : "",
		 peer->tls.wants_certificate
			 ? "; it wants our certificate: set [tls] certificate-file"
			 : "");
	return sip_message_local(ctx, status, text);
}

static nta_response_f on_response;

static void transmit(struct sip_query *query)
{
	const struct sip_route *route = query->peer->route;
	int64_t wait_ms = OSMO_MAX(query->due_ms - clock_now_ms(), 0);
	struct sip_outbound request = query->request;
	char *headers = NULL;

	request.attempts = &query->attempts;
	if (request.priority)
		request.headers = headers =
			talloc_asprintf(query, "%sResource-Priority: %s\r\n", request.headers,
					request.priority(query->user));
	query->transaction = sip_dialog_send(query->peer, query->leg, &request, on_response, query);
	talloc_free(headers);
	/* sofia-sip tells neither of a failed TLS handshake nor of a closed connection. */
	if (!query->transaction)
		wait_ms = sip_route_fault(route) ? 0 : OSMO_MIN(wait_ms, SIP_LOOKUP_POLL_MS);
	else if (sip_route_transport(route) != SIP_UDP)
		wait_ms = OSMO_MIN(wait_ms, SIP_CONNECTION_POLL_MS);
	clock_timer_start(&query->timer, wait_ms);
}

static void send_again(struct sip_query *query)
{
	if (!query->leg) {
		query->leg = sip_dialog_revive(query->peer, query->transaction);
		query->owns_leg = true;
	}
	if (query->transaction)
		nta_outgoing_destroy(query->transaction);
	query->due_ms = clock_now_ms() + query->timeout_ms;
	transmit(query);
}

static void finish(struct sip_query *query, const sip_t *sip)
{
	struct sip_message *response = sip_response_decode(NULL, query->peer, sip);
	struct sip_query finished = *query;

	if (sip_digest_answer(&query->attempts.digest, query, query->peer, query->transaction,
			      sip) ||
	    (query->may_fail_over && sip_peer_fail_over(query->peer, &query->attempts, response)) ||
	    (!strcmp(query->request.method, "MESSAGE") &&
	     sip_peer_sign_in_again(query->peer, &query->attempts, response))) {
		send_again(query);
		talloc_free(response);
		return;
	}
	response->after_challenge = query->attempts.digest.challenges > 0;
	/* The transaction owns `sip`, so it outlives the query until the callback has run. */
	query->transaction = NULL;
	talloc_free(query);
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

static void on_timer(void *data)
{
	struct sip_query *query = data;
	bool moved_on = query->attempts.turn != sip_route_turn(query->peer->route);
	int64_t left_ms;

	if (query->transaction && sip_connection_has_closed(query->transaction))
		query->due_ms = OSMO_MIN(query->due_ms, clock_now_ms() + SIP_RECONNECT_MS);
	left_ms = query->due_ms - clock_now_ms();
	if (!query->transaction && query->leg && left_ms > 0 &&
	    (moved_on || !sip_route_fault(query->peer->route)))
		transmit(query);
	else if (query->transaction && left_ms > 0 && !query->peer->tls.complaint)
		clock_timer_start(&query->timer, OSMO_MIN(left_ms, SIP_CONNECTION_POLL_MS));
	else
		finish(query, NULL);
}

void sip_query_stop_repeating(struct sip_query *query)
{
	if (query->transaction)
		sip_transport_withdraw(query->transaction);
}

static int query_destroy(struct sip_query *query)
{
	query->peer->unfinished -= query->unwatched;
	osmo_timer_del(&query->timer);
	/* A late repeat of an alert, a cancel or a call could undo a newer one. */
	if (!strcmp(query->request.method, "MESSAGE") || !strcmp(query->request.method, "REFER"))
		sip_query_stop_repeating(query);
	if (query->transaction)
		nta_outgoing_destroy(query->transaction);
	if (query->owns_leg)
		nta_leg_destroy(query->leg);
	return 0;
}

struct sip_query *sip_query_send(void *ctx, struct sip_peer *peer, nta_leg_t *leg,
				 const struct sip_outbound *request, uint32_t timeout_ms,
				 sip_query_fn *done, void *user)
{
	struct sip_query *query = talloc(ctx, struct sip_query);

	OSMO_ASSERT(query);
	*query = (struct sip_query){
		.peer = peer,
		.request = { .method = request->method,
			     .headers = talloc_strdup(query, request->headers),
			     .body = { talloc_strdup(query, request->body.type),
				       talloc_strdup(query, request->body.text) },
			     .uri = talloc_strdup(query, request->uri),
			     .priority = request->priority },
		.leg = leg ? leg : sip_dialog_open(peer, request->uri, NULL),
		.owns_leg = !leg,
		.may_fail_over = !leg || (ctx != peer && !nta_leg_get_rtag(leg)),
		.timeout_ms = timeout_ms,
		.due_ms = clock_now_ms() + timeout_ms,
		.done = done,
		.user = user,
		.unwatched = !done,
	};
	peer->unfinished += query->unwatched;
	osmo_timer_setup(&query->timer, on_timer, query);
	talloc_set_destructor(query, query_destroy);
	transmit(query);
	if (leg && ctx == peer)
		query->leg = NULL;
	return query;
}

struct sip_query *sip_query_alone(struct sip_peer *peer, const struct sip_outbound *request,
				  uint32_t timeout_ms, sip_response_fn *done, void *user)
{
	struct sip_query *query = sip_query_send(peer, peer, NULL, request, timeout_ms, NULL, user);

	query->done_outside = done;
	return query;
}

static struct sip_query *send_alone(struct sip_peer *peer, const char *method, const char *headers,
				    const struct sip_content *content, uint32_t timeout_ms,
				    sip_response_fn *done, void *user)
{
	char *all = talloc_strdup_append(sip_service_headers(NULL, peer), headers);
	struct sip_outbound request = { .method = method,
					.headers = all,
					.body = sip_body_encode(all, NULL, content) };
	struct sip_query *query = sip_query_alone(peer, &request, timeout_ms, done, user);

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
