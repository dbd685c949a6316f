#include <errno.h>
#include <stdlib.h>

#include "sip/internal.h"
#include "sip/mcptt/body/resource_list.h"
#include "sip/multipart.h"

static void add_part(struct multipart *parts, const char *type, const char *text)
{
	struct multipart_part *part = &parts->part[parts->count++];

	OSMO_ASSERT(text);
	OSMO_STRLCPY_ARRAY(part->type, type);
	part->data = text;
	part->length = strlen(text);
}

struct sip_body sip_body_encode(void *ctx, const char *sdp, const struct sip_content *content)
{
	struct multipart parts = { 0 };
	struct sip_body body = { 0 };

	/* TS 24.379 6.5: the SDP comes first. */
	if (sdp)
		add_part(&parts, MCPTT_SDP_TYPE, sdp);
	if (content->info)
		add_part(&parts, content->info->draft ? MCPTT_INFO_DRAFT_TYPE : MCPTT_INFO_TYPE,
			 mcptt_info_encode(ctx, content->info));
	if (content->info && mcptt_info_lists_group(content->info)) {
		add_part(&parts, RESOURCE_LIST_TYPE,
			 resource_list_encode(ctx, content->info->request_uri));
		parts.part[parts.count - 1].disposition = "recipient-list";
	}
	if (content->settings)
		add_part(&parts, POC_SETTINGS_TYPE, poc_settings_encode(ctx, content->settings));
	if (content->location)
		add_part(&parts, LOCATION_TYPE, location_encode(ctx, content->location));
	if (content->state)
		add_part(&parts, PRIORITY_STATE_TYPE, priority_state_encode(ctx, content->state));
	if (content->presence)
		add_part(&parts, PRESENCE_TYPE, presence_encode(ctx, content->presence));
	if (content->filter_user)
		add_part(&parts, PRESENCE_FILTER_TYPE,
			 presence_filter_encode(ctx, content->filter_user));
	if (parts.count)
		body.text = multipart_join(ctx, &parts, &body.type);
	return body;
}

static void decode_info(struct sip_message *message, const struct multipart_part *part,
			struct sip_reply *fault)
{
	struct mcptt_info *info = talloc(message, struct mcptt_info);
	const char *why;
	int rc = mcptt_info_decode(info, info, part->data, part->length, &why);

	if (rc == -EACCES)
		*fault = (struct sip_reply){ .status = 403,
					     .warning = WARNING_CANNOT_DECRYPT,
					     .why = why };
	else if (rc)
		*fault = (struct sip_reply){ .status = 400, .why = why };
	else
		message->content.info = info;
}

/* Of two parts of one type the first counts. Parts of unknown types are ignored. */
static void decode_part(struct sip_message *message, const struct multipart_part *part,
			struct sip_reply *fault)
{
	struct sip_content *content = &message->content;
	const char *why = NULL;

	if (!content->info &&
	    (!strcmp(part->type, MCPTT_INFO_TYPE) || !strcmp(part->type, MCPTT_INFO_DRAFT_TYPE))) {
		decode_info(message, part, fault);
	} else if (!content->sdp && !strcmp(part->type, MCPTT_SDP_TYPE)) {
		struct mcptt_sdp *sdp = talloc(message, struct mcptt_sdp);

		if (!mcptt_sdp_decode(sdp, part->data, part->length, &why))
			content->sdp = sdp;
	} else if (!content->location && !strcmp(part->type, LOCATION_TYPE)) {
		struct location location = location_decode(part->data, part->length);

		content->location = talloc_memdup(message, &location, sizeof(location));
	} else if (!content->state && !strcmp(part->type, PRIORITY_STATE_TYPE)) {
		content->state = priority_state_decode(message, part->data, part->length, &why);
	} else if (!content->presence && !strcmp(part->type, PRESENCE_TYPE)) {
		content->presence = presence_decode(message, part->data, part->length);
		why = content->presence ? NULL : "the presence body is not well-formed";
	}
	if (why)
		*fault = (struct sip_reply){ .status = 400, .why = why };
}

/* In the draft form a resource list names the group. */
static void take_listed_group(struct sip_message *message, const struct multipart *parts)
{
	struct mcptt_info *info = talloc_get_type(message->content.info, struct mcptt_info);

	for (unsigned int i = 0; info && !*info->calling_group && i < parts->count; i++) {
		if (!strcmp(parts->part[i].type, RESOURCE_LIST_TYPE))
			resource_list_decode(info->calling_group, parts->part[i].data,
					     parts->part[i].length);
	}
}

static void decode_bodies(struct sip_message *message, const sip_t *sip, struct sip_reply *fault)
{
	const sip_content_type_t *type = sip->sip_content_type;
	const char *why = "the body has no Content-Type";
	struct multipart parts = { 0 };
	const char *boundary;
	int rc = -EBADMSG;

	if (!sip->sip_payload || !sip->sip_payload->pl_len)
		return;
	if (type && type->c_type) {
		boundary = msg_params_find(type->c_params, "boundary");
		rc = multipart_split(&parts,
				     talloc_asprintf(message, "%s;boundary=%s", type->c_type,
						     boundary ? boundary : ""),
				     sip->sip_payload->pl_data, sip->sip_payload->pl_len, &why);
	}
	for (unsigned int i = 0; i < parts.count; i++)
		decode_part(message, &parts.part[i], fault);
	take_listed_group(message, &parts);
	if (rc)
		*fault = (struct sip_reply){ .status = 400, .why = why };
}

