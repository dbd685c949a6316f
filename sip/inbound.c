/* The checks that every incoming request passes (RFC 3261 8.2), and our responses. */
#include <sofia-sip/msg_addr.h>
#include <sofia-sip/nta_stateless.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/tport.h>

#include "sip/internal.h"

static const struct value_string warning_texts[] = {
	{ WARNING_TOO_MANY_AFFILIATIONS, "too many simultaneous affiliations" },
	{ WARNING_PROCEEDED_WITHOUT, "group call proceeded without all required group members" },
	{ WARNING_ABANDONED,
	  "group call abandoned due to required group members not part of the group session" },
	{ WARNING_GROUP_DISABLED, "group is disabled" },
	{ WARNING_NOT_A_MEMBER, "user is not part of the MCPTT group" },
	{ WARNING_IS_PREARRANGED,
	  "the group identity indicated in the request is a prearranged group" },
	{ WARNING_IS_CHAT, "the group identity indicated in the request is a chat group" },
	{ WARNING_MAY_NOT_START, "user is not authorised to initiate the group call" },
	{ WARNING_TOO_MANY_PARTICIPANTS, "too many participants" },
	{ WARNING_INVALID_COMBINATION, "invalid combinations of data received in MIME body" },
	{ WARNING_TOO_MANY_CALLS, "maximum simultaneous MCPTT group calls reached" },
	{ WARNING_NO_ISFOCUS, "isfocus not assigned" },
	{ WARNING_DECLINED, "user declined the call invitation" },
	{ WARNING_NO_SUCH_GROUP, "group document does not exist" },
	{ WARNING_NOT_AFFILIATED, "user is not affiliated to this group" },
	{ WARNING_CANNOT_DECRYPT, "unable to decrypt XML content" },
	{ WARNING_USER_UNKNOWN, "user unknown to the participating function" },
	{ WARNING_INFO_PENDING, "SIP INFO request pending" },
	{ 0, NULL },
};

static char *warning_text(void *ctx, const struct sip_reply *reply)
{
	if (reply->warning == WARNING_NOT_ALLOWED)
		return talloc_asprintf(ctx, "100 function not allowed due to %s", reply->why);
	if (reply->warning)
		return talloc_asprintf(ctx, "%d %s", reply->warning,
				       get_value_string(warning_texts, reply->warning));
	return talloc_strdup(ctx, reply->why);
}

/* Answers in the transaction, or with none the request itself, which is then freed. */
static void respond(struct sip_stack *stack, nta_incoming_t *transaction, msg_t *request,
		    const struct sip_reply *reply, const char *headers, const char *sdp)
{
	void *ctx = talloc_new(NULL);
	struct sip_body body =
		sip_body_encode(ctx, sdp, &(struct sip_content){ .info = reply->info });
	char *text = warning_text(ctx, reply);
	char *all = talloc_strdup(ctx, headers);

	for (char *c = text; c && *c; c++) {
		if (*c < ' ' || *c > '~' || *c == '"' || *c == '\\')
			*c = '?';
	}
	if (text)
		all = talloc_asprintf_append(all, "Warning: 399 %s \"%s\"\r\n", stack->host_port,
					     text);
	if (reply->second_warning)
		all = talloc_asprintf_append(
			all, "Warning: 399 %s \"%s\"\r\n", stack->host_port,
			warning_text(ctx, &(struct sip_reply){ .warning = reply->second_warning }));
	if (reply->resource_priority)
		all = talloc_asprintf_append(all, "Resource-Priority: %s\r\n",
					     reply->resource_priority);
	if (transaction)
		nta_incoming_treply(transaction, reply->status, sip_status_phrase(reply->status),
				    TAG_IF(all && *all, SIPTAG_HEADER_STR(all)),
				    SIP_BODY_TAGS(body), TAG_END());
	else
		nta_msg_treply(stack->agent, request, reply->status,
			       sip_status_phrase(reply->status),
			       TAG_IF(all && *all, SIPTAG_HEADER_STR(all)), SIP_BODY_TAGS(body),
			       TAG_END());
	talloc_free(ctx);
}

void sip_respond(struct sip_stack *stack, nta_incoming_t *transaction,
		 const struct sip_reply *reply, const char *headers, const char *sdp)
{
	respond(stack, transaction, NULL, reply, headers, sdp);
}

static void note_transport(struct sip_inbound *inbound, msg_t *request)
{
	tport_t *transport =
		nta_incoming_transport(inbound->stack->agent, inbound->transaction, request);

	inbound->message->secure = transport && tport_has_tls(transport);
	if (transport && tport_is_reliable(transport))
		sip_connections_note_request(inbound->stack->connections,
					     &inbound->message->source);
	tport_unref(transport);
}

