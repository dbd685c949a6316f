#include "media/net/network.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>

static bool is_ipv6(const struct osmo_sockaddr *address)
{
	return address->u.sa.sa_family == AF_INET6;
}

static const uint8_t *octets_of(const struct osmo_sockaddr *address)
{
	return is_ipv6(address) ? address->u.sin6.sin6_addr.s6_addr
				: (const uint8_t *)&address->u.sin.sin_addr;
}

int network_parse(struct network *network, const char *text)
{
	struct address_text copy;
	char *prefix = copy.text;

	if (OSMO_STRLCPY_ARRAY(copy.text, text) >= sizeof(copy.text) ||
	    address_parse(&network->base, strsep(&prefix, "/")) || address_port(&network->base))
		return -EINVAL;
	network->prefix = is_ipv6(&network->base) ? 128 : 32;
	return prefix && osmo_str_to_int(&network->prefix, prefix, 10, 0, network->prefix) ? -EINVAL
											   : 0;
}

struct network network_around(const struct osmo_sockaddr *host)
{
	return (struct network){ *host, is_ipv6(host) ? 64 : 24 };
}

bool network_has(const struct network *network, const struct osmo_sockaddr *host)
{
	const uint8_t *base = octets_of(&network->base), *other = octets_of(host);
	int whole = network->prefix / 8, bits = network->prefix % 8;

	return network->base.u.sa.sa_family == host->u.sa.sa_family &&
	       !memcmp(base, other, whole) &&
	       (!bits || !((base[whole] ^ other[whole]) >> (8 - bits)));
}

bool network_list_has(const struct network_list *list, const struct osmo_sockaddr *host)
{
	for (unsigned int i = 0; i < list->count; i++) {
		if (network_has(&list->networks[i], host))
			return true;
	}
	return false;
}
