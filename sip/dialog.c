/* Dialogs, the header fields of TS 24.379 6.3.2.1.3, and the one place where requests leave. */
#include "sip/internal.h"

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
	const struct sip_stack *stack = peer->stack;

	return talloc_asprintf(ctx, "Contact: <sip:%s@%s%s%s%s>;+g.3gpp.mcptt;%s%s\r\n",
			       stack->contact_user, stack->host_port,
			       peer->tcp ? ";transport=tcp" : "", session ? ";gr=" : "",
			       session ? session : "", SIP_ICSI_TAG, session ? ";isfocus" : "");
}

char *sip_service_headers(void *ctx, const struct sip_peer *peer)
{
	return talloc_asprintf(ctx,
			       "P-Asserted-Identity: <%s>\r\n"
			       "P-Asserted-Service: %s\r\n"
			       "Accept-Contact: *;+g.3gpp.mcptt;require;explicit\r\n"
			       "Accept-Contact: *;%s;require;explicit\r\n",
			       peer->stack->identity, SIP_ICSI, SIP_ICSI_TAG);
}

nta_leg_t *sip_dialog_open(struct sip_peer *peer, nta_request_f *callback, void *owner)
{
	char call_id[33], tag[17], from[SIP_URI_SIZE + 32], to[SIP_URI_SIZE + 2];
	nta_leg_t *leg;

	sip_random_text(call_id, sizeof(call_id));
	sip_random_text(tag, sizeof(tag));
	snprintf(from, sizeof(from), "<%s>;tag=%s", peer->stack->identity, tag);
	snprintf(to, sizeof(to), "<%s>", peer->config.uri);
	leg = nta_leg_tcreate(peer->stack->agent, callback, owner, SIPTAG_CALL_ID_STR(call_id),
			      SIPTAG_FROM_STR(from), SIPTAG_TO_STR(to), TAG_END());
	OSMO_ASSERT(leg);
	return leg;
}

nta_leg_t *sip_dialog_accept(struct sip_inbound *inbound, nta_request_f *callback, void *owner)
{
	const sip_t *sip = inbound->sip;
	nta_leg_t *leg;
	char tag[17];

	if (!sip->sip_contact) {
		sip_inbound_refuse(inbound, 400, "the request has no Contact");
		return NULL;
	}
	leg = nta_leg_tcreate(inbound->stack->agent, callback, owner,
			      SIPTAG_CALL_ID(sip->sip_call_id), SIPTAG_FROM(sip->sip_to),
			      SIPTAG_TO(sip->sip_from), NTATAG_REMOTE_CSEQ(sip->sip_cseq->cs_seq),
			      TAG_END());
	if (!leg) {
		sip_inbound_refuse(inbound, 400, "no dialog can be made from the request");
		return NULL;
	}
	sip_random_text(tag, sizeof(tag));
	nta_incoming_tag(inbound->transaction, nta_leg_tag(leg, tag));
	nta_leg_server_route(leg, sip->sip_record_route, sip->sip_contact);
	return leg;
}

nta_outgoing_t *sip_dialog_send(struct sip_peer *peer, nta_leg_t *leg,
				const struct sip_outbound *request, nta_response_f *callback,
				void *owner)
{
	const sip_contact_t *target = NULL;
	bool has_headers = request->headers && *request->headers;

	nta_leg_get_route(leg, NULL, &target);
	return nta_outgoing_tcreate(leg, callback, owner, URL_STRING_MAKE(peer->config.next_hop),
				    sip_method_code(request->method), request->method,
				    target ? NULL : URL_STRING_MAKE(peer->config.uri),
				    SIPTAG_USER_AGENT_STR("iwf/" IWF_VERSION),
				    TAG_IF(has_headers, SIPTAG_HEADER_STR(request->headers)),
				    SIP_BODY_TAGS(request->body), TAG_END());
}
