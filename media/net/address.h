/* Numeric IPv4 and IPv6 socket addresses. Nothing here looks up a name. */
#pragma once

#include <osmocom/core/socket.h>
#include <stdbool.h>

/* An address as text. It is a struct so that a function can return it. */
struct address_text {
	char text[INET6_ADDRSTRLEN + 8];
};

/*
 * Reads "192.0.2.1:5060" or "[2001:db8::1]:5060". If the text has no port, the port is 0. Returns 0
 * or a negative errno.
 */
int address_parse(struct osmo_sockaddr *address, const char *text);

/* Returns the address as text, in the form that address_parse() reads. */
struct address_text address_format(const struct osmo_sockaddr *address);

/* Whether two addresses are the same IP address, whatever their ports. */
bool address_same_host(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b);

/* Whether the address is a multicast group. */
bool address_is_multicast(const struct osmo_sockaddr *address);

/* Whether the address is 0.0.0.0 or ::, which stand for every interface. */
bool address_is_wildcard(const struct osmo_sockaddr *address);

/* Returns the address's port, or 0 if it has none. */
static inline uint16_t address_port(const struct osmo_sockaddr *address)
{
	return osmo_sockaddr_port(&address->u.sa);
}

/* Whether the address has been filled in. A zeroed one has not. */
static inline bool address_is_set(const struct osmo_sockaddr *address)
{
	return address->u.sa.sa_family != AF_UNSPEC;
}

#define ADDRESS_LIST_MAX 16

/* A short list of IP addresses. */
struct address_list {
	struct osmo_sockaddr hosts[ADDRESS_LIST_MAX];
	unsigned int count;
};

/* Whether the list has this IP address, whatever the port. */
bool address_list_has(const struct address_list *list, const struct osmo_sockaddr *host);
