/* libxml2 as the bodies use it: no network, no DTD, no entities. */
#pragma once

#include <libxml/tree.h>
#include <libxml/xmlwriter.h>
#include <stdbool.h>

#define XML_MAX_DEPTH 32
#define XML_MAX_ATTRIBUTES 64 /* of one element */

/* Returns the root if it has that name, else NULL. The document is freed with ctx. */
const xmlNode *xml_read(void *ctx, const char *data, size_t length, const char *ns,
			const char *root);

/* The first child element, or the next sibling, of that name. A NULL node gives NULL. */
const xmlNode *xml_child(const xmlNode *parent, const char *ns, const char *name);
const xmlNode *xml_next(const xmlNode *node);

/* All the text below a node, or an attribute, trimmed. Absent gives "". False if it does not fit.
 */
bool xml_text(char *out, size_t size, const xmlNode *node);
bool xml_attribute(char *out, size_t size, const xmlNode *node, const char *name);

struct xml_writer {
	xmlBuffer *buffer;
	xmlTextWriter *writer;
};

void xml_begin(struct xml_writer *xml, const char *ns, const char *root);
void xml_open(struct xml_writer *xml, const char *name);
void xml_set(struct xml_writer *xml, const char *attribute, const char *value);
void xml_element(struct xml_writer *xml, const char *name, const char *text);
void xml_write_text(struct xml_writer *xml, const char *text);
void xml_close(struct xml_writer *xml);

/* Closes what is open, and returns the document allocated under ctx. */
char *xml_end(struct xml_writer *xml, void *ctx);
