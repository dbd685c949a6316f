/*
 * What sip/transport/ offers to the rest of sip/: the places where sofia-sip falls short, and we
 * reach past its interface. It uses sofia-sip's types, so no other folder may include it.
 */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <sofia-sip/nta.h>

#include "sip/transport/connections.h"
#include "sip/transport/library_log.h"
#include "sip/transport/loop.h"
#include "sip/transport/route.h"
#include "sip/transport/tls.h"

/* The longest pause that is allowed inside a message on a connection. */
#define SIP_STALL_MS 10000
/* How many messages may wait for one connection: the most that sofia-sip allows. */
#define SIP_SEND_QUEUE 1000
/* The reason that is given for turning a stranger away. */
#define SIP_NOT_A_PEER "not from a configured peer"

/* address.c */

/* Converts one of sofia-sip's addresses to ours. NULL gives an unset address. */
struct osmo_sockaddr sip_address_of(const su_addrinfo_t *address);
/* Finds out why sofia-sip could not listen on an address. Returns that as a negative errno. */
int sip_address_bind_error(const struct osmo_sockaddr *address);

/* loop.c */

/* Returns sofia-sip's own event loop, which the loop owns. */
su_root_t *sip_loop_root(struct sip_loop *loop);
/*
 * Makes the loop go round once more before it sleeps. sofia-sip runs its timers just before it
 * sleeps, and a timer of ours that one of them starts would otherwise be late.
 */
void sip_loop_wake(struct sip_loop *loop);

/* sofia_overrides.c */

/* Prepares our stand-ins for sofia-sip's functions. Call it before the first message arrives. */
void sip_transport_init(void);

/* Keeps a request from being sent again. Its transaction still has to be destroyed. */
void sip_transport_withdraw(nta_outgoing_t *transaction);

/* library_log.c */

/* Shows each message that the agent sends or receives to `output`. NULL ends the trace. */
void sip_library_trace(nta_agent_t *agent, sip_trace_fn *output);

/* connections.c */

/* What the watcher of incoming connections needs from the stack that listens. */
struct sip_connections_setup {
	const char *host_port; /* where the stack listens for TCP; it must outlive the watcher */
	/* Says whether an address is a configured peer's. */
	bool (*is_peer)(void *user, const struct osmo_sockaddr *source);
	/* Reports a connection that the watcher has closed. May be NULL. */
	void (*closed)(void *user, const struct osmo_sockaddr *from, const char *why);
	void *user;
};

/* Makes a watcher that keeps incoming connections within the limits above. It belongs to ctx. */
struct sip_connections *sip_connections_new(void *ctx, const struct sip_connections_setup *setup);
/* Watches the stack's TLS port too. The text must outlive the watcher. */
void sip_connections_add_tls(struct sip_connections *connections, const char *host_port);
/* Notes that a connection has brought a request, so that idler ones are closed before it. */
void sip_connections_note_request(struct sip_connections *connections,
				  const struct osmo_sockaddr *remote);
/*
 * Says whether the connection that a request left on has closed. sofia-sip reports only a
 * connection that fails, and after an orderly close it leaves the request waiting for 32 s.
 */
bool sip_connection_has_closed(nta_outgoing_t *transaction);

/* tcp_reset.c */

/* Resets the connections to the route's addresses on which nothing is getting through. */
void sip_tcp_reset_stalled(const struct sip_route *route, int family);

/* tls.c */

/* A peer that we may connect to, as the TLS handshake sees it. */
struct sip_tls_target {
	struct llist_head in_list;
	void *ctx;		       /* owns the complaint */
	const struct sip_route *route; /* gives the name that the certificate must have */
	char *complaint;	/* why a handshake has failed, or NULL; the owner clears it */
	bool wants_certificate; /* it asked for ours, and we had none; the owner clears it */
};

/* Frees the OpenSSL state that sofia-sip leaves behind. */
struct sip_tls_sweeper;

/*
 * Makes the agent listen for TLS, and checks its outgoing handshakes against the list of `targets`.
 * Returns 0 or a negative errno. The caller frees *sweeper with talloc, after the agent.
 */
int sip_tls_listen(struct sip_tls_sweeper **sweeper, nta_agent_t *agent, int traffic_class,
		   struct llist_head *targets, const struct sip_tls_config *config);