/* 8.2.2.3 */
static void check_require(struct sip_inbound *inbound)
{
	const sip_require_t *require = inbound->sip->sip_require;

	for (const msg_param_t *tag = require ? require->k_items : NULL; tag && *tag; tag++) {
		if (!strcasecmp(*tag, "timer") || !strcasecmp(*tag, "100rel") ||
		    !strcasecmp(*tag, "resource-priority") ||
		    !strcasecmp(*tag, "recipient-list-invite") || !strcasecmp(*tag, "answermode"))
			continue;
		sip_inbound_refuse(inbound, 420, "a required extension is not supported");
		inbound->headers = talloc_asprintf(inbound, "Unsupported: %.64s\r\n", *tag);
		return;
	}
}

struct sip_inbound *sip_inbound_open(struct sip_stack *stack, nta_incoming_t *transaction,
				     msg_t *request)
{
	const sip_t *sip = sip_object(request);
	struct osmo_sockaddr source = sip_address_of(msg_addrinfo(request));
	struct sip_inbound *inbound = talloc(NULL, struct sip_inbound);

	OSMO_ASSERT(inbound);
	*inbound = (struct sip_inbound){ stack, transaction,	     transaction ? NULL : request,
					 sip,	.reply.status = 200, .headers = "" };

	if (sip->sip_payload && sip->sip_payload->pl_len > SIP_MAX_MESSAGE) {
		inbound->message = sip_message_unread(inbound, sip, &source);
		sip_inbound_refuse(inbound, 413, "the body is too large");
		sip_inbound_finish(inbound);
		return NULL;
	}
	inbound->message = sip_message_decode(inbound, sip, &inbound->reply);
	inbound->message->source = source;
	note_transport(inbound, request);
	check_require(inbound);
	return inbound;
}

void sip_inbound_refuse(struct sip_inbound *inbound, int status, const char *why)
{
	inbound->reply = (struct sip_reply){ .status = status, .why = why };
}

/* RFC 3903 6 requires both header fields, though what is published here never expires. */
static char *publication_headers(void *ctx, int status, bool removed)
{
	char tag[17];

	sip_random_text(tag, sizeof(tag));
	if (status == 423)
		return talloc_asprintf(ctx, "Min-Expires: %lu\r\n", SIP_EXPIRES_FOR_EVER);
	if (!sip_is_success(status))
		return talloc_strdup(ctx, "");
	return talloc_asprintf(ctx, "SIP-ETag: %s\r\nExpires: %lu\r\n", tag,
			       removed ? 0 : SIP_EXPIRES_FOR_EVER);
}

void sip_inbound_finish(struct sip_inbound *inbound)
{
	struct sip_stack *stack = inbound->stack;
	const struct sip_reply *reply = &inbound->reply;

	if (inbound->transaction || inbound->stateless) {
		if (reply->status == 405 || !strcmp(inbound->message->method, "OPTIONS"))
			inbound->headers =
				talloc_asprintf(inbound, "%s" SIP_CAPABILITIES, inbound->headers);
		if (reply->status == 415 || !strcmp(inbound->message->method, "OPTIONS"))
			inbound->headers =
				talloc_asprintf(inbound,
						"%sAccept: " MCPTT_SDP_TYPE ", " MCPTT_INFO_TYPE
						", multipart/mixed\r\n",
						inbound->headers);
		if (!*inbound->headers && !strcmp(inbound->message->method, "PUBLISH"))
			inbound->headers = publication_headers(
				inbound, reply->status, inbound->message->expires == EXPIRES_NOW);
		respond(stack, inbound->transaction, inbound->stateless, reply, inbound->headers,
			NULL);
		nta_incoming_destroy(inbound->transaction);
		if (!sip_is_success(reply->status))
			stack->events->refused(stack->user, inbound->message, reply);
	}
	talloc_free(inbound);
}

struct sip_deferred {
	struct sip_stack *stack;
	nta_incoming_t *transaction;
};

static int deferred_destroy(struct sip_deferred *deferred)
{
	nta_incoming_destroy(deferred->transaction);
	return 0;
}

struct sip_deferred *sip_inbound_defer(void *ctx, struct sip_inbound *inbound)
{
	struct sip_deferred *deferred = talloc(ctx, struct sip_deferred);

	OSMO_ASSERT(deferred);
	*deferred = (struct sip_deferred){ inbound->stack, inbound->transaction };
	inbound->transaction = NULL;
	talloc_set_destructor(deferred, deferred_destroy);
	return deferred;
}

void sip_deferred_reply(struct sip_deferred *deferred, const struct sip_reply *reply)
{
	bool publishes = nta_incoming_method(deferred->transaction) == sip_method_publish;

	sip_respond(deferred->stack, deferred->transaction, reply,
		    publishes ? publication_headers(deferred, reply->status, false) : "", NULL);
	talloc_free(deferred);
}
