/* SIP messages as plain text, read and written without the code under test. The world owns all. */
#pragma once

#include "tests/e2e/harness/world.h"

#define INFO_TYPE "application/vnd.3gpp.mcptt-info+xml"
#define MCPTT_ICSI "urn:urn-7:3gpp-service.ims.icsi.mcptt"
#define MCPTT_ICSI_TAG "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""

/* Each of these gives "" for what is absent. Repeated headers are joined with commas. */
const char *text_header(const char *message, const char *name);
/* The body, or the part of it, that has this type. */
const char *text_part(const char *message, const char *type);
const char *text_between(const char *text, const char *before, const char *after);
/* The value of an element of the mcptt-info body, bare or wrapped. */
const char *text_info(const char *message, const char *element);
/* 0 for a request. */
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

/* Elements of mcptt-Params. */
#define INFO_FLAG(name, value) \
	"<" name " type=\"Normal\"><mcpttBoolean>" #value "</mcpttBoolean></" name ">"
#define INFO_URI(name, uri) "<" name " type=\"Normal\"><mcpttURI>" uri "</mcpttURI></" name ">"
#define EMERGENCY(value) INFO_FLAG("emergency-ind", value)
#define PERIL(value) INFO_FLAG("imminentperil-ind", value)
const char *text_info_body(const char *elements);
