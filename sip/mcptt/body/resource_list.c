#include "sip/mcptt/body/resource_list.h"

#include <string.h>
#include <talloc.h>

#include "sip/mcptt/body/xml.h"

#define NS "urn:ietf:params:xml:ns:resource-lists"

char *resource_list_encode(void *ctx, const char *uri)
{
	struct mcptt_xml_writer xml;

	mcptt_xml_begin(&xml, NS, "resource-lists");
	mcptt_xml_open(&xml, "list");
	mcptt_xml_open(&xml, "entry");
	mcptt_xml_set(&xml, "uri", uri);
	return mcptt_xml_end(&xml, ctx);
}

void resource_list_decode(char uri[SIP_URI_SIZE], const char *data, size_t length)
{
	void *ctx = talloc_new(NULL);
	const xmlNode *root = mcptt_xml_read(ctx, data, length, NS, "resource-lists");

	mcptt_xml_attribute(uri, SIP_URI_SIZE,
			    mcptt_xml_child(mcptt_xml_child(root, NS, "list"), NS, "entry"), "uri");
	uri[strcspn(uri, "?")] = '\0';
	talloc_free(ctx);
}
