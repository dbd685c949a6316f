/* SIP URIs as identities and as next hops. */
#pragma once

#include <osmocom/core/socket.h>
#include <stdbool.h>

/* A floor control message holds an identity of at most 255 octets. */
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

/* Returns NULL, or what is wrong. A URI that passes is safe to put in a header field. */
int sip_uri_parse(struct sip_uri *uri, const char *text, const char **why);

/* The same, for a URI that must give a numeric address on UDP or TCP. */
int sip_uri_parse_hop(struct sip_uri *uri, const char *text, const char **why);

const char *sip_transport_name(enum sip_transport transport);

bool sip_uri_is_valid(const char *text);
bool sip_uri_equal(const char *a, const char *b);
