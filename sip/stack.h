/*
 * A stack listens for SIP on one address, over UDP, TCP and TLS. It runs the transactions, and
 * brings the requests that arrive outside a dialog. Free it with talloc, which frees its peers and
 * their sessions.
 */
#pragma once

#include "sip/message.h"
#include "sip/transport/connections.h"
#include "sip/transport/library_log.h"
#include "sip/transport/loop.h"
#include "sip/transport/tls.h"

/* The most bytes that a UDP message, or the body of any request, may have. */
#define SIP_MAX_MESSAGE 65535

struct sip_stack_config {
	struct osmo_sockaddr listen;
	const char *identity; /* our public service identity */
	int dscp;	      /* marks the packets that we send */
	int max_request_rate; /* each second, from one address. 0: no limit */
	bool is_focus;	      /* we play the controlling role */
};

/* A request that waits for our answer. */
struct sip_inbound;

/*
 * Takes over a PUBLISH or a MESSAGE whose answer must wait. Freeing the result with talloc answers
 * 500.
 */
struct sip_deferred *sip_inbound_defer(void *ctx, struct sip_inbound *inbound);
/* Answers the deferred request, and frees it. */
void sip_deferred_reply(struct sip_deferred *deferred, const struct sip_reply *reply);

struct sip_stack_events {
	/*
	 * Says whether an address is a configured peer's. Requests from others are refused unread.
	 */
	bool (*is_peer)(void *user, const struct osmo_sockaddr *source);
	/*
	 * Brings a request outside a dialog. `reply` starts as SIP_UNDECIDED, or as a refusal if
	 * the request is malformed. It is sent on return, unless `inbound` has been adopted or
	 * deferred. A request that is left undecided gets 405.
	 */
	void (*request)(void *user, struct sip_inbound *inbound, const struct sip_message *request,
			struct sip_reply *reply);
	/* Reports a request that we have refused, in a dialog or outside one. */
	void (*refused)(void *user, const struct sip_message *request,
			const struct sip_reply *reply);
	/*
	 * Reports how many more messages sofia-sip could not parse, and answered or dropped. May be
	 * NULL.
	 */
	void (*unparsed)(void *user, unsigned long count);
	/* Reports that we have closed a connection that somebody made to us. May be NULL. */
	void (*closed)(void *user, const struct osmo_sockaddr *from, const char *why);
};

struct sip_stack;

/*
 * Starts to listen on UDP and TCP. The events must outlive the stack. Returns 0 or a negative
 * errno.
 */
int sip_stack_open(struct sip_stack **out, void *ctx, struct sip_loop *loop,
		   const struct sip_stack_config *config, const struct sip_stack_events *events,
		   void *user);

/*
 * Listens for TLS too, with files that have passed sip_tls_check(). Returns 0 or a negative errno.
 */
int sip_stack_listen_tls(struct sip_stack *stack, const struct sip_tls_config *config);

/* Shows each message that is sent or received to `output`. NULL ends the trace. */
void sip_stack_trace(struct sip_stack *stack, sip_trace_fn *output);

/*
 * Counts the calls and requests that their owners have let go, and that are still open on the wire.
 */
unsigned int sip_stack_unfinished(const struct sip_stack *stack);
