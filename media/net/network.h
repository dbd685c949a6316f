/* IPv4 and IPv6 networks, as an address and the length of its prefix. */
#pragma once

#include "media/net/address.h"

struct network {
	struct osmo_sockaddr base;
	int prefix;
};

/* "198.51.100.0/24", or an address alone for just that host. */
int network_parse(struct network *network, const char *text);

/* The /24 or the /64 that the host is in. */
struct network network_around(const struct osmo_sockaddr *host);

bool network_has(const struct network *network, const struct osmo_sockaddr *host);

#define NETWORK_LIST_MAX 16

struct network_list {
	struct network networks[NETWORK_LIST_MAX];
	unsigned int count;
};

bool network_list_has(const struct network_list *list, const struct osmo_sockaddr *host);
