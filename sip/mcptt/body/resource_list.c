#include "sip/mcptt/body/resource_list.h"

#include <string.h>
#include <talloc.h>

#include "sip/mcptt/body/xml.h"

#define NS "urn:ietf:params:xml:ns:resource-lists"

char *resource_list_encode(void *ctx, const char *uri)
{
	struct xml_writer xml;

	xml_begin(&xml, NS, "resource-lists");
	xml_open(&xml, "list");
	xml_open(&xml, "entry");
	xml_set(&xml, "uri", uri);
	return xml_end(&xml, ctx);
}

void resource_list_decode(char uri[SIP_URI_SIZE], const char *data, size_t length)
{
	void *ctx = talloc_new(NULL);
	const xmlNode *root = xml_read(ctx, data, length, NS, "resource-lists");

	xml_attribute(uri, SIP_URI_SIZE, xml_child(xml_child(root, NS, "list"), NS, "entry"),
		      "uri");
	uri[strcspn(uri, "?")] = '\0';
	talloc_free(ctx);
}