const char *sip_message_header(const sip_t *sip, const char *name)
{
	for (const sip_unknown_t *header = sip->sip_unknown; header; header = header->un_next) {
		if (!strcasecmp(header->un_name, name))
			return header->un_value;
	}
	return NULL;
}

/* RFC 4412 3.1: the values may be spread over several header fields. */
static const char *resource_priority_of(void *ctx, const sip_t *sip)
{
	char all[160] = "";

	for (const sip_unknown_t *header = sip->sip_unknown; header; header = header->un_next) {
		size_t used = strlen(all);

		if (!strcasecmp(header->un_name, "Resource-Priority") && header->un_value)
			snprintf(all + used, sizeof(all) - used, "%s%s", used ? ", " : "",
				 header->un_value);
	}
	return talloc_strdup(ctx, all);
}

static bool names_mcptt(const sip_t *sip)
{
	const char *service = sip_message_header(sip, "P-Asserted-Service");

	for (const sip_accept_contact_t *accept = sip->sip_accept_contact; accept;
	     accept = accept->cp_next) {
		const char *icsi = msg_params_find(accept->cp_params, "+g.3gpp.icsi-ref");

		if (msg_params_find(accept->cp_params, "+g.3gpp.mcptt") ||
		    (icsi && strcasestr(icsi, "icsi.mcptt")))
			return true;
	}
	return service && strcasestr(service, SIP_ICSI);
}

static const char *identity_of(void *ctx, const sip_t *sip)
{
	const char *asserted = sip_message_header(sip, "P-Asserted-Identity");
	char text[SIP_URI_SIZE] = "";

	if (asserted && (asserted = strcasestr(asserted, "sip:")))
		return talloc_strndup(ctx, asserted, strcspn(asserted, ">, "));
	url_e(text, sizeof(text), sip->sip_from->a_url);
	return talloc_strndup(ctx, text, sizeof(text) - 1);
}

struct sip_message *sip_message_local(void *ctx, int status, const char *summary)
{
	struct sip_message *message = talloc(ctx, struct sip_message);

	OSMO_ASSERT(message);
	*message = (struct sip_message){ .status = status,
					 .local = true,
					 .summary = talloc_strdup(message, summary),
					 .resource_priority = "",
					 .identity = "",
					 .event = "",
					 .session = "",
					 .contact = "",
					 .warnings = "" };
	return message;
}

struct sip_message *sip_message_decode(void *ctx, const sip_t *sip, struct sip_reply *fault)
{
	struct sip_message *message = sip_message_local(ctx, 0, "");
	char contact[SIP_URI_SIZE] = "";
	char *summary;

	message->local = false;
	if (sip->sip_request) {
		summary = talloc_strndup(message, sip->sip_request->rq_method_name, 32);
		message->method = talloc_strdup(message, summary);
		if (url_param(sip->sip_request->rq_url->url_params, "gr", contact,
			      sizeof(contact)) > 1)
			message->session = talloc_strndup(message, contact, 64);
	} else {
		message->status = sip->sip_status->st_status;
		summary = talloc_asprintf(message, "%d %.80s", message->status,
					  sip->sip_status->st_phrase ? sip->sip_status->st_phrase
								     : "");
	}
	for (const sip_warning_t *warning = sip->sip_warning; warning; warning = warning->w_next) {
		const char *text = warning->w_text ? warning->w_text : "";

		message->warnings =
			talloc_asprintf(message, "%.1000s\n%.160s", message->warnings, text);
		if (warning == sip->sip_warning)
			summary = talloc_asprintf_append(summary, " (%.160s)", text);
	}
	message->summary = summary;
	message->call_id = talloc_strndup(message, sip->sip_call_id->i_id, 128);
	message->resource_priority = resource_priority_of(message, sip);
	if (sip->sip_contact) {
		url_e(contact, sizeof(contact), sip->sip_contact->m_url);
		message->contact = talloc_strndup(message, contact, sizeof(contact) - 1);
		message->from_focus = msg_params_find(sip->sip_contact->m_params, "isfocus");
	}
	message->identity = identity_of(message, sip);
	if (sip->sip_event)
		message->event = talloc_strndup(message, sip->sip_event->o_type, 80);
	if (sip->sip_expires &&
	    (!sip->sip_expires->ex_delta || sip->sip_expires->ex_delta >= SIP_EXPIRES_FOR_EVER))
		message->expires = sip->sip_expires->ex_delta ? EXPIRES_NEVER : EXPIRES_NOW;
	if (sip->sip_retry_after)
		message->retry_after_ms = OSMO_MIN(sip->sip_retry_after->af_delta, 86400) * 1000;
	message->answer_mode = mcptt_commencement_parse(sip_message_header(sip, "Answer-Mode"));
	message->for_mcptt = names_mcptt(sip);
	decode_bodies(message, sip, fault);
	return message;
}

/* TS 24.379 4.4: the number is inside the text, and the wording varies between releases. */
bool sip_message_has_warning(const struct sip_message *message, enum mcptt_warning warning)
{
	for (const char *at = message->warnings; (at = strchr(at, '\n'));) {
		if (strtoul(++at, NULL, 10) == warning)
			return true;
	}
	return false;
}

struct sip_message *sip_message_unread(void *ctx, const sip_t *sip,
				       const struct osmo_sockaddr *source)
{
	struct sip_message *message = sip_message_local(ctx, 0, sip->sip_request->rq_method_name);

	message->method = message->summary;
	message->source = *source;
	return message;
}
