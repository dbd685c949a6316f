#include "media/net/address.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>

static int parse_host(struct osmo_sockaddr *address, const char *host)
{
	*address = (struct osmo_sockaddr){ 0 };
	if (inet_pton(AF_INET, host, &address->u.sin.sin_addr) == 1)
		address->u.sa.sa_family = AF_INET;
	else if (inet_pton(AF_INET6, host, &address->u.sin6.sin6_addr) == 1)
		address->u.sa.sa_family = AF_INET6;
	return address_is_set(address) ? 0 : -EINVAL;
}

int address_parse(struct osmo_sockaddr *address, const char *text)
{
	struct address_text copy;
	char *host = copy.text, *end;
	int port = 0;

	if (OSMO_STRLCPY_ARRAY(copy.text, text) >= sizeof(copy.text))
		return -EINVAL;
	if (!parse_host(address, host))
		return 0;
	if (*host == '[') {
		end = strchr(++host, ']');
		if (!end)
			return -EINVAL;
		*end++ = '\0';
	} else {
		end = strchrnul(host, ':');
	}
	if (*end && (*end != ':' || osmo_str_to_int(&port, end + 1, 10, 1, UINT16_MAX)))
		return -EINVAL;
	*end = '\0';
	if (parse_host(address, host))
		return -EINVAL;
	osmo_sockaddr_set_port(&address->u.sa, port);
	return 0;
}

struct address_text address_format(const struct osmo_sockaddr *address)
{
	char host[INET6_ADDRSTRLEN] = "";
	struct address_text out;

	osmo_sockaddr_ntop(&address->u.sa, host);
	if (!address_port(address))
		snprintf(out.text, sizeof(out.text), "%s", host);
	else if (address->u.sa.sa_family == AF_INET6)
		snprintf(out.text, sizeof(out.text), "[%s]:%u", host, address_port(address));
	else
		snprintf(out.text, sizeof(out.text), "%s:%u", host, address_port(address));
	return out;
}

bool address_same_host(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b)
{
	if (a->u.sa.sa_family != b->u.sa.sa_family)
		return false;
	if (a->u.sa.sa_family == AF_INET6)
		return IN6_ARE_ADDR_EQUAL(&a->u.sin6.sin6_addr, &b->u.sin6.sin6_addr);
	return a->u.sin.sin_addr.s_addr == b->u.sin.sin_addr.s_addr;
}

bool address_is_multicast(const struct osmo_sockaddr *address)
{
	if (address->u.sa.sa_family == AF_INET6)
		return IN6_IS_ADDR_MULTICAST(&address->u.sin6.sin6_addr);
	return IN_MULTICAST(ntohl(address->u.sin.sin_addr.s_addr));
}

bool address_is_wildcard(const struct osmo_sockaddr *address)
{
	if (address->u.sa.sa_family == AF_INET6)
		return IN6_IS_ADDR_UNSPECIFIED(&address->u.sin6.sin6_addr);
	return address->u.sin.sin_addr.s_addr == htonl(INADDR_ANY);
}

bool address_list_has(const struct address_list *list, const struct osmo_sockaddr *host)
{
	for (unsigned int i = 0; i < list->count; i++) {
		if (address_same_host(&list->hosts[i], host))
			return true;
	}
	return false;
}
