/*
 * One look-up of a host name, on a thread of its own: a dead name server holds up neither the event
 * loop, libuv's shared threads nor the process's exit. Freeing it with talloc gives up on it.
 */
#pragma once

#include <osmocom/core/socket.h>

/* The most addresses that are kept for one name. */
#define SIP_LOOKUP_MAX_HOSTS 16

struct sip_host_list {
	struct osmo_sockaddr hosts[SIP_LOOKUP_MAX_HOSTS];
	unsigned int count;
};

/* Says whether two socket addresses have the same IP address, whatever their ports. */
bool sip_host_is_same(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b);
/* Returns the index of an IP address in the list, or the list's count if it is not there. */
unsigned int sip_host_list_find(const struct sip_host_list *list, const struct osmo_sockaddr *host);

/*
 * Brings the addresses, or an empty list and the cause in `why`. The look-up has been freed
 * already.
 */
typedef void sip_lookup_fn(void *user, const struct sip_host_list *found, const char *why);

struct sip_lookup;

/* Starts to look up a name's addresses of one family. The look-up belongs to ctx. */
struct sip_lookup *sip_lookup_start(void *ctx, const char *name, int family, sip_lookup_fn *done,
				    void *user);
