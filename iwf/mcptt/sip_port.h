/*
 * The gateway's SIP port. It admits the peers of its services, gives each request to the service
 * for its method, and logs what is refused. Free it with talloc, after its services.
 */
#pragma once

#include <jansson.h>

#include "iwf/config/config.h"

struct sip_service {
	const char *const *methods; /* outside a dialog; NULL-terminated */
	/* As the events of the same names in sip/stack.h. */
	bool (*is_peer)(void *user, const struct osmo_sockaddr *source);
	void (*request)(void *user, struct sip_inbound *inbound, const struct sip_message *request,
			struct sip_reply *reply);
	void *user;
	/* With this it is asked before the others, and gets only the requests that it claims. */
	bool (*claims)(void *user, const struct sip_message *request);
};

struct sip_port;

/* Returns NULL, with why allocated under ctx, if it cannot listen. */
struct sip_port *sip_port_open(void *ctx, struct sip_loop *loop, const struct config *config,
			       const char **why);

/* Starts to listen for TLS if the configuration needs it. Returns NULL, or why it cannot. */
int sip_port_provide_tls(struct sip_port *port, void *ctx, const struct config *config,
			 const char **why);

/* The service lasts until `owner` is freed. */
void sip_port_serve(struct sip_port *port, void *owner, const struct sip_service *service);

struct sip_stack *sip_port_stack(const struct sip_port *port);
const struct osmo_sockaddr *sip_port_address(const struct sip_port *port);

/* For what is dropped on the MCPTT side, here or on a call's ports. */
struct log_limit *sip_port_dropped(struct sip_port *port);

/* Logs every message, with secrets masked. Lest it fill the disk, it ends by itself. */
#define SIP_TRACE_MINUTES 60
void sip_port_trace(struct sip_port *port, bool on);

/* Adds the counts of bad input. */
void sip_port_status(const struct sip_port *port, json_t *status);
