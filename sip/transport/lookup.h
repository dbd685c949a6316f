/*
 * One look-up of a host name, on a thread of its own: a dead name server holds up neither the event
 * loop, libuv's shared threads nor the process's exit. Freeing it with talloc gives up on it.
 */
#pragma once

#include <osmocom/core/socket.h>

#define LOOKUP_MAX_HOSTS 16

struct host_list {
	struct osmo_sockaddr hosts[LOOKUP_MAX_HOSTS];
	unsigned int count;
};

/* Ports are not compared. */
bool host_is_same(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b);
/* Returns the count if it is not there. */
unsigned int host_list_find(const struct host_list *list, const struct osmo_sockaddr *host);

/* `why` is NULL, or else the list is empty. The look-up is already freed. */
typedef void lookup_fn(void *user, const struct host_list *found, const char *why);

struct lookup;

struct lookup *lookup_start(void *ctx, const char *name, int family, lookup_fn *done, void *user);
