#include "sip/mcptt/body/info.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sip/mcptt/body/xml.h"

#define NS "urn:3gpp:ns:mcpttInfo:1.0"
#define OWN_NS "urn:x-iwf:mcptt-info:1"
#define XMLENC_NS "http://www.w3.org/2001/04/xmlenc#"

#define FIELD(name) \
	.offset = offsetof(struct mcptt_info, name), .size = sizeof(((struct mcptt_info *)0)->name)

/* F.1.2, in the schema's order. */
static const struct element {
	const char *name;
	const char *wrapper; /* the child of contentType that holds the value; NULL if it is bare */
	size_t offset;
	size_t size;
	bool boolean;
	bool in_any_ext;
} elements[] = {
	{ "session-type", NULL, FIELD(session_type) },
	{ "mcptt-request-uri", "mcpttURI", FIELD(request_uri) },
	{ "mcptt-calling-user-id", "mcpttURI", FIELD(calling_user) },
	{ "mcptt-calling-group-id", "mcpttURI", FIELD(calling_group) },
	{ "emergency-ind", "mcpttBoolean", FIELD(indicators.emergency), .boolean = true },
	{ "alert-ind", "mcpttBoolean", FIELD(indicators.alert), .boolean = true },
	{ "imminentperil-ind", "mcpttBoolean", FIELD(indicators.imminent_peril), .boolean = true },
	{ "broadcast-ind", NULL, FIELD(broadcast), .boolean = true },
	{ "mc-org", NULL, FIELD(organisation) },
	{ "originated-by", "mcpttURI", FIELD(originated_by) },
	{ "mcptt-client-id", "mcpttString", FIELD(client_id) },
	{ "alert-ind-rcvd", "mcpttBoolean", FIELD(alert_received), .boolean = true },
	{ "commencement-mode", NULL, FIELD(commencement_mode) },
	{ "emergency-ind-rcvd", "mcpttBoolean", FIELD(indicators.emergency_received),
	  .boolean = true, .in_any_ext = true },
};

static const char *value_of(const struct mcptt_info *info, const struct element *element)
{
	static const char *const words[] = {
		[INDICATOR_ABSENT] = "", [INDICATOR_FALSE] = "false", [INDICATOR_TRUE] = "true"
	};
	const void *field = (const char *)info + element->offset;

	return element->boolean ? words[*(const enum indicator *)field] : field;
}

/* "Auto" and "Manual" in RFC 5373, "automatic" and "manual" in the draft. */
enum commencement mcptt_commencement_parse(const char *text)
{
	if (text && !strncasecmp(text, "auto", 4))
		return COMMENCEMENT_AUTOMATIC;
	return text && !strncasecmp(text, "manual", 6) ? COMMENCEMENT_MANUAL : COMMENCEMENT_UNSAID;
}

static void write_wrapped(struct mcptt_xml_writer *xml, const char *name, const char *wrapper,
			  const char *value)
{
	mcptt_xml_open(xml, name);
	mcptt_xml_set(xml, "type", "Normal");
	mcptt_xml_element(xml, wrapper, value);
	mcptt_xml_close(xml);
}

static void write_own(struct mcptt_xml_writer *xml, const char *name, const char *value)
{
	mcptt_xml_open(xml, name);
	mcptt_xml_set(xml, "xmlns", OWN_NS);
	mcptt_xml_write_text(xml, value);
	mcptt_xml_close(xml);
}

static void write_extensions(struct mcptt_xml_writer *xml, const struct mcptt_info *info)
{
	for (const char *const *user = info->absent_users; user && *user; user++)
		write_wrapped(xml, "non-acknowledged-user", "mcpttURI", *user);
	if (info->group_state != URGENCY_NORMAL)
		write_own(xml, "group-state", urgency_name(info->group_state));
	if (info->proceed)
		write_own(xml, "proceed", "true");
}

static void read_extensions(struct mcptt_info *info, const xmlNode *any_ext)
{
	char word[32];

	mcptt_xml_text(word, sizeof(word), mcptt_xml_child(any_ext, OWN_NS, "group-state"));
	if (!strcmp(word, urgency_name(URGENCY_EMERGENCY)))
		info->indicators.emergency = INDICATOR_TRUE;
	else if (!strcmp(word, urgency_name(URGENCY_IMMINENT_PERIL)))
		info->indicators.imminent_peril = INDICATOR_TRUE;
	mcptt_xml_text(word, sizeof(word), mcptt_xml_child(any_ext, OWN_NS, "proceed"));
	info->proceed = !strcmp(word, "true") || !strcmp(word, "1");
}

