/*
 * The MCPTT function at the other end. Every request to it goes to its next hop, whatever a Contact
 * or a route names, so nothing that a peer says can aim our signalling elsewhere.
 */
#pragma once

#include "sip/stack.h"

struct sip_peer_config {
	const char *uri;      /* its public service identity */
	const char *next_hop; /* passes sip_uri_parse_hop() */
	uint32_t options_interval_ms;
	uint32_t session_expires_ms;
};

typedef void sip_health_fn(void *user, bool up, const char *reason);

/* Brings the final response. The request is already freed. */
typedef void sip_response_fn(void *user, const struct sip_message *response);

struct sip_peer;

/* A request that awaits its response. Freeing it with talloc gives up on it. */
struct sip_query;

/* Belongs to the stack, and copies the configuration. Starts to probe with OPTIONS. `health` may be
 * NULL if it never does. */
struct sip_peer *sip_peer_new(struct sip_stack *stack, const struct sip_peer_config *config,
			      sip_health_fn *health, void *user);

/* A request has come from it, so it is up. */
void sip_peer_heard(struct sip_peer *peer);

/* Sends a MESSAGE. With no callback the request looks after itself. */
struct sip_query *sip_peer_message(struct sip_peer *peer, const struct sip_content *content,
				   sip_response_fn *done, void *user);

struct sip_query *sip_peer_publish(struct sip_peer *peer, const char *event,
				   const struct sip_content *content, uint32_t timeout_ms,
				   sip_response_fn *done, void *user);
