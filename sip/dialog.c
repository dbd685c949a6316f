/* Dialogs, the header fields of TS 24.379 6.3.2.1.3, and the one place where requests leave. */
#include <sofia-sip/url_tag.h>

#include "sip/internal.h"

/*
 * sofia-sip makes a transaction of any request that matches a leg. No request matches a leg that
 * has this URI, so all come to the gate first.
 */
static const url_t nowhere = { .url_type = url_sip, .url_scheme = "sip", .url_host = " " };

#define NEW_LEG(stack, dialog, ...)                                                              \
	nta_leg_tcreate((stack)->agent, NULL, (nta_leg_magic_t *)(dialog), URLTAG_URL(&nowhere), \
			__VA_ARGS__, TAG_END())

uint32_t sip_random_below(uint32_t limit)
{
	uint32_t value = 0;

	uv_random(NULL, NULL, &value, sizeof(value), 0, NULL);
	return value % limit;
}

void sip_random_text(char *out, size_t size)
{
	uv_random(NULL, NULL, out, size, 0, NULL);
	for (size_t i = 0; i < size - 1; i++)
		out[i] = "0123456789abcdef"[out[i] & 0x0f];
	out[size - 1] = '\0';
}

char *sip_contact_header(void *ctx, const struct sip_peer *peer, const char *session)
{
	enum sip_transport transport = sip_route_transport(peer->route);

	return talloc_asprintf(
		ctx, "Contact: <sip:%s@%s%s%s%s%s>;+g.3gpp.mcptt;%s%s\r\n", peer->contact_user,
		sip_peer_our_host_port(peer), transport == SIP_UDP ? "" : ";transport=",
		transport == SIP_UDP ? "" : sip_transport_name(transport), session ? ";gr=" : "",
		session ? session : "", SIP_ICSI_TAG, session ? ";isfocus" : "");
}

static const char *identity_of(const struct sip_peer *peer)
{
	return peer->config.identity ? peer->config.identity : peer->stack->identity;
}

static const char *claim_of(const struct sip_peer *peer)
{
	return peer->config.identity ? "Preferred" : "Asserted";
}

char *sip_identity_header(void *ctx, const struct sip_peer *peer)
{
	return talloc_asprintf(ctx, "P-%s-Identity: <%s>\r\n", claim_of(peer), identity_of(peer));
}

char *sip_service_headers(void *ctx, const struct sip_peer *peer)
{
	return talloc_asprintf_append(sip_identity_header(ctx, peer),
				      "P-%s-Service: %s\r\n"
				      "Accept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n"
				      "Accept-Contact: *;%s;require;explicit\r\n",
				      claim_of(peer), SIP_ICSI, SIP_ICSI_TAG);
}

nta_leg_t *sip_dialog_open(struct sip_peer *peer, const char *to, struct sip_dialog *dialog)
{
	char call_id[33], tag[17], from[SIP_URI_SIZE + 32], to_field[SIP_URI_SIZE + 2];
	nta_leg_t *leg;

	sip_random_text(call_id, sizeof(call_id));
	sip_random_text(tag, sizeof(tag));
	snprintf(from, sizeof(from), "<%s>;tag=%s", identity_of(peer), tag);
	snprintf(to_field, sizeof(to_field), "<%s>", to ? to : peer->config.uri);
	leg = NEW_LEG(peer->stack, dialog, SIPTAG_CALL_ID_STR(call_id), SIPTAG_FROM_STR(from),
		      SIPTAG_TO_STR(to_field));
	OSMO_ASSERT(leg);
	return leg;
}

nta_leg_t *sip_dialog_of(struct sip_peer *peer, const sip_t *sip, struct sip_dialog *dialog)
{
	return NEW_LEG(peer->stack, dialog, SIPTAG_CALL_ID(sip->sip_call_id),
		       SIPTAG_FROM(sip->sip_from), SIPTAG_TO(sip->sip_to),
		       SIPTAG_CSEQ(sip->sip_cseq));
}

