/* Parses and compares SIP URIs. For the IDs of users and groups, use sip/mcptt/body/id.h. */
#pragma once

#include <osmocom/core/socket.h>
#include <stdbool.h>

/*
 * The room for a URI and its NUL. A floor control message holds an identity of at most 255 octets.
 */
#define SIP_URI_SIZE 256

enum sip_transport {
	SIP_UDP,
	SIP_TCP,
	SIP_TLS,
	SIP_OTHER_TRANSPORT,
};

struct sip_uri {
	char user[SIP_URI_SIZE];
	char host[SIP_URI_SIZE];  /* in lower case */
	char key[SIP_URI_SIZE];	  /* equal for URIs that name the same user or group */
	struct osmo_sockaddr hop; /* unset unless the host, or maddr, is a numeric address */
	uint16_t port;
	enum sip_transport transport;
};

/*
 * Splits a URI into its parts. Returns 0, or -EINVAL with the cause in *why, which may be NULL. A
 * URI that passes is safe to put in a header field.
 */
int sip_uri_parse(struct sip_uri *uri, const char *text, const char **why);

/* Does the same for a URI that must give a numeric address, on UDP or TCP. */
int sip_uri_parse_hop(struct sip_uri *uri, const char *text, const char **why);

/* Returns "udp", "tcp" or "tls", or "" for any other transport. */
const char *sip_transport_name(enum sip_transport transport);

/* Says whether the text is a SIP URI. */
bool sip_uri_is_valid(const char *text);
/* Says whether both texts are SIP URIs with the same user and host. */
bool sip_uri_equal(const char *a, const char *b);
