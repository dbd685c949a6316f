/* libxml2 as the bodies use it: no network, no DTD, no entities. */
#pragma once

#include <libxml/tree.h>
#include <libxml/xmlwriter.h>
#include <stdbool.h>

#define MCPTT_XML_MAX_DEPTH 32
#define MCPTT_XML_MAX_ATTRIBUTES 64 /* of one element */

/* Returns the root if it has that name, else NULL. The document is freed with ctx. */
const xmlNode *mcptt_xml_read(void *ctx, const char *data, size_t length, const char *ns,
			      const char *root);

/* The first child element, or the next sibling, of that name. A NULL node gives NULL. */
const xmlNode *mcptt_xml_child(const xmlNode *parent, const char *ns, const char *name);
const xmlNode *mcptt_xml_next(const xmlNode *node);

/* All the text below a node, or an attribute, trimmed. Absent gives "". False if it does not fit.
 */
int mcptt_xml_text(char *out, size_t size, const xmlNode *node);
int mcptt_xml_attribute(char *out, size_t size, const xmlNode *node, const char *name);

struct mcptt_xml_writer {
	xmlBuffer *buffer;
	xmlTextWriter *writer;
};

void mcptt_xml_begin(struct mcptt_xml_writer *xml, const char *ns, const char *root);
void mcptt_xml_open(struct mcptt_xml_writer *xml, const char *name);
void mcptt_xml_set(struct mcptt_xml_writer *xml, const char *attribute, const char *value);
void mcptt_xml_element(struct mcptt_xml_writer *xml, const char *name, const char *text);
void mcptt_xml_write_text(struct mcptt_xml_writer *xml, const char *text);
void mcptt_xml_close(struct mcptt_xml_writer *xml);

/* Closes what is open, and returns the document allocated under ctx. */
char *mcptt_xml_end(struct mcptt_xml_writer *xml, void *ctx);
