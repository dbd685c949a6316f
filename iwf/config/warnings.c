#include "iwf/config/warnings.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "iwf/config/settings.h"

enum protocol {
	UDP = 1 << 0,
	TCP = 1 << 1,
};

/* A socket that the gateway will bind. */
struct listener {
	const char *setting;
	unsigned int line;
	unsigned int protocols;
	struct osmo_sockaddr address;
	uint16_t port;
	bool by_route; /* the wildcard stands for one address, chosen at start */
};

struct review {
	const struct config *config;
	const char *path;
	struct problems *problems;
	struct listener *listeners;
	unsigned int count;
};

/* Says whether `wide` is a wildcard address that includes `other`. */
static bool covers(const struct osmo_sockaddr *wide, const struct osmo_sockaddr *other)
{
	return address_is_wildcard(wide) && !address_is_multicast(other) &&
	       (wide->u.sa.sa_family == AF_INET6 || other->u.sa.sa_family == AF_INET);
}

static bool overlap(const struct osmo_sockaddr *a, const struct osmo_sockaddr *b)
{
	return address_same_host(a, b) || covers(a, b) || covers(b, a);
}

/* Says whether `a` is certain to bind the address of `b`, whichever one routing chooses. */
static bool is_sure_to_take(const struct listener *a, const struct listener *b)
{
	if (a->by_route)
		return b->by_route;
	return address_same_host(&a->address, &b->address) || covers(&a->address, &b->address);
}

static void check_pair(struct review *review, const struct listener *earlier,
		       const struct listener *later)
{
	unsigned int shared = earlier->protocols & later->protocols;
	bool sure;

	if (!shared || earlier->port != later->port || !overlap(&earlier->address, &later->address))
		return;
	if (address_is_multicast(&later->address)) {
		problems_warn(
			review->problems, review->path, later->line,
			"%s is the same multicast group and port as %s, so each would hear the other",
			later->setting, earlier->setting);
		return;
	}
	sure = is_sure_to_take(earlier, later) || is_sure_to_take(later, earlier);
	review->problems->ports_clash |= sure;
	problems_warn(review->problems, review->path, later->line,
		      "%s %s with %s: both use %s port %u", later->setting,
		      sure ? "clashes" : "may clash", earlier->setting,
		      shared & UDP ? "UDP" : "TCP", later->port);
}

/* Warns of a socket within [media] ports. It only costs capacity, since calls skip used ports. */
static void check_media(struct review *review, const struct listener *listener)
{
	const struct config *config = review->config;
	const struct port_range *range = &config->media_ports;
	const struct osmo_sockaddr *media = address_is_set(&config->media_address)
						    ? &config->media_address
						    : &config->sip_listen;

	if ((listener->protocols & UDP) && !address_is_multicast(&listener->address) &&
	    listener->port >= range->first && listener->port <= range->last &&
	    overlap(media, &listener->address))
		problems_warn(
			review->problems, review->path, listener->line,
			"%s clashes with [media] ports: UDP port %u lies within %u-%u, which calls use",
			listener->setting, listener->port, range->first, range->last);
}

static void add(struct review *review, struct listener listener)
{
	if (!listener.port)
		listener.port = address_port(&listener.address);
	for (unsigned int i = 0; i < review->count; i++)
		check_pair(review, &review->listeners[i], &listener);
	check_media(review, &listener);
	review->listeners[review->count++] = listener;
}

static void add_sip(struct review *review)
{
	const struct config *config = review->config;
	const struct osmo_sockaddr *tls = &config->tls.listen;
	struct listener sip = { "[sip] listen", config->section_lines[SECTION_SIP], UDP | TCP,
				config->sip_listen,
				.by_route = address_is_wildcard(&config->sip_listen) };
	bool own_address = address_is_set(tls) && !address_is_wildcard(tls);
	uint16_t port = address_port(tls) ? address_port(tls) : address_port(&sip.address) + 1;

	add(review, sip);
	if (config->uses_tls)
		add(review, (struct listener){ "[tls] listen", config->section_lines[SECTION_TLS],
					       TCP, own_address ? *tls : sip.address, port,
					       !own_address && sip.by_route });
}

static void add_link(struct review *review, const struct link_section *section)
{
	const struct link_config *link = &section->link;
	bool multicast = address_is_multicast(&link->remote);
	struct listener listener = { talloc_asprintf(review->listeners, "[link %s] %s",
						     section->section.name,
						     multicast ? "remote" : "local"),
				     section->section.line, UDP,
				     .address = multicast ? link->remote : link->local };

	add(review, listener);
	if (!link->voice_port)
		return;
	listener.setting =
		talloc_asprintf(review->listeners, "[link %s] voice-port", section->section.name);
	listener.port = link->voice_port;
	add(review, listener);
}

void warnings_check_ports(const struct config *config, const char *path, struct problems *problems)
{
	/* Two for each link, and those of SIP, TLS and HTTP. */
	struct listener *listeners =
		talloc_array(NULL, struct listener, 2 * config->link_count + 3);
	struct review review = { config, path, problems, listeners, 0 };

	OSMO_ASSERT(listeners);
	add_sip(&review);
	if (address_is_set(&config->http_listen))
		add(&review,
		    (struct listener){ "[http] listen", config->section_lines[SECTION_HTTP], TCP,
				       .address = config->http_listen });
	for (unsigned int i = 0; i < config->link_count; i++)
		add_link(&review, config->links[i]);
	talloc_free(listeners);
}

void warnings_check_links(const struct config *config, const char *path, struct problems *problems)
{
	for (unsigned int i = 0; i < config->link_count; i++) {
		const struct link_section *link = config->links[i];

		if (!link->talkgroup_count && !link->alarm_talkgroup)
			problems_warn(problems, path, link->section.line,
				      "[link %s] is unused: no row of %s bridges a talkgroup on it",
				      link->section.name, config->talkgroups_path);
	}
}
