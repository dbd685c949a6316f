/*
 * A route is the way to a peer: its next hops, their addresses, and which address is in use. That
 * one is kept until it fails. Free it with talloc.
 */
#pragma once

#include "sip/transport/uri.h"

/* The most next hops that one route may have. */
#define SIP_MAX_HOPS 8

struct sip_route;

/*
 * Takes the next URI off a list that has commas or spaces between them. Returns whether there was
 * one.
 */
bool sip_route_next_listed(const char **list, char uri[SIP_URI_SIZE]);

/* Checks a list of next hops. Returns 0, or -EINVAL with the cause in *why, which may be NULL. */
int sip_route_check(const char *list, const char **why);

/*
 * Makes a route from a list that has passed that check, and looks its names up in this address
 * family.
 */
struct sip_route *sip_route_new(void *ctx, const char *list, int family);

/*
 * Returns the URL that requests go to now, for sofia-sip, or NULL while the hop's name has no
 * address.
 */
const char *sip_route_url(const struct sip_route *route);
/* Returns the hop in use for people to read, even while it has no address. */
const char *sip_route_name(const struct sip_route *route);
/* Returns the host of the hop in use, as it was configured. */
const char *sip_route_host(const struct sip_route *route);
/* Says whether an address and port belong to the hop in use. */
bool sip_route_leads_to(const struct sip_route *route, const struct osmo_sockaddr *address);
/* Returns the transport of the hop in use. */
enum sip_transport sip_route_transport(const struct sip_route *route);
/*
 * Returns the text that the last look-up of the hop in use failed with, or NULL if none has failed.
 */
const char *sip_route_fault(const struct sip_route *route);

/* Returns the route's turn: a number that changes whenever another address comes into use. */
unsigned int sip_route_turn(const struct sip_route *route);
/* Moves on from the address that was in use in that turn, unless the route has moved on already. */
void sip_route_fail(struct sip_route *route, unsigned int turn);
/* Returns how many turns it takes to try every address of every hop. */
unsigned int sip_route_choices(const struct sip_route *route);

/* Says whether an IP address belongs to any of the hops. */
bool sip_route_has(const struct sip_route *route, const struct osmo_sockaddr *host);
/* Returns the addresses of all hops one by one, from index 0. Returns NULL past the last. */
const struct osmo_sockaddr *sip_route_address(const struct sip_route *route, unsigned int index);
/* Says whether every hop uses TLS. */
bool sip_route_is_secure(const struct sip_route *route);
