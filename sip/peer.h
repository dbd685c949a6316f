/*
 * The MCPTT function at the other end. Every request to it goes to a next hop, whatever a Contact
 * or a route names, so nothing that a peer says can aim our signalling elsewhere.
 */
#pragma once

#include "sip/stack.h"

struct sip_peer_config {
	const char *uri;      /* its public service identity */
	const char *next_hop; /* passes sip_route_check() */
	const char *identity; /* our public user identity, if we are its client; else NULL */
	const char *auth_user;
	uint32_t options_interval_ms;
	uint32_t session_expires_ms;
};

/* `up` comes again whenever another next hop has taken over. */
typedef void sip_health_fn(void *user, bool up, const char *reason);

/* Brings the final response. The request is already freed. */
typedef void sip_response_fn(void *user, const struct sip_message *response);

/* Returns the Resource-Priority of a request that is leaving now. */
typedef const char *sip_priority_fn(void *user);

struct sip_peer;

/* A request that awaits its response. Freeing it with talloc gives up on it. */
struct sip_query;

/* Belongs to the stack, and copies the configuration. Starts to probe with OPTIONS. `health` may be
 * NULL if it never does. */
struct sip_peer *sip_peer_new(struct sip_stack *stack, const struct sip_peer_config *config,
			      sip_health_fn *health, void *user);

/* Takes new next hops and intervals; the rest must be the same. Returns whether the hops differ. */
bool sip_peer_configure(struct sip_peer *peer, const struct sip_peer_config *config);

/*
 * Frees it once what was let go has finished on the wire. Nothing else of it may still be held. A
 * new peer with the same `uri` sends nothing until then, and cuts that time short.
 */
void sip_peer_retire(struct sip_peer *peer);

/* For digest challenges. NULL: we have none. */
void sip_peer_set_password(struct sip_peer *peer, const char *password);

/*
 * A registrar that has restarted, or taken over, refuses a client with a bare 403.
 * `registration_lost` is told of a call or MESSAGE that draws one after a challenge, or after it
 * has `moved` to another next hop. If it returns true, that request goes once more after
 * sip_peer_resume().
 */
typedef bool sip_registration_lost_fn(void *user, bool moved);
void sip_peer_on_registration_lost(struct sip_peer *peer,
				   sip_registration_lost_fn *registration_lost, void *user);
void sip_peer_resume(struct sip_peer *peer);

/*
 * Sets who is told when the peer accepts an INVITE that we had given up. The session ends that call
 * by itself, but what `sent` asked for, such as an emergency, now holds at the peer.
 */
typedef void sip_late_fn(void *user, const struct mcptt_info *sent);
void sip_peer_on_late_answer(struct sip_peer *peer, sip_late_fn *late, void *user);
/* The same for the INVITEs that we send as a controlling function, which go to this one only. */
void sip_peer_on_late_member(struct sip_peer *peer, sip_late_fn *late, void *user);

/* Whether this is the address of one of its next hops. */
bool sip_peer_is_at(const struct sip_peer *peer, const struct osmo_sockaddr *host);
/* Those addresses, one by one. NULL past the last. */
const struct osmo_sockaddr *sip_peer_address(const struct sip_peer *peer, unsigned int index);
/* Whether all of them use TLS. */
bool sip_peer_is_secure(const struct sip_peer *peer);
/* The one in use. */
const char *sip_peer_next_hop(const struct sip_peer *peer);

/* A request has come from it, so it is up. */
void sip_peer_seen(struct sip_peer *peer);

/* Sends a MESSAGE. With no callback the request looks after itself. */
struct sip_query *sip_peer_message(struct sip_peer *peer, const struct sip_content *content,
				   sip_response_fn *done, void *user);

struct sip_query *sip_peer_publish(struct sip_peer *peer, const char *event,
				   const struct sip_content *content, uint32_t timeout_ms,
				   sip_response_fn *done, void *user);
