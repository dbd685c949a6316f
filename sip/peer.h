/*
 * A peer is the SIP function at the other end: an MCPTT system, or a priority state server. It is
 * reached through next hops, which are the proxies or servers in its configuration. Every request
 * goes to one of those, whatever a Contact or a route names, so nothing that a peer says can aim
 * our signalling elsewhere. The peer is probed with OPTIONS, and the next hop changes when one
 * fails.
 */
#pragma once

#include "sip/stack.h"

struct sip_peer_config {
	const char *uri;       /* its public service identity, which requests are sent to */
	const char *next_hop;  /* a list that has passed sip_route_check() */
	const char *identity;  /* our public user identity, if we are its client; else NULL */
	const char *auth_user; /* our name in answers to digest challenges */
	uint32_t options_interval_ms; /* between probes, or CLOCK_NEVER */
	uint32_t session_expires_ms;  /* the session interval that we ask for */
};

/*
 * Reports that the peer has come up or gone down. `up` comes again when another next hop takes
 * over.
 */
typedef void sip_health_fn(void *user, bool up, const char *reason);

/* Brings a request's final response. The struct sip_query has been freed already. */
typedef void sip_response_fn(void *user, const struct sip_message *response);

/* Returns the Resource-Priority of a request that is leaving now. */
typedef const char *sip_priority_fn(void *user);

struct sip_peer;

/* A request that awaits its response. Freeing it with talloc gives up on it. */
struct sip_query;

/*
 * Makes a peer, which belongs to the stack, and starts to probe it. The configuration is copied.
 * `health` may be NULL if the peer is never probed.
 */
struct sip_peer *sip_peer_new(struct sip_stack *stack, const struct sip_peer_config *config,
			      sip_health_fn *health, void *user);

/*
 * Takes new next hops and intervals; the rest must be the same. Returns whether the hops have
 * changed.
 */
bool sip_peer_configure(struct sip_peer *peer, const struct sip_peer_config *config);

/*
 * Frees the peer once its last BYEs and withdrawals have finished on the wire. The caller must hold
 * none of its sessions or requests. A new peer with the same `uri` sends nothing until then, and
 * shortens that time to 1.5 s.
 */
void sip_peer_retire(struct sip_peer *peer);

/* Sets the password that answers digest challenges, and copies it. NULL means that we have none. */
void sip_peer_set_password(struct sip_peer *peer, const char *password);

/*
 * Reports that the registrar may have lost a client's registration. A registrar that has restarted,
 * or taken over, refuses with a 403 that gives no reason. This is called when a first INVITE or a
 * MESSAGE draws one after a challenge, or after it has `moved` to another next hop. Returns whether
 * the owner is signing in again: the request then goes once more, after sip_peer_resume().
 */
typedef bool sip_registration_lost_fn(void *user, bool moved);
/* Sets who is told of that. NULL means nobody. */
void sip_peer_on_registration_lost(struct sip_peer *peer,
				   sip_registration_lost_fn *registration_lost, void *user);
/* Lets the requests that wait for a new sign-in go, whether or not it has succeeded. */
void sip_peer_resume(struct sip_peer *peer);

/*
 * Reports that the peer has accepted an INVITE that we had given up. The session ends that call by
 * itself, but what `sent` asked for, such as an emergency, now holds at the peer.
 */
typedef void sip_late_fn(void *user, const struct mcptt_info *sent);
/* Sets who is told of that. NULL means nobody. */
void sip_peer_on_late_answer(struct sip_peer *peer, sip_late_fn *late, void *user);
/* Sets who is told instead, when the INVITE was one that we sent to a member of a hosted group. */
void sip_peer_on_late_member(struct sip_peer *peer, sip_late_fn *late, void *user);

/* Says whether an address is that of one of the peer's next hops. */
bool sip_peer_is_at(const struct sip_peer *peer, const struct osmo_sockaddr *host);
/* Returns the next hops' addresses one by one, from index 0. Returns NULL past the last. */
const struct osmo_sockaddr *sip_peer_address(const struct sip_peer *peer, unsigned int index);
/* Says whether every next hop uses TLS. */
bool sip_peer_is_secure(const struct sip_peer *peer);
/* Returns the URI of the next hop that is in use, for people to read. */
const char *sip_peer_next_hop(const struct sip_peer *peer);

/* Notes that a message has come from the peer, which is therefore up. */
void sip_peer_seen(struct sip_peer *peer);

/* Sends a MESSAGE, and returns the open request. If `done` is NULL, the request frees itself. */
struct sip_query *sip_peer_message(struct sip_peer *peer, const struct sip_content *content,
				   sip_response_fn *done, void *user);

/* Keeps a request from being repeated over UDP. An answer to what has left is still reported. */
void sip_query_stop_repeating(struct sip_query *query);

/* Sends one PUBLISH that is never refreshed, and returns the open request. */
struct sip_query *sip_peer_publish(struct sip_peer *peer, const char *event,
				   const struct sip_content *content, uint32_t timeout_ms,
				   sip_response_fn *done, void *user);
