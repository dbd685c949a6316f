#include "sip/transport/redact.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#define MASK "***"

/* What follows these at the start of a line is masked, with any continuation lines. */
static const char *const secret_lines[] = {
	"Authorization", "Proxy-Authorization", "Authentication-Info", "Proxy-Authentication-Info",
	"a=crypto",	 "a=key-mgmt",		"a=ice-pwd",	       "k=",
};

/* A stretch of the message. */
struct span {
	const char *start;
	const char *end;
};

static struct span secret_line(const char *at)
{
	for (size_t i = 0; i < ARRAY_SIZE(secret_lines); i++) {
		const char *start = at + strlen(secret_lines[i]), *end;

		if (strncasecmp(at, secret_lines[i], start - at) != 0)
			continue;
		start += strspn(start, ": \t");
		for (end = strchrnul(start, '\n'); *end && (end[1] == ' ' || end[1] == '\t');)
			end = strchrnul(end + 1, '\n');
		return (struct span){ start, end };
	}
	return (struct span){ 0 };
}

/* Without its closing marker, as in a message that was cut short, it runs to the end. */
static struct span between(const char *at, const char *opening, const char *then,
			   const char *closing)
{
	const char *start, *end;

	if (strncasecmp(at, opening, strlen(opening)) != 0 || !(start = strstr(at, then)))
		return (struct span){ 0 };
	start += strlen(then);
	end = strcasestr(start, closing);
	return (struct span){ start, end ? end : strchr(start, '\0') };
}

/* The element may have a prefix, and its content may be wrapped in another. */
static struct span access_token(const char *at)
{
	static const char name[] = "mcptt-access-token";
	struct span span;

	if (*at != '<' || at[1] == '/')
		return (struct span){ 0 };
	at++;
	if (at[strcspn(at, ":<> \n")] == ':')
		at += strcspn(at, ":") + 1;
	span = between(at, name, ">", name);
	if (span.start && *span.end) {
		const char *tag = memrchr(span.start, '<', span.end - span.start);

		span.end = tag ? tag : span.end;
	}
	return span;
}

static struct span uri_password(const char *at)
{
	const char *user = !strncasecmp(at, "sip:", 4)	  ? at + 4
			   : !strncasecmp(at, "sips:", 5) ? at + 5
							  : NULL;
	size_t length = user ? strcspn(user, "@<>\" \n") : 0;
	const char *colon = length && user[length] == '@' ? memchr(user, ':', length) : NULL;

	return colon ? (struct span){ colon + 1, user + length } : (struct span){ 0 };
}

static struct span secret_at(const char *at, bool starts_line)
{
	struct span span = starts_line ? secret_line(at) : (struct span){ 0 };

	if (!span.start)
		span = access_token(at);
	if (!span.start)
		span = uri_password(at);
	if (!span.start)
		span = between(at, "application/mikey", "\n\n", "\n--");
	return span;
}

char *sip_mask_secrets(void *ctx, const char *message)
{
	char *masked = talloc_strdup(ctx, "");
	const char *copied = message;

	for (const char *at = message; *at;) {
		struct span span = secret_at(at, at == message || at[-1] == '\n');

		if (!span.start) {
			at++;
			continue;
		}
		masked = talloc_strndup_append_buffer(masked, copied, span.start - copied);
		masked = talloc_strdup_append_buffer(masked, MASK);
		at = copied = span.end;
	}
	return talloc_strdup_append_buffer(masked, copied);
}
