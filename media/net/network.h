/* IPv4 and IPv6 networks, as an address and the length of its prefix. */
#pragma once

#include "media/net/address.h"

struct network {
	struct osmo_sockaddr base;
	int prefix; /* how many leading bits of `base` count */
};

/*
 * Reads "198.51.100.0/24", or an address alone as a network of just that host. Returns 0 or a
 * negative errno.
 */
int network_parse(struct network *network, const char *text);

/* Returns the IPv4 /24 or the IPv6 /64 that the host is in. */
struct network network_around(const struct osmo_sockaddr *host);

/* Whether the host is in the network. */
bool network_has(const struct network *network, const struct osmo_sockaddr *host);

#define NETWORK_LIST_MAX 16

/* A short list of networks. */
struct network_list {
	struct network networks[NETWORK_LIST_MAX];
	unsigned int count;
};

/* Whether the host is in any of the list's networks. */
bool network_list_has(const struct network_list *list, const struct osmo_sockaddr *host);
