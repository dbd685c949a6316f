#include "sip/mcptt/body/presence.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "sip/mcptt/body/xml.h"

#define PIDF_NS "urn:ietf:params:xml:ns:pidf"
#define MCPTT_NS "urn:3gpp:ns:mcpttPresInfo:1.0"
#define FILTER_NS "urn:ietf:params:xml:ns:simple-filter"

char *presence_encode(void *ctx, const struct presence *presence)
{
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, PIDF_NS, "presence");
	mcptt_xml_set(&xml, "xmlns:mcpttPI10", MCPTT_NS);
	mcptt_xml_set(&xml, "entity", presence->entity);
	for (size_t i = 0; i < presence->count; i++) {
		const struct presence_entry *entry = &presence->entries[i];

		if (!i || strcmp(entry[-1].tuple, entry->tuple) != 0) {
			mcptt_xml_open(&xml, "tuple");
			mcptt_xml_set(&xml, "id", entry->tuple);
			mcptt_xml_open(&xml, "status");
		}
		if (entry->affiliate) {
			mcptt_xml_open(&xml, "mcpttPI10:affiliation");
			mcptt_xml_set(&xml, presence->of_client ? "group" : "client",
				      entry->affiliate);
			mcptt_xml_close(&xml);
		}
		if (i + 1 == presence->count || strcmp(entry[1].tuple, entry->tuple) != 0) {
			mcptt_xml_close(&xml);
			mcptt_xml_close(&xml);
		}
	}
	if (*presence->publication_id)
		mcptt_xml_element(&xml, "mcpttPI10:p-id", presence->publication_id);
	return mcptt_xml_end(&xml, ctx);
}

static const char *attribute(void *ctx, const xmlNode *node, const char *name)
{
	char text[SIP_URI_SIZE];

	mcptt_xml_attribute(text, sizeof(text), node, name);
	return talloc_strdup(ctx, text);
}

static void decode_tuple(struct presence *presence, const xmlNode *tuple)
{
	const xmlNode *status = mcptt_xml_child(tuple, PIDF_NS, "status");

	for (const xmlNode *node = mcptt_xml_child(status, MCPTT_NS, "affiliation"); node;
	     node = mcptt_xml_next(node)) {
		const char *state = attribute(presence, node, "status");
		const char *group = attribute(presence, node, "group");
		bool under_way = !strcmp(state, "affiliating");
		struct presence_entry *entries;

		if (*state && !under_way && strcmp(state, "affiliated") != 0)
			continue;
		entries = talloc_realloc(presence, (void *)presence->entries, struct presence_entry,
					 presence->count + 1);
		OSMO_ASSERT(entries);
		entries[presence->count++] = (struct presence_entry){
			attribute(presence, tuple, "id"),
			*group ? group : attribute(presence, node, "client"), under_way
		};
		presence->entries = entries;
	}
}

struct presence *presence_decode(void *ctx, const char *data, size_t length)
{
	struct presence *presence = talloc_zero(ctx, struct presence);
	const xmlNode *root = mcptt_xml_read(presence, data, length, PIDF_NS, "presence");
	char id[SIP_URI_SIZE];

	if (!root) {
		talloc_free(presence);
		return NULL;
	}
	presence->entity = attribute(presence, root, "entity");
	mcptt_xml_text(id, sizeof(id), mcptt_xml_child(root, MCPTT_NS, "p-id"));
	presence->publication_id = talloc_strdup(presence, id);
	for (const xmlNode *tuple = mcptt_xml_child(root, PIDF_NS, "tuple"); tuple;
	     tuple = mcptt_xml_next(tuple))
		decode_tuple(presence, tuple);
	return presence;
}

char *presence_filter_encode(void *ctx, const char *user)
{
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, FILTER_NS, "filter-set");
	mcptt_xml_open(&xml, "ns-bindings");
	mcptt_xml_open(&xml, "ns-binding");
	mcptt_xml_set(&xml, "prefix", "pidf");
	mcptt_xml_set(&xml, "urn", PIDF_NS);
	mcptt_xml_close(&xml);
	mcptt_xml_close(&xml);
	mcptt_xml_open(&xml, "filter");
	mcptt_xml_set(&xml, "id", "affiliation");
	mcptt_xml_open(&xml, "what");
	/* A SIP URI cannot hold a double quote, so it cannot leave the XPath string. */
	mcptt_xml_element(&xml, "include",
			  talloc_asprintf(ctx, "//pidf:presence/pidf:tuple[@id=\"%s\"]", user));
	return mcptt_xml_end(&xml, ctx);
}
