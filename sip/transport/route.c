#include "sip/transport/route.h"

#include <osmocom/core/utils.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include "sip/transport/error.h"
#include "sip/transport/lookup.h"
#include "state/clock.h"

#define LOOK_UP_AGAIN_MS 60000
#define RETRY_LOOKUP_MS 3000

struct hop {
	struct sip_route *route;
	struct sip_uri uri;
	struct sip_host_list addresses; /* kept while the name server is away */
	const char *fault;
	struct osmo_timer_list lookup_timer;
};

struct sip_route {
	int family;
	struct hop *hops;
	unsigned int count;
	struct hop *hop; /* in use, and which of its addresses */
	struct osmo_sockaddr address;
	unsigned int turn;
	char url[2 * SIP_URI_SIZE];
	char name[2 * SIP_URI_SIZE];
};

bool sip_route_next_listed(const char **list, char uri[SIP_URI_SIZE])
{
	size_t length;

	*list += strspn(*list, ", \t");
	length = strcspn(*list, ", \t");
	osmo_strlcpy(uri, *list, length < SIP_URI_SIZE ? length + 1 : 1);
	*list += length;
	return length;
}

int sip_route_check(const char *list, const char **why)
{
	char text[SIP_URI_SIZE];
	unsigned int count = 0;
	struct sip_uri uri;

	while (sip_route_next_listed(&list, text)) {
		if (!*text)
			return sip_fail(-EINVAL, "one is too long", why);
		if (sip_uri_parse(&uri, text, why))
			return -EINVAL;
		if (uri.transport == SIP_OTHER_TRANSPORT)
			return sip_fail(-EINVAL, "its transport is not udp, tcp or tls", why);
		if (++count > SIP_MAX_HOPS)
			return sip_fail(-EINVAL,
					"there are more than " OSMO_STRINGIFY_VAL(SIP_MAX_HOPS),
					why);
	}
	return count ? 0 : sip_fail(-EINVAL, "there is none", why);
}

/*
 * Puts one of a hop's addresses into use. It goes in the URL's maddr, so that sofia-sip looks
 * nothing up.
 */
static void use(struct sip_route *route, struct hop *hop, unsigned int index)
{
	const struct sip_uri *uri = &hop->uri;
	char host[INET6_ADDRSTRLEN + 8];

	route->hop = hop;
	route->address = hop->addresses.hosts[index];
	route->turn++;
	snprintf(route->name, sizeof(route->name), "sip:%s:%u;transport=%s", uri->host, uri->port,
		 sip_transport_name(uri->transport));
	*route->url = '\0';
	if (!hop->addresses.count)
		return;
	osmo_sockaddr_to_str_buf(host, sizeof(host), &route->address);
	*strrchr(host, ':') = '\0';
	if (strcmp(host, uri->host) != 0)
		snprintf(strchr(route->name, '\0'), sizeof(host) + 8, ";maddr=%s", host);
	OSMO_STRLCPY_ARRAY(route->url, route->name);
}

/*
 * Returns the index of the address in use among its hop's, or their count if it is no longer one of
 * them.
 */
static unsigned int index_in_use(const struct sip_route *route)
{
	return sip_host_list_find(&route->hop->addresses, &route->address);
}

static void on_looked_up(void *user, const struct sip_host_list *found, const char *why)
{
	struct hop *hop = user;
	struct sip_route *route = hop->route;

	hop->fault = why;
	clock_timer_start(&hop->lookup_timer, why ? RETRY_LOOKUP_MS : LOOK_UP_AGAIN_MS);
	if (why)
		return;
	hop->addresses = *found;
	for (unsigned int i = 0; i < found->count; i++)
		osmo_sockaddr_set_port(&hop->addresses.hosts[i].u.sa, hop->uri.port);
	if (route->hop == hop && index_in_use(route) == found->count)
		use(route, hop, 0);
}

static void look_up(void *data)
{
	struct hop *hop = data;

	sip_lookup_start(hop->route, hop->uri.host, hop->route->family, on_looked_up, hop);
}

static int route_destroy(struct sip_route *route)
{
	for (unsigned int i = 0; i < route->count; i++)
		osmo_timer_del(&route->hops[i].lookup_timer);
	return 0;
}

struct sip_route *sip_route_new(void *ctx, const char *list, int family)
{
	struct sip_route *route = talloc_zero(ctx, struct sip_route);
	char text[SIP_URI_SIZE];

	OSMO_ASSERT(route && !sip_route_check(list, NULL));
	route->family = family;
	route->hops = talloc_zero_array(route, struct hop, SIP_MAX_HOPS);
	OSMO_ASSERT(route->hops);
	while (sip_route_next_listed(&list, text)) {
		struct hop *hop = &route->hops[route->count++];

		hop->route = route;
		sip_uri_parse(&hop->uri, text, NULL);
		osmo_timer_setup(&hop->lookup_timer, look_up, hop);
		if (hop->uri.hop.u.sa.sa_family != AF_UNSPEC)
			hop->addresses = (struct sip_host_list){ { hop->uri.hop }, 1 };
		else
			look_up(hop);
	}
	use(route, route->hops, 0);
	talloc_set_destructor(route, route_destroy);
	return route;
}

const char *sip_route_url(const struct sip_route *route)
{
	return *route->url ? route->url : NULL;
}

const char *sip_route_name(const struct sip_route *route)
{
	return route->name;
}

const char *sip_route_host(const struct sip_route *route)
{
	return route->hop->uri.host;
}

bool sip_route_leads_to(const struct sip_route *route, const struct osmo_sockaddr *address)
{
	const struct hop *hop = route->hop;

	return sip_host_list_find(&hop->addresses, address) < hop->addresses.count &&
	       osmo_sockaddr_port(&address->u.sa) == hop->uri.port;
}

enum sip_transport sip_route_transport(const struct sip_route *route)
{
	return route->hop->uri.transport;
}

const char *sip_route_fault(const struct sip_route *route)
{
	return route->hop->fault;
}

unsigned int sip_route_turn(const struct sip_route *route)
{
	return route->turn;
}

unsigned int sip_route_choices(const struct sip_route *route)
{
	unsigned int choices = 0;

	for (unsigned int i = 0; i < route->count; i++)
		choices += OSMO_MAX(route->hops[i].addresses.count, 1);
	return choices;
}

void sip_route_fail(struct sip_route *route, unsigned int turn)
{
	unsigned int next = index_in_use(route) + 1;

	if (turn != route->turn || sip_route_choices(route) == 1)
		return;
	if (next < route->hop->addresses.count)
		use(route, route->hop, next);
	else
		use(route, &route->hops[(route->hop - route->hops + 1) % route->count], 0);
}

bool sip_route_has(const struct sip_route *route, const struct osmo_sockaddr *host)
{
	for (unsigned int i = 0; i < route->count; i++) {
		const struct sip_host_list *list = &route->hops[i].addresses;

		if (sip_host_list_find(list, host) < list->count)
			return true;
	}
	return false;
}

bool sip_route_is_secure(const struct sip_route *route)
{
	for (unsigned int i = 0; i < route->count; i++) {
		if (route->hops[i].uri.transport != SIP_TLS)
			return false;
	}
	return true;
}

const struct osmo_sockaddr *sip_route_address(const struct sip_route *route, unsigned int index)
{
	for (unsigned int i = 0; i < route->count; index -= route->hops[i++].addresses.count) {
		if (index < route->hops[i].addresses.count)
			return &route->hops[i].addresses.hosts[index];
	}
	return NULL;
}
