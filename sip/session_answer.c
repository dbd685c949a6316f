/* The peer's INVITEs, re-INVITEs and UPDATEs, and our responses to them. */
#include <errno.h>

#include "sip/session_internal.h"

static void describe_or_refuse(struct sip_session *session, struct sip_inbound *inbound)
{
	const char *why;

	if (sip_session_describe(session, inbound->message, &why))
		sip_inbound_refuse(inbound, 488, why);
}

static void respond(struct sip_session *session, nta_incoming_t *transaction,
		    const struct sip_reply *reply, bool with_sdp)
{
	struct sip_stack *stack = session->peer->stack;
	void *scratch = talloc_new(NULL);

	sip_respond(stack, transaction, reply,
		    talloc_asprintf(
			    scratch, "%s%s" SIP_CAPABILITIES "%sRecv-Info: g.3gpp.mcptt-info\r\n",
			    session->contact, sip_session_timer_response_headers(scratch, session),
			    sip_identity_header(scratch, session->peer)),
		    with_sdp ? session->sdp : NULL);
	talloc_free(scratch);
}

static void take_ack(struct sip_session *session, const sip_t *ack)
{
	struct sip_reply ignored;
	struct sip_message *message = sip_message_decode(NULL, ack, &ignored);
	const char *why;

	if (session->offered_in_response && sip_session_take_answer(session, message, &why))
		sip_session_fail(session, why);
	else if (session->events->acknowledged)
		session->events->acknowledged(session->user);
	talloc_free(message);
	sip_session_send_wanted(session);
}

/* Brings the ACK or a CANCEL, or NULL when the ACK never came. */
static int on_ack_or_cancel(nta_incoming_magic_t *magic, nta_incoming_t *transaction,
			    const sip_t *sip)
{
	struct sip_session *session = (struct sip_session *)magic;
	bool cancelled = sip && sip->sip_request->rq_method == sip_method_cancel;

	sip_loop_wake(session->peer->stack->loop);
	if (cancelled)
		nta_incoming_treply(transaction, SIP_487_REQUEST_TERMINATED, TAG_END());
	session->incoming = NULL;
	if (!session->events)
		sip_session_wind_up(session);
	else if (cancelled)
		sip_session_end(session, "the peer sent CANCEL");
	else if (!sip && session->state == SESSION_CONFIRMED)
		sip_session_fail(session, "the peer never acknowledged our answer");
	else if (session->state == SESSION_CONFIRMED)
		take_ack(session, sip);
	nta_incoming_destroy(transaction);
	return 0;
}

static void adopt(struct sip_session *session, struct sip_inbound *inbound)
{
	session->incoming = inbound->transaction;
	session->offered_in_response = !inbound->message->content.sdp;
	inbound->transaction = NULL;
	nta_incoming_bind(session->incoming, on_ack_or_cancel, (nta_incoming_magic_t *)session);
	sip_session_timer_take_request(session, inbound->sip);
}

int sip_session_check(struct sip_inbound *invite)
{
	invite->reply = (struct sip_reply){ .status = 200 };
	sip_session_timer_check(invite);
	return invite->reply.status == 200 ? 0 : -ERANGE;
}

struct sip_session *sip_session_adopt(struct sip_peer *peer, struct sip_inbound *invite,
				      const struct sip_session_events *events, void *user)
{
	struct sip_session *session = sip_session_new(peer, events, user);

	if (!sip_session_check(invite))
		session->leg = sip_dialog_accept(invite, &session->dialog);
	if (session->leg)
		describe_or_refuse(session, invite);
	if (invite->reply.status != 200) {
		talloc_free(session);
		return NULL;
	}
	session->state = SESSION_CALLED;
	adopt(session, invite);
	return session;
}

void sip_session_ring(struct sip_session *session)
{
	OSMO_ASSERT(session->state == SESSION_CALLED);
	sip_respond(session->peer->stack, session->incoming, &(struct sip_reply){ .status = 183 },
		    session->contact, NULL);
}

void sip_session_answer(struct sip_session *session, const struct sip_reply *reply)
{
	OSMO_ASSERT(session->state == SESSION_CALLED);
	if (sip_is_success(reply->status)) {
		session->state = SESSION_CONFIRMED;
		respond(session, session->incoming, reply, true);
		return;
	}
	session->state = SESSION_OVER;
	sip_respond(session->peer->stack, session->incoming, reply, "", NULL);
	nta_incoming_destroy(session->incoming);
	session->incoming = NULL;
}

/*
 * Checks a request in the call, and shows it to the owner even if it is refused, since what it
 * announces still counts. Returns whether to answer with 2xx.
 */
static bool consider(struct sip_session *session, struct sip_inbound *inbound, bool needs_sdp)
{
	if (inbound->reply.status == 200)
		sip_session_timer_check(inbound);
	if (inbound->reply.status == 200 && needs_sdp)
		describe_or_refuse(session, inbound);
	session->events->request(session->user, inbound->message, &inbound->reply);
	if (!sip_is_success(inbound->reply.status))
		return false;
	if (inbound->sip->sip_contact)
		nta_leg_server_route(session->leg, NULL, inbound->sip->sip_contact);
	return true;
}

/* RFC 3261 14.2 */
void sip_session_take_invite(struct sip_session *session, struct sip_inbound *inbound)
{
	if (session->outgoing) {
		sip_inbound_refuse(inbound, 491, "our own INVITE is still open");
	} else if (session->state == SESSION_CALLED) {
		sip_inbound_refuse(inbound, 500, "the earlier INVITE is still open");
		inbound->headers = "Retry-After: 1\r\n";
	}
	if (!consider(session, inbound, true))
		return;
	/* A new INVITE shows that our last 2xx arrived, though its ACK did not. */
	nta_incoming_destroy(session->incoming);
	adopt(session, inbound);
	respond(session, session->incoming, &inbound->reply, true);
}

/* RFC 3311 5.2; TS 24.379 6.3.3.1.8 uses it to correct our Resource-Priority. */
void sip_session_take_update(struct sip_session *session, struct sip_inbound *inbound)
{
	bool has_offer = inbound->message->content.sdp;

	if (has_offer && session->outgoing && session->awaiting_sdp)
		sip_inbound_refuse(inbound, 491, "our own offer is still open");
	if (!consider(session, inbound, has_offer))
		return;
	if (session->state == SESSION_CONFIRMED)
		sip_session_timer_take_request(session, inbound->sip);
	respond(session, inbound->transaction, &inbound->reply, has_offer);
	nta_incoming_destroy(inbound->transaction);
	inbound->transaction = NULL;
}
