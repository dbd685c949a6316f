/*
 * multipart/mixed bodies (RFC 2046 5.1). sofia-sip's parser aborts the process on some input, so
 * this one is used in its place. Parts point into the caller's buffer.
 */
#pragma once

#include <stddef.h>

/* The most parts that a body may have in all, and how deeply they may be nested. */
#define MULTIPART_MAX_PARTS 16
#define MULTIPART_MAX_DEPTH 3

/* One part of a body. */
struct multipart_part {
	char type[96]; /* lower case, without parameters */
	const char *data;
	size_t length;
	const char *disposition; /* when joining; or NULL */
};

/* The parts of a body, with any nesting flattened. */
struct multipart {
	unsigned int count;
	struct multipart_part part[MULTIPART_MAX_PARTS];
};

/*
 * Splits a body into its parts; one that is not multipart gives one. Returns 0, or -EBADMSG with
 * the cause in *why, which may be NULL.
 */
int multipart_split(struct multipart *parts, const char *content_type, const char *data,
		    size_t length, const char **why);

/*
 * Joins parts into a body; a single part goes as it is. The body and *content_type are allocated
 * under ctx.
 */
char *multipart_join(void *ctx, const struct multipart *parts, char **content_type);
