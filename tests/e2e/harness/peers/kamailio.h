/* Kamailio as the SIP core between the gateway and SIPp, set up by tests/kamailio/proxy.cfg. */
#pragma once

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/world.h"

struct kamailio {
	/* A test may change these before a start. */
	const char *host;
	unsigned int port;	 /* for UDP and TCP; TLS has the next port */
	const char *server;	 /* the host at which SIPp plays the MCPTT server */
	const char *password;	 /* or NULL if the gateway is a server, and is not challenged */
	const char *gateway;	 /* the URI of a gateway that is a server */
	const char *certificate; /* its own, or NULL for no TLS */
	const char *gateway_authority; /* who signs the gateway's; NULL if none is needed */
	const char *config;	       /* a whole configuration, in place of proxy.cfg */

	struct child *child; /* NULL while it is not running */
};

/* Makes a Kamailio that is not started yet. The world owns it. */
struct kamailio *kamailio_new(const char *server, const char *password);
/* Moves it to a free port at the address of "localhost". */
void kamailio_use_localhost(struct kamailio *kamailio);

/* Gives its URI, for the setting next-hop. */
const char *kamailio_hop(const struct kamailio *kamailio, const char *transport);

/* Starts it, and waits until it answers. */
void kamailio_start(struct kamailio *kamailio);

/* Ends it as a crash would: it tells nobody, and forgets its registrations. */
void kamailio_kill(struct kamailio *kamailio);

/* Counts how often its log has these words, since the last start. */
size_t kamailio_count(const struct kamailio *kamailio, const char *words);

/* Waits until its log has them. */
void kamailio_wait(const struct kamailio *kamailio, const char *words);
