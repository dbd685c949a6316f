/*
 * One look-up of a host name, on a thread of its own: a dead name server holds up neither the event
 * loop, libuv's shared threads nor the process's exit. Freeing it with talloc gives up on it.
 */
#pragma once

#include <osmocom/core/socket.h>

#define SIP_LOOKUP_MAX_HOSTS 16

struct sip_host_list {
	struct osmo_sockaddr hosts[SIP_LOOKUP_MAX_HOSTS];
	unsigned int count;
};

/* Ports are not compared. */
bool sip_host_is_same(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b);
/* Returns the count if it is not there. */
unsigned int sip_host_list_find(const struct sip_host_list *list, const struct osmo_sockaddr *host);

/* `why` is NULL, or else the list is empty. The look-up is already freed. */
typedef void sip_lookup_fn(void *user, const struct sip_host_list *found, const char *why);

struct sip_lookup;

struct sip_lookup *sip_lookup_start(void *ctx, const char *name, int family, sip_lookup_fn *done,
				    void *user);
