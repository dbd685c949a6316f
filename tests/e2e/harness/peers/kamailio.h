/* Kamailio as the SIP core between the gateway and SIPp, set up by tests/kamailio/proxy.cfg. */
#pragma once

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/world.h"

struct kamailio {
	/* A test may change these before a start. */
	const char *host;
	unsigned int port;	       /* UDP and TCP; TLS is at the next */
	const char *server;	       /* SIPp's host */
	const char *password;	       /* NULL: the gateway is a server, and is not challenged */
	const char *gateway;	       /* the URI of such a gateway */
	const char *certificate;       /* NULL: no TLS */
	const char *gateway_authority; /* NULL: the gateway needs no certificate */
	const char *config;	       /* the whole of it, in place of proxy.cfg */

	struct child *child; /* NULL while it is not running */
};

struct kamailio *kamailio_new(const char *server, const char *password);
/* Moves it to a free port at the address of "localhost". */
void kamailio_use_localhost(struct kamailio *kamailio);
/* Its URI as a next hop. */
const char *kamailio_hop(const struct kamailio *kamailio, const char *transport);

/* Returns once it answers. */
void kamailio_start(struct kamailio *kamailio);
/* It says goodbye to nobody, and forgets its registrations. */
void kamailio_kill(struct kamailio *kamailio);

/* How often its log has these words, since the last start. */
size_t kamailio_count(const struct kamailio *kamailio, const char *words);
void kamailio_wait(const struct kamailio *kamailio, const char *words);
