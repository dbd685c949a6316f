#include "tests/e2e/harness/peers/sip_text.h"

#include <stdlib.h>
#include <string.h>

const char *text_between(const char *text, const char *before, const char *after)
{
	const char *start = strstr(text, before);
	const char *end = start ? strstr(start + strlen(before), after) : NULL;

	if (!end)
		return "";
	start += strlen(before);
	return talloc_strndup(world, start, end - start);
}

const char *text_header(const char *message, const char *name)
{
	const char *end = strstr(message, "\r\n\r\n"), *start = textf("\r\n%s:", name), *all = "";

	for (const char *at = message; (at = strcasestr(at, start)) && at < end;) {
		at += strlen(start);
		at += strspn(at, " ");
		all = textf("%s%s%.*s", all, *all ? ", " : "", (int)strcspn(at, "\r"), at);
	}
	return all;
}

const char *text_part(const char *message, const char *type)
{
	const char *whole = text_header(message, "Content-Type"),
		   *body = strstr(message, "\r\n\r\n");
	const char *boundary = strstr(whole, "boundary=");

	if (body && !strcmp(whole, type))
		return body + 4;
	if (!body || !boundary)
		return "";
	return text_between(body, textf("Content-Type: %s\r\n\r\n", type),
			    textf("\r\n--%s", boundary + strlen("boundary=")));
}

const char *text_info(const char *message, const char *element)
{
	const char *body = text_part(message, INFO_TYPE), *end = textf("</%s>", element);
	const char *wrapped = text_between(body, textf("<%s type=\"Normal\">", element), end);

	return *wrapped ? text_between(wrapped, ">", "<")
			: text_between(body, textf("<%s>", element), end);
}

int text_status(const char *message)
{
	return strncmp(message, "SIP/2.0 ", 8) ? 0 : (int)strtol(message + 8, NULL, 10);
}

const char *text_info_body(const char *elements)
{
	return textf("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
		     "<mcpttinfo xmlns=\"urn:3gpp:ns:mcpttInfo:1.0\">"
		     "<mcptt-Params>%s</mcptt-Params></mcpttinfo>\r\n",
		     elements);
}
