/* Our INVITEs and re-INVITEs, and the responses to them. */
#include <errno.h>

#include "sip/mcptt/body/id.h"
#include "sip/session_internal.h"

/* A peer that is there says at least 100 within 200 ms (RFC 3261 17.2.1). */
#define SILENCE_MS 2000

static void report(struct sip_session *session, const struct sip_message *response)
{
	session->wanted = false;
	if (session->events)
		session->events->answered(session->user, response);
}

static void report_local(struct sip_session *session, int status, const char *summary)
{
	struct sip_message *response = sip_message_local(NULL, status, summary);

	report(session, response);
	talloc_free(response);
}

/* Ties the dialog to the response's To tag. Behind a forking proxy that can change. */
static void join_dialog(struct sip_session *session, const sip_t *sip)
{
	const char *known = nta_leg_get_rtag(session->leg), *tag = sip->sip_to->a_tag;

	if (known && tag && strcasecmp(known, tag) != 0) {
		nta_leg_t *leg = sip_dialog_of(session->peer, sip, &session->dialog);

		if (!leg)
			return;
		sip_session_use_leg(session, leg);
		session->rseq = 0;
		session->awaiting_sdp = true;
	} else if (tag) {
		nta_leg_rtag(session->leg, tag);
	}
	nta_leg_client_reroute(session->leg, sip->sip_record_route, sip->sip_contact, 1);
}

static void take_sdp(struct sip_session *session, const struct sip_message *answer)
{
	const char *why;

	if (!answer->content.sdp || !session->awaiting_sdp || !session->events)
		return;
	session->awaiting_sdp = false;
	session->bad_sdp =
		sip_session_take_answer(session, answer, &why) ? talloc_strdup(session, why) : NULL;
}

/* RFC 3262 4 */
static void take_provisional(struct sip_session *session, const struct sip_message *response,
			     const sip_t *sip)
{
	struct sip_outbound prack = { .method = "PRACK" };
	uint32_t rseq;

	if (session->state == SESSION_CALLING && sip->sip_to->a_tag)
		join_dialog(session, sip);
	if (!sip->sip_rseq || !sip->sip_to->a_tag)
		return;
	rseq = sip->sip_rseq->rs_response;
	if (session->rseq && rseq != session->rseq + 1)
		return;
	session->rseq = rseq;
	take_sdp(session, response);
	prack.headers =
		talloc_asprintf(response, "RAck: %u %u INVITE\r\n", rseq, sip->sip_cseq->cs_seq);
	sip_query_send(session->on_leg, session->peer, session->leg, &prack, SIP_TRANSACTION_MS,
		       NULL, NULL);
}

static void forget_attempts(struct sip_session *session)
{
	sip_digest_clear(&session->attempts.digest);
	session->attempts = (struct sip_attempts){ .turn = session->attempts.turn };
}

/* The first INVITE is to go again, so whatever early dialog it made is dropped. */
static void start_over(struct sip_session *session, const sip_t *sip)
{
	talloc_free(session->contact);
	session->contact = sip_contact_header(session, session->peer, session->name);
	if (sip && nta_leg_get_rtag(session->leg))
		sip_session_use_leg(session,
				    sip_dialog_open(session->peer, session->uri, &session->dialog));
}

/*
 * Says whether a failed INVITE goes again, and prepares that: after a digest challenge or a new
 * sign-in, or to another next hop.
 */
static bool is_to_go_again(struct sip_session *session, nta_outgoing_t *transaction,
			   const struct sip_message *response, const sip_t *sip)
{
	bool first = session->state == SESSION_CALLING;

	if (!session->events ||
	    (!sip_digest_answer(&session->attempts.digest, session, session->peer, transaction,
				sip) &&
	     !(first && (sip_peer_fail_over(session->peer, &session->attempts, response) ||
			 sip_peer_sign_in_again(session->peer, &session->attempts, response))))) {
		forget_attempts(session);
		return false;
	}
	if (first)
		start_over(session, sip);
	session->refresh_wanted |= session->outgoing_is_refresh;
	return true;
}

