/* Numeric IPv4 and IPv6 socket addresses. Nothing here looks up a name. */
#pragma once

#include <osmocom/core/socket.h>
#include <stdbool.h>

struct address_text {
	char text[INET6_ADDRSTRLEN + 8];
};

/* "192.0.2.1:5060" or "[2001:db8::1]:5060", with the port left at 0 where there is none. */
int address_parse(struct osmo_sockaddr *address, const char *text);

struct address_text address_format(const struct osmo_sockaddr *address);

bool address_same_host(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b);
bool address_is_multicast(const struct osmo_sockaddr *address);
bool address_is_wildcard(const struct osmo_sockaddr *address);

static inline uint16_t address_port(const struct osmo_sockaddr *address)
{
	return osmo_sockaddr_port(&address->u.sa);
}

static inline bool address_is_set(const struct osmo_sockaddr *address)
{
	return address->u.sa.sa_family != AF_UNSPEC;
}

#define ADDRESS_LIST_MAX 16

struct address_list {
	struct osmo_sockaddr hosts[ADDRESS_LIST_MAX];
	unsigned int count;
};

bool address_list_has(const struct address_list *list, const struct osmo_sockaddr *host);
