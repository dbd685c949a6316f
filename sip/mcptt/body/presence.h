/* The bodies that carry affiliation (TS 24.379 9.3.1 and 9.3.2). */
#pragma once

#include <stddef.h>

#include "sip/transport/uri.h"

#define PRESENCE_TYPE "application/pidf+xml"
#define PRESENCE_FILTER_TYPE "application/simple-filter+xml"

/*
 * One affiliation in a presence body. Between servers the body's entity is a group, each tuple is a
 * user, and the affiliates are that user's clients. For a client the entity is its user, the tuple
 * is the client, and the affiliates are groups.
 */
struct presence_entry {
	const char *tuple;
	const char *affiliate; /* NULL: the tuple has none */
	bool under_way;	       /* it is "affiliating" */
};

struct presence {
	const char *entity;
	const char *publication_id;	      /* p-id, or "" */
	const struct presence_entry *entries; /* those of one tuple together */
	size_t count;
	bool of_client; /* write a client's form */
};

/* Returns the body as text, allocated under ctx. */
char *presence_encode(void *ctx, const struct presence *presence);

/*
 * Reads a body under ctx, and leaves out what is "deaffiliating". Returns NULL if it cannot be
 * read.
 */
struct presence *presence_decode(void *ctx, const char *data, size_t length);

/* Returns a filter (RFC 4661) that selects one user's tuple, allocated under ctx. */
char *presence_filter_encode(void *ctx, const char *user);
