#include "sip/multipart.h"

#include <osmocom/core/utils.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sip/transport/error.h"

#define MAX_BOUNDARY 70
#define MAX_CONTENT_TYPE 320

struct span {
	const char *at;
	const char *end;
};

/* Takes a line off the span and returns it without its end, which may be CRLF or a bare LF. */
static struct span take_line(struct span *rest)
{
	const char *newline = memchr(rest->at, '\n', rest->end - rest->at);
	struct span line = { rest->at, newline ? newline : rest->end };

	rest->at = newline ? newline + 1 : rest->end;
	if (line.end > line.at && line.end[-1] == '\r')
		line.end--;
	return line;
}

static int read_boundary(char boundary[MAX_BOUNDARY + 1], const char *content_type)
{
	const char *at = strcasestr(content_type, "boundary");
	size_t length;

	if (!at || !(at = strchr(at, '=')))
		return -EBADMSG;
	at += 1 + strspn(at + 1, " \t");
	length = *at == '"' ? strcspn(++at, "\"") : strcspn(at, "; \t");
	if (!length || length > MAX_BOUNDARY)
		return -EBADMSG;
	osmo_strlcpy(boundary, at, length + 1);
	return 0;
}

enum delimiter {
	NO_DELIMITER,
	DELIMITER,
	CLOSE_DELIMITER,
};

/* The whole line must match: a nested boundary may start with the outer one. */
static enum delimiter classify(struct span line, const char *boundary)
{
	size_t length = strlen(boundary);
	size_t left;

	while (line.end > line.at && (line.end[-1] == ' ' || line.end[-1] == '\t'))
		line.end--;
	left = line.end - line.at;
	if (left < length + 2 || memcmp(line.at, "--", 2) != 0 ||
	    memcmp(line.at + 2, boundary, length) != 0)
		return NO_DELIMITER;
	if (left == length + 2)
		return DELIMITER;
	return left == length + 4 && !memcmp(line.end - 2, "--", 2) ? CLOSE_DELIMITER
								    : NO_DELIMITER;
}

/* Takes the header lines off a part, and keeps its Content-Type. */
static int take_headers(struct span *part, char type[MAX_CONTENT_TYPE], const char **why)
{
	static const char name[] = "content-type";
	bool in_type = false;

	osmo_strlcpy(type, "text/plain", MAX_CONTENT_TYPE);
	for (struct span line = take_line(part); line.end > line.at; line = take_line(part)) {
		size_t length = line.end - line.at, used;
		const char *colon = memchr(line.at, ':', length);

		if (memchr(line.at, '\0', length))
			return sip_fail(-EBADMSG, "a body part has a NUL in its headers", why);
		if (*line.at != ' ' && *line.at != '\t') {
			if (!colon)
				return sip_fail(-EBADMSG, "a body part has a malformed header",
						why);
			in_type = length > strlen(name) &&
				  !strncasecmp(line.at, name, strlen(name)) &&
				  strchr(": \t", line.at[strlen(name)]);
			line.at = colon + 1;
			if (in_type)
				*type = '\0';
		}
		used = strlen(type);
		if (in_type)
			snprintf(type + used, MAX_CONTENT_TYPE - used, "%.*s",
				 (int)(line.end - line.at), line.at);
	}
	return 0;
}

static int add_leaf(struct multipart *parts, const char *type, struct span body, const char **why)
{
	struct multipart_part *part = &parts->part[parts->count];

	if (parts->count == MULTIPART_MAX_PARTS)
		return sip_fail(
			-EBADMSG,
			"the body has more than " OSMO_STRINGIFY_VAL(MULTIPART_MAX_PARTS) " parts",
			why);
	osmo_str_tolower_buf(part->type, OSMO_MIN(strcspn(type, "; \t") + 1, sizeof(part->type)),
			     type);
	part->data = body.at;
	part->length = body.end - body.at;
	parts->count++;
	return 0;
}

/* NOLINTNEXTLINE(misc-no-recursion): bounded by MULTIPART_MAX_DEPTH */
static int split(struct multipart *parts, const char *type, struct span rest, int depth,
		 const char **why)
{
	char boundary[MAX_BOUNDARY + 1], part_type[MAX_CONTENT_TYPE];
	struct span part = { NULL, NULL };

	type += strspn(type, " \t");
	if (strncasecmp(type, "multipart/", strlen("multipart/")) != 0)
		return add_leaf(parts, type, rest, why);
	if (depth == MULTIPART_MAX_DEPTH)
		return sip_fail(-EBADMSG, "the multipart body is nested too deeply", why);
	if (read_boundary(boundary, type))
		return sip_fail(-EBADMSG, "the multipart body has no usable boundary", why);

	while (rest.at < rest.end) {
		struct span line = take_line(&rest);
		enum delimiter delimiter = classify(line, boundary);

		if (delimiter == NO_DELIMITER) {
			part.end = line.end;
			continue;
		}
		if (part.at && (take_headers(&part, part_type, why) ||
				split(parts, part_type, part, depth + 1, why)))
			return -EBADMSG;
		if (delimiter == CLOSE_DELIMITER)
			return part.at ? 0
				       : sip_fail(-EBADMSG, "the multipart body has no parts", why);
		part = (struct span){ rest.at, rest.at };
	}
	return sip_fail(-EBADMSG, "the multipart body has no closing boundary", why);
}

int multipart_split(struct multipart *parts, const char *content_type, const char *data,
		    size_t length, const char **why)
{
	parts->count = 0;
	return split(parts, content_type, (struct span){ data, data + length }, 0, why);
}

char *multipart_join(void *ctx, const struct multipart *parts, char **content_type)
{
	/* No line of our SDP or XML can start with two dashes, so a fixed boundary is safe. */
	static const char boundary[] = "iwf-part";
	const struct multipart_part *part = parts->part;
	char *body;

	if (parts->count == 1) {
		*content_type = talloc_strdup(ctx, part->type);
		return talloc_strndup(ctx, part->data, part->length);
	}
	*content_type = talloc_asprintf(ctx, "multipart/mixed;boundary=%s", boundary);
	body = talloc_strdup(ctx, "");
	for (; part < parts->part + parts->count; part++)
		body = talloc_asprintf_append(
			body, "--%s\r\nContent-Type: %s%s%s\r\n\r\n%.*s\r\n", boundary, part->type,
			part->disposition ? "\r\nContent-Disposition: " : "",
			part->disposition ? part->disposition : "", (int)part->length, part->data);
	return talloc_asprintf_append(body, "--%s--\r\n", boundary);
}
