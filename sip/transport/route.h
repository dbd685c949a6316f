/*
 * The way to a peer: its next hops, their addresses, and which of them is in use. The one in use is
 * kept until it fails. Free it with talloc.
 */
#pragma once

#include "sip/transport/uri.h"

#define SIP_MAX_HOPS 8

struct sip_route;

/* Takes the next URI off a list that has commas or spaces between them. False at its end. */
bool sip_route_next_listed(const char **list, char uri[SIP_URI_SIZE]);

/* Returns NULL, or what is wrong with the list. */
int sip_route_check(const char *list, const char **why);

/* Names are looked up for addresses of this family. */
struct sip_route *sip_route_new(void *ctx, const char *list, int family);

/* Where requests go now, as sofia-sip takes it. NULL while the hop's name has no address. */
const char *sip_route_url(const struct sip_route *route);
/* The same for people. */
const char *sip_route_name(const struct sip_route *route);
/* Of the hop in use: its host as configured, and whether this address and port are its own. */
const char *sip_route_host(const struct sip_route *route);
bool sip_route_leads_to(const struct sip_route *route, const struct osmo_sockaddr *address);
enum sip_transport sip_route_transport(const struct sip_route *route);
/* Why there is no address, or NULL while the first look-up is still under way. */
const char *sip_route_fault(const struct sip_route *route);

/* It changes whenever another address comes into use. */
unsigned int sip_route_turn(const struct sip_route *route);
/* The address that was in use in that turn has failed. */
void sip_route_fail(struct sip_route *route, unsigned int turn);
/* How many turns it takes to try everything. */
unsigned int sip_route_choices(const struct sip_route *route);

bool sip_route_has(const struct sip_route *route, const struct osmo_sockaddr *host);
/* The addresses of all hops, counted through. NULL past the last. */
const struct osmo_sockaddr *sip_route_address(const struct sip_route *route, unsigned int index);
/* Whether every hop uses TLS. */
bool sip_route_is_secure(const struct sip_route *route);
