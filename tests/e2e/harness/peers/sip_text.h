/*
 * Reads and writes SIP messages as plain text, without the code under test. The world owns the
 * results, and whatever is absent reads as "".
 */
#pragma once

#include "tests/e2e/harness/world.h"

#define INFO_TYPE "application/vnd.3gpp.mcptt-info+xml"
#define MCPTT_ICSI "urn:urn-7:3gpp-service.ims.icsi.mcptt"
#define MCPTT_ICSI_TAG "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""

/* Gives a header's value. If the header is repeated, the values are joined with commas. */
const char *text_header(const char *message, const char *name);

/* Gives the body, or the part of a multipart body, that has this type. */
const char *text_part(const char *message, const char *type);

/* Gives the text between the first `before` and the next `after`. */
const char *text_between(const char *text, const char *before, const char *after);

/* Gives the value of an element of the mcptt-info body, without any element that wraps it. */
const char *text_info(const char *message, const char *element);

/* Gives a response's status code, or 0 for a request. */
int text_status(const char *message);

#define text_sdp(message) text_part(message, "application/sdp")
#define assert_header(message, name, value) assert_string_equal(text_header(message, name), value)
#define assert_info(message, element, value) assert_string_equal(text_info(message, element), value)

/* Checks Resource-Priority, emergency-ind and imminentperil-ind. */
#define assert_marked(message, priority, emergency, peril)             \
	do {                                                           \
		const char *marked_ = (message);                       \
		assert_header(marked_, "Resource-Priority", priority); \
		assert_info(marked_, "emergency-ind", emergency);      \
		assert_info(marked_, "imminentperil-ind", peril);      \
	} while (0)

/* These write elements of mcptt-Params, for an mcptt-info body. */
#define INFO_FLAG(name, value) \
	"<" name " type=\"Normal\"><mcpttBoolean>" #value "</mcpttBoolean></" name ">"
#define INFO_URI(name, uri) "<" name " type=\"Normal\"><mcpttURI>" uri "</mcpttURI></" name ">"
#define EMERGENCY(value) INFO_FLAG("emergency-ind", value)
#define PERIL(value) INFO_FLAG("imminentperil-ind", value)

/* Makes a whole mcptt-info body around such elements. */
const char *text_info_body(const char *elements);
