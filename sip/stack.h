/*
 * The SIP transport and transaction layer, on UDP, TCP and TLS, and the requests that arrive
 * outside a dialog. Free it with talloc, which frees its peers and their sessions.
 */
#pragma once

#include "sip/message.h"
#include "sip/transport/connections.h"
#include "sip/transport/library_log.h"
#include "sip/transport/loop.h"
#include "sip/transport/tls.h"

#define SIP_MAX_MESSAGE 65535

struct sip_stack_config {
	struct osmo_sockaddr listen;
	const char *identity; /* our public service identity */
	int dscp;
	int max_request_rate; /* each second, from one address. 0: no limit */
	bool is_focus;	      /* we play the controlling role */
};

/* A request that waits for our answer. */
struct sip_inbound;

/* Adopts a PUBLISH or a MESSAGE whose answer must wait. Freeing it with talloc answers 500. */
struct sip_deferred *sip_inbound_defer(void *ctx, struct sip_inbound *inbound);
/* Frees it. */
void sip_deferred_reply(struct sip_deferred *deferred, const struct sip_reply *reply);

struct sip_stack_events {
	/* Whether this address is a configured peer's. Requests from others are refused unread. */
	bool (*is_peer)(void *user, const struct osmo_sockaddr *source);
	/*
	 * A request outside a dialog. `reply` starts as 405, or as another failure if the request
	 * is malformed. It is sent on return, unless `inbound` has been adopted.
	 */
	void (*request)(void *user, struct sip_inbound *inbound, const struct sip_message *request,
			struct sip_reply *reply);
	/* We refused a request, in a dialog or outside one. */
	void (*refused)(void *user, const struct sip_message *request,
			const struct sip_reply *reply);
	/* sofia-sip could not parse this many more, and answered or dropped them. May be NULL. */
	void (*unparsed)(void *user, unsigned long count);
	/* We closed a connection that somebody made to us. May be NULL. */
	void (*closed)(void *user, const struct osmo_sockaddr *from, const char *why);
};

struct sip_stack;

/* The events must outlive the stack. */
int sip_stack_open(struct sip_stack **out, void *ctx, struct sip_loop *loop,
		   const struct sip_stack_config *config, const struct sip_stack_events *events,
		   void *user);

/* Adds TLS, with files that have passed sip_tls_check(). */
int sip_stack_listen_tls(struct sip_stack *stack, const struct sip_tls_config *config);

void sip_stack_trace(struct sip_stack *stack, sip_trace_fn *output);

/* The calls and requests that were let go, and have not yet finished on the wire. */
unsigned int sip_stack_unfinished(const struct sip_stack *stack);