static const char *const *read_absent_users(void *ctx, const xmlNode *any_ext)
{
	const xmlNode *first = mcptt_xml_child(any_ext, NS, "non-acknowledged-user");
	const char **users;
	size_t count = 0;

	for (const xmlNode *node = first; node; node = mcptt_xml_next(node))
		count++;
	if (!count)
		return NULL;
	users = talloc_zero_array(ctx, const char *, count + 1);
	OSMO_ASSERT(users);
	count = 0;
	for (const xmlNode *node = first; node; node = mcptt_xml_next(node)) {
		char user[SIP_URI_SIZE];

		users[count++] =
			mcptt_xml_text(user, sizeof(user), node) ? "" : talloc_strdup(users, user);
	}
	return users;
}

char *mcptt_info_encode(void *ctx, const struct mcptt_info *info)
{
	bool in_any_ext = false;
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, NS, "mcpttinfo");
	mcptt_xml_open(&xml, info->draft ? "mcpttclient-Params" : "mcptt-Params");
	if (info->access_token)
		write_wrapped(&xml, "mcptt-access-token", "mcpttString", info->access_token);
	for (const struct element *element = elements; element < elements + ARRAY_SIZE(elements);
	     element++) {
		const char *value = value_of(info, element);

		if (!*value || (info->draft && value == info->request_uri))
			continue;
		if (element->in_any_ext && !in_any_ext)
			mcptt_xml_open(&xml, "anyExt");
		in_any_ext = element->in_any_ext;
		if (element->wrapper && !info->draft)
			write_wrapped(&xml, element->name, element->wrapper, value);
		else
			mcptt_xml_element(&xml, element->name, value);
	}
	if (!in_any_ext && (info->absent_users || info->group_state || info->proceed))
		mcptt_xml_open(&xml, "anyExt");
	write_extensions(&xml, info);
	return mcptt_xml_end(&xml, ctx);
}

static int decode_element(struct mcptt_info *info, const struct element *element,
			  const xmlNode *node, const char **why)
{
	void *field = (char *)info + element->offset;
	char word[16];

	mcptt_xml_attribute(word, sizeof(word), node, "type");
	if (!strcasecmp(word, "Encrypted") || mcptt_xml_child(node, XMLENC_NS, "EncryptedData")) {
		*why = "the mcptt-info body is encrypted";
		return -EACCES;
	}
	*why = "the mcptt-info body has a value that is too long";
	if (!element->boolean)
		return mcptt_xml_text(field, element->size, node) ? -EBADMSG : 0;

	*why = "the mcptt-info body has an indicator that is neither true nor false";
	mcptt_xml_text(word, sizeof(word), node);
	if (!strcasecmp(word, "true") || !strcmp(word, "1"))
		*(enum indicator *)field = INDICATOR_TRUE;
	else if (!strcasecmp(word, "false") || !strcmp(word, "0"))
		*(enum indicator *)field = INDICATOR_FALSE;
	else
		return -EBADMSG;
	return 0;
}

int mcptt_info_decode(struct mcptt_info *info, void *ctx, const char *data, size_t length,
		      const char **why)
{
	void *scratch = talloc_new(NULL);
	const xmlNode *root = mcptt_xml_read(scratch, data, length, NS, "mcpttinfo");
	const xmlNode *published = mcptt_xml_child(root, NS, "mcptt-Params");
	const xmlNode *params =
		published ? published : mcptt_xml_child(root, NS, "mcpttclient-Params");
	const xmlNode *any_ext = mcptt_xml_child(params, NS, "anyExt");
	int rc = root ? 0 : -EBADMSG;

	*info = (struct mcptt_info){ 0 };
	*why = "the mcptt-info body is not well-formed, has a DTD, or is nested too deep";
	for (size_t i = 0; i < ARRAY_SIZE(elements) && !rc; i++) {
		const xmlNode *node = mcptt_xml_child(params, NS, elements[i].name);

		if (!node)
			node = mcptt_xml_child(any_ext, NS, elements[i].name);
		if (node)
			rc = decode_element(info, &elements[i], node, why);
	}
	read_extensions(info, any_ext);
	info->absent_users = read_absent_users(ctx, any_ext);
	talloc_free(scratch);
	return rc;
}