/* Tells of an INVITE that the peer has accepted after its session was released. */
static void report_late(const struct sip_session *session)
{
	const struct sip_peer *peer = session->peer;

	if (session->name && peer->late_member)
		peer->late_member(peer->late_member_user, &session->sent->info);
	else if (peer->late)
		peer->late(peer->late_user, &session->sent->info);
}

static void take_success(struct sip_session *session, const struct sip_message *response,
			 const sip_t *sip)
{
	bool first = session->state == SESSION_CALLING;
	struct sip_outbound ack = { .method = "ACK", .attempts = &session->attempts };
	nta_outgoing_t *transaction;

	if (first) {
		join_dialog(session, sip);
		session->state = SESSION_CONFIRMED;
		session->call_id = talloc_strdup(session, sip->sip_call_id->i_id);
		session->remote_uri = sip_uri_is_valid(response->contact)
					      ? talloc_strdup(session, response->contact)
					      : session->uri;
	} else {
		nta_leg_client_reroute(session->leg, NULL, sip->sip_contact, 0);
	}
	/* sofia-sip keeps the ACK, and sends it again whenever the 2xx comes again. */
	ack.headers = talloc_asprintf(response, "CSeq: %u ACK\r\n", sip->sip_cseq->cs_seq);
	transaction = sip_dialog_send(session->peer, session->leg, &ack, NULL, NULL);
	if (transaction)
		nta_outgoing_destroy(transaction);
	forget_attempts(session);
	if (!session->events && session->sent->has_info)
		report_late(session);
	if (!session->events || session->state == SESSION_OVER)
		return;

	take_sdp(session, response);
	sip_session_timer_take_response(session, sip);
	/* What the response says of priority counts even if the call cannot go on. */
	if (first && session->awaiting_sdp)
		session->bad_sdp = talloc_strdup(session, MCPTT_SDP_MISSING);
	if (session->bad_sdp && first) {
		struct sip_message *unusable = talloc_memdup(response, response, sizeof(*response));

		OSMO_ASSERT(unusable);
		unusable->status = 488;
		unusable->was_accepted = true;
		unusable->summary = talloc_asprintf(response, "accepted, but %s", session->bad_sdp);
		report(session, unusable);
	} else if (!session->outgoing_is_refresh) {
		report(session, response);
	} else if (session->events->refreshed) {
		session->events->refreshed(session->user, response);
	}
	if (session->bad_sdp && session->events)
		sip_session_fail(session, talloc_strdup(response, session->bad_sdp));
}

/* RFC 3261 14.1 and 14.2. Returns the wait before another try, or -1. */
static int back_off_ms(const struct sip_session *session, int status, const sip_t *sip)
{
	if (status == 491)
		return session->we_called ? 2100 + 10 * (int)sip_random_below(191)
					  : 10 * (int)sip_random_below(201);
	/* Any other INVITE is tried again by its owner, under the retry policy. */
	if (session->outgoing_is_refresh && status == 500 && sip && sip->sip_retry_after &&
	    sip->sip_retry_after->af_delta <= 10)
		return OSMO_MAX((int)sip->sip_retry_after->af_delta * 1000, 100);
	return -1;
}

/* A refresh that was refused for a Resource-Priority which no longer holds goes again at once. */
static void take_refused_refresh(struct sip_session *session, const struct sip_message *response)
{
	struct sip_invite next = { .is_refresh = true };

	sip_session_timer_retry(session);
	if (session->events->refreshed)
		session->events->refreshed(session->user, response);
	if (!session->events)
		return;
	session->events->compose(session->user, &next);
	session->refresh_wanted |=
		strcmp(next.resource_priority, session->sent->resource_priority) != 0;
}

