/* The bodies that carry affiliation between servers (TS 24.379 9.3.1 and 9.3.2). */
#pragma once

#include <stddef.h>

#include "sip/uri.h"

#define PRESENCE_TYPE "application/pidf+xml"
#define PRESENCE_FILTER_TYPE "application/simple-filter+xml"

/* One user on one client. A user who is not affiliated has one with no client. */
struct presence_client {
	const char *user;
	const char *client_id;
};

struct presence {
	const char *group;
	const char *publication_id; /* p-id, or "" */
	const struct presence_client *clients;
	size_t count;
};

char *presence_encode(void *ctx, const struct presence *presence);

/* Lists only the clients that are affiliated. Returns NULL if the body cannot be read. */
struct presence *presence_decode(void *ctx, const char *data, size_t length);

/* A filter (RFC 4661) that selects one user's tuple. */
char *presence_filter_encode(void *ctx, const char *user);
