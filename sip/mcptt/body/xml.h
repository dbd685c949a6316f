/*
 * Reads and writes XML for the bodies in this folder, through libxml2 with no network, DTD or
 * entities.
 */
#pragma once

#include <libxml/tree.h>
#include <libxml/xmlwriter.h>
#include <stdbool.h>

/* A document is refused if it is nested deeper, or if an element has more attributes, than this. */
#define MCPTT_XML_MAX_DEPTH 32
#define MCPTT_XML_MAX_ATTRIBUTES 64 /* of one element */

/*
 * Parses a document, which is freed with ctx. Returns its root, or NULL if it is malformed or the
 * root has another name.
 */
const xmlNode *mcptt_xml_read(void *ctx, const char *data, size_t length, const char *ns,
			      const char *root);

/*
 * Returns the first child element of that name. Returns NULL if there is none, or `parent` is NULL.
 */
const xmlNode *mcptt_xml_child(const xmlNode *parent, const char *ns, const char *name);
/* Returns the next sibling that has the node's own name, or NULL. */
const xmlNode *mcptt_xml_next(const xmlNode *node);

/*
 * Copies all the text below a node, trimmed. A NULL node gives "". Returns 0, or -EMSGSIZE and ""
 * if it does not fit.
 */
int mcptt_xml_text(char *out, size_t size, const xmlNode *node);
/* Does the same for one of the node's attributes. */
int mcptt_xml_attribute(char *out, size_t size, const xmlNode *node, const char *name);

/* A document that is being written. The functions below escape every text. */
struct mcptt_xml_writer {
	xmlBuffer *buffer;
	xmlTextWriter *writer;
};

/* Starts a document, and opens its root. */
void mcptt_xml_begin(struct mcptt_xml_writer *xml, const char *ns, const char *root);
/* Opens an element inside the one that is open. */
void mcptt_xml_open(struct mcptt_xml_writer *xml, const char *name);
/* Gives an attribute to the element that has just been opened. */
void mcptt_xml_set(struct mcptt_xml_writer *xml, const char *attribute, const char *value);
/* Writes a whole element that holds only text. */
void mcptt_xml_element(struct mcptt_xml_writer *xml, const char *name, const char *text);
/* Writes text into the open element, with spaces in place of control characters. */
void mcptt_xml_write_text(struct mcptt_xml_writer *xml, const char *text);
/* Closes the innermost open element. */
void mcptt_xml_close(struct mcptt_xml_writer *xml);

/* Closes what is open, and returns the document allocated under ctx. */
char *mcptt_xml_end(struct mcptt_xml_writer *xml, void *ctx);