static void take_failure(struct sip_session *session, const struct sip_message *response,
			 const sip_t *sip)
{
	int wait_ms = back_off_ms(session, response->status, sip);

	if (!session->events || session->state == SESSION_OVER)
		return;
	if (response->status == 422 && sip_session_timer_raise(session, sip)) {
		session->refresh_wanted |= session->outgoing_is_refresh;
	} else if (session->state == SESSION_CALLING) {
		session->state = SESSION_OVER;
		report(session, response);
	} else if (response->status == 481) {
		sip_session_end(session, SESSION_FORGOTTEN);
	} else if (response->status == 408 || response->local) {
		sip_session_fail(session, response->summary); /* RFC 3261 12.2.1.2 */
	} else if (wait_ms >= 0) {
		session->refresh_wanted |= session->outgoing_is_refresh;
		clock_timer_start(&session->back_off, wait_ms);
	} else if (session->outgoing_is_refresh) {
		take_refused_refresh(session, response);
	} else {
		report(session, response);
	}
}

static int on_response(nta_outgoing_magic_t *magic, nta_outgoing_t *transaction, const sip_t *sip)
{
	struct sip_session *session = (struct sip_session *)magic;
	struct sip_message *response = sip_response_decode(NULL, session->peer, sip);

	if (sip && response->status < 200) {
		take_provisional(session, response, sip);
	} else {
		session->outgoing = NULL;
		if (sip && sip_is_success(response->status))
			take_success(session, response, sip);
		else if (!is_to_go_again(session, transaction, response, sip))
			take_failure(session, response, sip);
		if (!session->outgoing) {
			session->awaiting_sdp = false;
			TALLOC_FREE(session->sent);
		}
		nta_outgoing_destroy(transaction);
		if (session->events)
			sip_session_send_wanted(session);
		else
			sip_session_wind_up(session);
	}
	talloc_free(response);
	return 0;
}

/*
 * Hands our unanswered first INVITE to a released session, which cancels it. Otherwise the peer
 * might yet accept it, and hold a call that nobody is in.
 */
static void leave_to_finish(struct sip_session *session)
{
	struct sip_session *orphan = sip_session_new(session->peer, session->events, session->user);

	orphan->state = SESSION_CALLING;
	orphan->leg = session->leg;
	orphan->outgoing = session->outgoing;
	orphan->sent = talloc_memdup(orphan, session->sent, sizeof(*session->sent));
	OSMO_ASSERT(orphan->sent);
	orphan->sent->resource_priority = "";
	nta_leg_bind(orphan->leg, NULL, (nta_leg_magic_t *)&orphan->dialog);
	nta_outgoing_bind(orphan->outgoing, on_response, (nta_outgoing_magic_t *)orphan);
	sip_session_release(orphan);
	session->leg = NULL;
	session->outgoing = NULL;
}

void sip_session_expect_response(struct sip_session *session)
{
	if (!osmo_timer_pending(&session->silence))
		clock_timer_start(&session->silence, SILENCE_MS);
}

/*
 * Tells whether an INVITE that has drawn a provisional response is still worth waiting for. It is
 * not once its connection has closed, and no answer has come on a new one. A call that rings is.
 */
static bool keep_watching(struct sip_session *session)
{
	if (nta_outgoing_status(session->outgoing) > 100 ||
	    sip_route_transport(session->peer->route) == SIP_UDP)
		return true;
	if (session->connection_closed)
		return false;
	session->connection_closed = sip_connection_has_closed(session->outgoing);
	clock_timer_start(&session->silence,
			  session->connection_closed ? SIP_RECONNECT_MS : SIP_CONNECTION_POLL_MS);
	return true;
}

/*
 * Fails an INVITE that has drawn no response, or whose connection has closed, which sofia-sip does
 * not report.
 */
void sip_session_on_silence(void *data)
{
	struct sip_session *session = data;

	if (!session->outgoing ||
	    (nta_outgoing_status(session->outgoing) && keep_watching(session)))
		return;
	if (session->state == SESSION_CALLING && sip_route_choices(session->peer->route) == 1)
		leave_to_finish(session);
	on_response(data, session->outgoing, NULL);
}

