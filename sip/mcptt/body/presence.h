/* The bodies that carry affiliation (TS 24.379 9.3.1 and 9.3.2). */
#pragma once

#include <stddef.h>

#include "sip/transport/uri.h"

#define PRESENCE_TYPE "application/pidf+xml"
#define PRESENCE_FILTER_TYPE "application/simple-filter+xml"

/*
 * Between servers the entity is a group, each tuple a user, and the affiliates are the user's
 * clients. For a client the entity is its user, the tuple the client, and the affiliates are
 * groups.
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
	bool of_client; /* when encoding */
};

char *presence_encode(void *ctx, const struct presence *presence);

/* Leaves out what is "deaffiliating". Returns NULL if the body cannot be read. */
struct presence *presence_decode(void *ctx, const char *data, size_t length);

/* A filter (RFC 4661) that selects one user's tuple. */
char *presence_filter_encode(void *ctx, const char *user);
