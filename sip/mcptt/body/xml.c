#include "sip/mcptt/body/xml.h"

#include <errno.h>
#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#define SPACE " \t\r\n"

static void give_up(xmlParserCtxt *parser)
{
	parser->wellFormed = 0;
	xmlStopParser(parser);
}

static void refuse_dtd(void *parser, const xmlChar *name, const xmlChar *public_id,
		       const xmlChar *system_id)
{
	(void)name;
	(void)public_id;
	(void)system_id;
	give_up(parser);
}

static void start_element(void *data, const xmlChar *name, const xmlChar *prefix,
			  const xmlChar *uri, int namespace_count, const xmlChar **namespaces,
			  int attribute_count, int defaulted, const xmlChar **attributes)
{
	xmlParserCtxt *parser = data;

	if (parser->nodeNr >= MCPTT_XML_MAX_DEPTH ||
	    attribute_count + namespace_count > MCPTT_XML_MAX_ATTRIBUTES)
		give_up(parser);
	else
		xmlSAX2StartElementNs(parser, name, prefix, uri, namespace_count, namespaces,
				      attribute_count, defaulted, attributes);
}

static void keep_quiet(void *user, xmlError *error)
{
	(void)user;
	(void)error;
}

static int free_document(xmlDoc **document)
{
	xmlFreeDoc(*document);
	return 0;
}

/* Some peers leave the namespace out, so an element in none also matches. */
static bool is_named(const xmlNode *node, const xmlChar *ns, const xmlChar *name)
{
	return node->type == XML_ELEMENT_NODE && xmlStrEqual(node->name, name) &&
	       (!node->ns || xmlStrEqual(node->ns->href, ns));
}

const xmlNode *mcptt_xml_read(void *ctx, const char *data, size_t length, const char *ns,
			      const char *root)
{
	xmlParserCtxt *parser = xmlNewParserCtxt();
	xmlDoc **document = talloc_zero(ctx, xmlDoc *);
	const xmlNode *top;

	OSMO_ASSERT(parser && document);
	for (; length && *data && strchr(SPACE, *data); length--)
		data++;
	xmlSetStructuredErrorFunc(NULL, keep_quiet);
	parser->sax->internalSubset = refuse_dtd;
	parser->sax->startElementNs = start_element;
	*document = xmlCtxtReadMemory(parser, data, (int)length, NULL, NULL,
				      XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING);
	xmlFreeParserCtxt(parser);
	talloc_set_destructor(document, free_document);
	top = xmlDocGetRootElement(*document);
	return top && is_named(top, BAD_CAST ns, BAD_CAST root) ? top : NULL;
}

static const xmlNode *find(const xmlNode *node, const xmlChar *ns, const xmlChar *name)
{
	while (node && !is_named(node, ns, name))
		node = node->next;
	return node;
}

const xmlNode *mcptt_xml_child(const xmlNode *parent, const char *ns, const char *name)
{
	return parent ? find(parent->children, BAD_CAST ns, BAD_CAST name) : NULL;
}

const xmlNode *mcptt_xml_next(const xmlNode *node)
{
	return find(node->next, node->ns ? node->ns->href : NULL, node->name);
}

static int take_trimmed(char *out, size_t size, xmlChar *owned)
{
	const char *text = owned ? (const char *)owned : "";
	size_t length;

	text += strspn(text, SPACE);
	for (length = strlen(text); length && strchr(SPACE, text[length - 1]);)
		length--;
	osmo_strlcpy(out, text, length < size ? length + 1 : 1);
	xmlFree(owned);
	return length < size ? 0 : -EMSGSIZE;
}

int mcptt_xml_text(char *out, size_t size, const xmlNode *node)
{
	return take_trimmed(out, size, xmlNodeGetContent(node));
}

int mcptt_xml_attribute(char *out, size_t size, const xmlNode *node, const char *name)
{
	return take_trimmed(out, size, xmlGetProp(node, BAD_CAST name));
}

void mcptt_xml_begin(struct mcptt_xml_writer *xml, const char *ns, const char *root)
{
	xml->buffer = xmlBufferCreate();
	xml->writer = xmlNewTextWriterMemory(xml->buffer, 0);
	OSMO_ASSERT(xml->writer);
	xmlTextWriterStartDocument(xml->writer, NULL, "UTF-8", NULL);
	mcptt_xml_open(xml, root);
	mcptt_xml_set(xml, "xmlns", ns);
}

void mcptt_xml_open(struct mcptt_xml_writer *xml, const char *name)
{
	xmlTextWriterStartElement(xml->writer, BAD_CAST name);
}

void mcptt_xml_set(struct mcptt_xml_writer *xml, const char *attribute, const char *value)
{
	xmlTextWriterWriteAttribute(xml->writer, BAD_CAST attribute, BAD_CAST value);
}

/* No value has a use for a line break, and without them none can pose as a multipart boundary. */
void mcptt_xml_write_text(struct mcptt_xml_writer *xml, const char *text)
{
	char *flat = talloc_strdup(NULL, text);

	OSMO_ASSERT(flat);
	for (char *c = flat; *c; c++) {
		if ((unsigned char)*c < ' ')
			*c = ' ';
	}
	xmlTextWriterWriteString(xml->writer, BAD_CAST flat);
	talloc_free(flat);
}

void mcptt_xml_element(struct mcptt_xml_writer *xml, const char *name, const char *text)
{
	mcptt_xml_open(xml, name);
	mcptt_xml_write_text(xml, text);
	mcptt_xml_close(xml);
}

void mcptt_xml_close(struct mcptt_xml_writer *xml)
{
	xmlTextWriterEndElement(xml->writer);
}

char *mcptt_xml_end(struct mcptt_xml_writer *xml, void *ctx)
{
	char *text;

	xmlTextWriterEndDocument(xml->writer);
	xmlFreeTextWriter(xml->writer);
	text = talloc_strdup(ctx, (const char *)xmlBufferContent(xml->buffer));
	xmlBufferFree(xml->buffer);
	return text;
}
