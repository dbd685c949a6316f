/*
 * The gateway's SIP port. It gives each request outside a dialog to the service that wants it,
 * turns away addresses that no service knows, and logs what is refused. Free it with talloc, after
 * its services.
 */
#pragma once

#include <jansson.h>

#include "iwf/config/config.h"

/* A part of the gateway that takes requests, such as the legs or the hosted groups. */
struct sip_service {
	const char *const *methods; /* that it serves; NULL-terminated */
	/* Says whether the service takes requests from this address. */
	bool (*is_peer)(void *user, const struct osmo_sockaddr *source);
	/* Serves a request, as the event of the same name in sip/stack.h does. */
	void (*request)(void *user, struct sip_inbound *inbound, const struct sip_message *request,
			struct sip_reply *reply);
	void *user;
	/*
	 * Says whether a request is for this service. A service that has this is asked first. May
	 * be NULL.
	 */
	bool (*claims)(void *user, const struct sip_message *request);
};

struct sip_port;

/* Starts to listen. Returns NULL, with *why allocated under ctx, if it cannot. */
struct sip_port *sip_port_open(void *ctx, struct sip_loop *loop, const struct config *config,
			       const char **why);

/*
 * Starts to listen for TLS too, if the configuration needs that and the port does not yet. Returns
 * 0, or a negative errno with *why allocated under ctx.
 */
int sip_port_provide_tls(struct sip_port *port, void *ctx, const struct config *config,
			 const char **why);

/* Adds a copy of the service, which lasts until `owner` is freed. */
void sip_port_serve(struct sip_port *port, void *owner, const struct sip_service *service);

/* Returns the port's stack, on which peers are made. */
struct sip_stack *sip_port_stack(const struct sip_port *port);
/* Returns the address that the port listens on, which is never the wildcard. */
const struct osmo_sockaddr *sip_port_address(const struct sip_port *port);

/* Returns the counter of packets that are dropped on the MCPTT side, here or on a call's ports. */
struct log_limit *sip_port_dropped(struct sip_port *port);

/* A trace ends by itself after this long, so that it cannot fill the disk. */
#define SIP_TRACE_MINUTES 60
/* Starts or ends the logging of every SIP message, with secrets masked. */
void sip_port_trace(struct sip_port *port, bool on);

/* Adds the counts of refused requests and dropped packets to a status document. */
void sip_port_status(const struct sip_port *port, json_t *status);
