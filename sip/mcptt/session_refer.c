#include "sip/mcptt/session_refer.h"

#include <ctype.h>

#include "sip/mcptt/body/resource_list.h"
#include "sip/session_internal.h"

#define REFER_TIMEOUT_MS 8000

/* RFC 3261 19.1.1: a header field inside a URI. */
static char *append_header(char *uri, const char *name, const char *value)
{
	uri = talloc_asprintf_append_buffer(uri, "%c%s=", strchr(uri, '?') ? '&' : '?', name);
	for (const unsigned char *c = (const unsigned char *)value; *c; c++) {
		if (isalnum(*c) || strchr("-_.", *c))
			uri = talloc_asprintf_append_buffer(uri, "%c", *c);
		else
			uri = talloc_asprintf_append_buffer(uri, "%%%02X", *c);
	}
	return uri;
}

/* It goes outside the dialog, which it names (RFC 4538), and wants no NOTIFY (RFC 4488). */
static struct sip_query *refer(struct sip_session *session, sip_priority_fn *priority,
			       const char *headers, struct sip_body body, sip_response_fn *done,
			       void *user)
{
	char *all = talloc_asprintf(NULL,
				    "%s%sTarget-Dialog: %s;local-tag=%s;remote-tag=%s\r\n"
				    "Refer-Sub: false\r\nSupported: norefersub, tdialog\r\n",
				    session->contact, headers, session->call_id,
				    nta_leg_get_tag(session->leg), nta_leg_get_rtag(session->leg));
	struct sip_outbound request = {
		.method = "REFER",
		.headers =
			talloc_asprintf(all, "%s%s", all, sip_service_headers(all, session->peer)),
		.body = body,
		.uri = session->remote_uri,
		.priority = priority,
	};
	struct sip_query *query =
		sip_query_alone(session->peer, &request, REFER_TIMEOUT_MS, done, user);

	talloc_free(all);
	return query;
}

struct sip_query *sip_session_refer_in(struct sip_session *session, sip_priority_fn *priority,
				       const struct mcptt_info *info, sip_response_fn *done,
				       void *user)
{
	void *scratch = talloc_new(NULL);
	char *entry = talloc_strdup(scratch, info->request_uri), *headers, id[17];
	struct mcptt_info inner = *info;
	struct sip_query *query;
	struct sip_body body;

	*inner.request_uri = '\0';
	body = sip_body_encode(scratch, NULL, &(struct sip_content){ .info = &inner });
	entry = append_header(entry, "Accept-Contact", "*;+g.3gpp.mcptt;require;explicit");
	entry = append_header(entry, "Accept-Contact", "*;" SIP_ICSI_TAG ";require;explicit");
	entry = append_header(entry, "Content-Type", body.type);
	entry = append_header(entry, "body", body.text);

	sip_random_text(id, sizeof(id));
	headers =
		talloc_asprintf(scratch,
				"Refer-To: <cid:%s@iwf.invalid>\r\nContent-ID: <%s@iwf.invalid>\r\n"
				"Content-Disposition: recipient-list\r\n",
				id, id);
	body = (struct sip_body){ talloc_strdup(scratch, RESOURCE_LIST_TYPE),
				  resource_list_encode(scratch, entry) };
	query = refer(session, priority, headers, body, done, user);
	talloc_free(scratch);
	return query;
}

struct sip_query *sip_session_refer_out(struct sip_session *session, sip_priority_fn *priority,
					const char *call, sip_response_fn *done, void *user)
{
	char *headers = talloc_asprintf(NULL, "Refer-To: <%s;method=BYE>\r\n", call);
	struct sip_query *query =
		refer(session, priority, headers, (struct sip_body){ 0 }, done, user);

	talloc_free(headers);
	return query;
}