/* Asks the owner what the INVITE says now, so that no try replays an old priority or indicator. */
static const struct sip_invite *compose(struct sip_session *session)
{
	struct sip_invite *invite = talloc_zero(session, struct sip_invite);

	OSMO_ASSERT(invite);
	invite->is_refresh = !session->wanted;
	session->events->compose(session->user, invite);
	invite->resource_priority = talloc_strdup(invite, invite->resource_priority);
	talloc_free(session->sent);
	session->sent = invite;
	return invite;
}

static void send_invite(struct sip_session *session)
{
	void *scratch = talloc_new(NULL);
	const struct sip_route *route = session->peer->route;
	const struct sip_invite *content = compose(session);
	const struct mcptt_info *info = content->has_info ? &content->info : NULL;
	struct sip_outbound invite = { .method = "INVITE",
				       .uri = session->uri,
				       .attempts = &session->attempts };
	const char *why;

	/* Only an answer can fail, and this is an offer. */
	sip_session_describe(session, NULL, &why);
	invite.headers = talloc_asprintf(
		scratch,
		"%s%s%s" SIP_CAPABILITIES
		"Recv-Info: g.3gpp.mcptt-info\r\nResource-Priority: %s\r\n%s",
		session->contact, sip_service_headers(scratch, session->peer),
		sip_session_timer_request_headers(scratch, session), content->resource_priority,
		info && mcptt_info_lists_group(info) ? "Require: recipient-list-invite\r\n" : "");
	if (session->name && info && mcptt_id_is_valid(info->calling_user))
		invite.headers = talloc_asprintf(scratch, "%sReferred-By: <%s>\r\n", invite.headers,
						 info->calling_user);
	invite.body = sip_body_encode(scratch, session->sdp, &(struct sip_content){ .info = info });

	session->outgoing_is_refresh = content->is_refresh;
	session->connection_closed = false;
	session->refresh_wanted &= !session->outgoing_is_refresh;
	session->awaiting_sdp = true;
	TALLOC_FREE(session->bad_sdp);
	session->rseq = 0;
	session->outgoing =
		sip_dialog_send(session->peer, session->leg, &invite, on_response, session);
	/* It waits for an address or a sign-in. The owner's own timer bounds the tries. */
	if (!session->outgoing)
		clock_timer_start(&session->back_off, SIP_LOOKUP_POLL_MS);
	else if (sip_route_transport(route) != SIP_UDP ||
		 (session->state == SESSION_CALLING && sip_route_choices(route) > 1))
		clock_timer_start(&session->silence, SILENCE_MS);
	talloc_free(scratch);
}

static bool is_free_to_invite(const struct sip_session *session)
{
	return session->events && !session->outgoing && !session->incoming &&
	       !osmo_timer_pending(&session->back_off) &&
	       (session->state == SESSION_CALLING || session->state == SESSION_CONFIRMED);
}

void sip_session_send_wanted(struct sip_session *session)
{
	if (!is_free_to_invite(session))
		return;
	if (session->wanted && session->state == SESSION_CONFIRMED &&
	    session->events->still_wanted && !session->events->still_wanted(session->user))
		report_local(session, 491, "overtaken by the MCPTT system's own change");
	if (is_free_to_invite(session) && (session->wanted || session->refresh_wanted))
		send_invite(session);
}

void sip_session_aim(struct sip_session *session, const char *uri)
{
	session->uri = uri;
}

void sip_session_invite(struct sip_session *session)
{
	OSMO_ASSERT(!session->wanted);
	session->wanted = true;
	if (session->state == SESSION_NEW) {
		session->state = SESSION_CALLING;
		session->we_called = true;
		session->leg = sip_dialog_open(session->peer, session->uri, &session->dialog);
	}
	if (is_free_to_invite(session))
		send_invite(session);
}

int sip_session_withdraw(struct sip_session *session)
{
	if (session->outgoing)
		return -EBUSY;
	session->wanted = false;
	return 0;
}