nta_leg_t *sip_dialog_revive(struct sip_peer *peer, nta_outgoing_t *transaction)
{
	msg_t *message = nta_outgoing_getrequest(transaction);
	const sip_t *sip = sip_object(message);
	nta_leg_t *leg = sip_dialog_of(peer, sip, NULL);
	sip_contact_t target;

	OSMO_ASSERT(leg);
	sip_contact_init(&target);
	*target.m_url = *sip->sip_request->rq_url;
	nta_leg_server_route(leg, sip->sip_route, &target);
	msg_destroy(message);
	return leg;
}

nta_leg_t *sip_dialog_accept(struct sip_inbound *inbound, struct sip_dialog *dialog)
{
	const sip_t *sip = inbound->sip;
	nta_leg_t *leg;
	char tag[17];

	if (!sip->sip_contact) {
		sip_inbound_refuse(inbound, 400, "the request has no Contact");
		return NULL;
	}
	leg = NEW_LEG(inbound->stack, dialog, SIPTAG_CALL_ID(sip->sip_call_id),
		      SIPTAG_FROM(sip->sip_to), SIPTAG_TO(sip->sip_from));
	if (!leg) {
		sip_inbound_refuse(inbound, 400, "no dialog can be made from the request");
		return NULL;
	}
	dialog->remote_cseq = sip->sip_cseq->cs_seq;
	sip_random_text(tag, sizeof(tag));
	nta_incoming_tag(inbound->transaction, nta_leg_tag(leg, tag));
	nta_leg_server_route(leg, sip->sip_record_route, sip->sip_contact);
	return leg;
}

struct sip_dialog *sip_dialog_find(const struct sip_stack *stack, const sip_t *request,
				   nta_leg_t **leg)
{
	*leg = nta_leg_by_dialog(stack->agent, NULL, request->sip_call_id, request->sip_from->a_tag,
				 NULL, request->sip_to->a_tag, NULL);
	return (struct sip_dialog *)nta_leg_magic(*leg, NULL);
}

/* RFC 3261 12.2.2; RFC 3262 3 */
void sip_dialog_take(struct sip_dialog *dialog, struct sip_inbound *inbound)
{
	const sip_t *sip = inbound->sip;

	if (sip->sip_request->rq_method == sip_method_prack) {
		sip_inbound_refuse(inbound, 481, "no response awaits a PRACK");
	} else if (sip->sip_cseq->cs_seq < dialog->remote_cseq) {
		sip_inbound_refuse(inbound, 500, "a later request of the dialog has overtaken it");
	} else {
		dialog->remote_cseq = sip->sip_cseq->cs_seq;
		dialog->take(dialog->owner, inbound);
	}
}

nta_outgoing_t *sip_dialog_send(struct sip_peer *peer, nta_leg_t *leg,
				const struct sip_outbound *request, nta_response_f *callback,
				void *owner)
{
	const char *hop = sip_route_url(peer->route),
		   *uri = request->uri ? request->uri : peer->config.uri;
	const struct sip_digest *digest = request->attempts ? &request->attempts->digest : NULL;
	char *headers = talloc_strdup(NULL, request->headers ? request->headers : "");
	const sip_contact_t *target = NULL;
	nta_outgoing_t *transaction = NULL;

	TALLOC_FREE(peer->tls.complaint);
	nta_leg_get_route(leg, NULL, &target);
	if (!target && strcmp(request->method, "REGISTER") != 0)
		headers = talloc_strdup_append(headers, peer->service_route);
	if (digest) {
		request->attempts->turn = sip_route_turn(peer->route);
		headers = talloc_strdup_append(headers, digest->for_proxy);
		headers = talloc_strdup_append(headers, digest->for_server);
	}
	if (hop && !sip_peer_awaits_predecessor(peer) &&
	    !(digest && request->attempts->awaits_sign_in && peer->signing_in))
		transaction =
			nta_outgoing_tcreate(leg, callback, owner, URL_STRING_MAKE(hop),
					     sip_method_code(request->method), request->method,
					     target ? NULL : URL_STRING_MAKE(uri),
					     SIPTAG_USER_AGENT_STR("iwf/" IWF_VERSION),
					     TAG_IF(*headers, SIPTAG_HEADER_STR(headers)),
					     SIP_BODY_TAGS(request->body), TAG_END());
	talloc_free(headers);
	return transaction;
}
