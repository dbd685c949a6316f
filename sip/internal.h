/* What the files of sip/ share, in sofia-sip's types. */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/sip_util.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include "sip/peer.h"
#include "sip/transport/sofia.h"
#include "state/clock.h"

/* 64 times T1: when RFC 3261 gives up on a transaction. */
#define SIP_TRANSACTION_MS 32000
/* How often a request looks whether its next hop has an address yet. */
#define SIP_LOOKUP_POLL_MS 50
/* How often a request on a connection looks whether that is still open. */
#define SIP_CONNECTION_POLL_MS 100
/* The wait, after a connection has closed, for the response to come on a new one (RFC 3261 18.2.2).
 */
#define SIP_RECONNECT_MS 1000
/* TS 24.379 9.2.2.2.6 */
#define SIP_EXPIRES_FOR_EVER 4294967295UL

#define SIP_CAPABILITIES                                                                     \
	"Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, INFO, MESSAGE, NOTIFY, PRACK\r\n" \
	"Supported: timer, 100rel, resource-priority\r\n"
#define SIP_ICSI "urn:urn-7:3gpp-service.ims.icsi.mcptt"
#define SIP_ICSI_TAG "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""

struct sip_stack {
	struct sip_loop *loop;
	nta_agent_t *agent;
	struct sip_gate *gate;
	struct sip_connections *connections;
	const char *identity;
	int family;
	int traffic_class;
	const char *host_port;
	const char *tls_host_port; /* NULL without TLS */
	struct sip_tls_sweeper *tls_sweeper;
	struct llist_head tls_targets;
	struct llist_head peers;
	bool is_focus;
	const struct sip_stack_events *events;
	void *user;
	usize_t unparsed;
	struct osmo_timer_list tally;
};

struct sip_peer {
	struct llist_head in_stack;
	struct sip_stack *stack;
	struct sip_peer_config config;
	struct sip_route *route;
	const char *contact_user;
	char *password;
	char *service_route; /* Route header fields, for requests outside a dialog */
	struct sip_tls_target tls;
	sip_registration_lost_fn *registration_lost;
	void *registration_lost_user;
	bool signing_in;
	sip_late_fn *late;
	void *late_user;
	sip_late_fn *late_member;
	void *late_member_user;
	sip_health_fn *health;
	void *user;
	enum {
		PEER_UNKNOWN,
		PEER_UP,
		PEER_DOWN
	} state;
	unsigned int seen_turn; /* of the route */
	bool seen_since_probe;
	struct osmo_timer_list probe_timer;
	struct sip_query *probe;
	struct osmo_timer_list news_timer;
	unsigned int unfinished; /* sessions and requests that nobody waits for any more */
	bool is_new;		 /* no peer has retired since it was made */
	int64_t retired_ms;	 /* 0 while it is in service */
	struct osmo_timer_list retirement;
};

/* digest.c */
struct sip_digest {
	char *for_server; /* header fields, or NULL */
	char *for_proxy;
	unsigned int challenges;
	int last_status;
};

/* Returns whether the response is a challenge that is now answered, under ctx, for another try. */
bool sip_digest_answer(struct sip_digest *digest, void *ctx, const struct sip_peer *peer,
		       nta_outgoing_t *transaction, const sip_t *response);
void sip_digest_clear(struct sip_digest *digest);

/* peer.c */
struct sip_attempts {
	struct sip_digest digest;
	unsigned int turn; /* of the route, when the request was last sent */
	unsigned int failed_hops;
	bool awaits_sign_in; /* it waits while the peer is in doubt */
};

/* Moves on from a next hop that has failed. Returns whether to send the request again. */
bool sip_peer_fail_over(struct sip_peer *peer, struct sip_attempts *attempts,
			const struct sip_message *response);
/* Returns whether to send the request again, after a new sign-in. */
bool sip_peer_sign_in_again(struct sip_peer *peer, struct sip_attempts *attempts,
			    const struct sip_message *response);
const char *sip_peer_our_host_port(const struct sip_peer *peer);
/* Whether its requests must wait, lest they be undone by those of the peer that it replaces. */
bool sip_peer_awaits_predecessor(const struct sip_peer *peer);

/* A token bucket that holds one second's worth, in thousandths. */
struct sip_allowance {
	int64_t spent;
	int64_t at_ms;
};

/* The receiving side of a dialog. Its owner sets the first two, and keeps it as long as the leg. */
struct sip_dialog {
	void (*take)(void *owner, struct sip_inbound *inbound); /* which is finished on return */
	void *owner;
	uint32_t remote_cseq;
	struct sip_allowance allowance;
	bool had_bye;
};

/* gate.c: which requests may come in. A refusal leaves no transaction behind. */
struct sip_gate *sip_gate_new(struct sip_stack *stack, unsigned int max_rate);
/* If not, the message has been freed. `dialog` is NULL outside one. */
bool sip_gate_lets_in(struct sip_gate *gate, msg_t *msg, sip_t *sip, struct sip_dialog *dialog);

/* message.c */
struct sip_body {
	char *type; /* both NULL without a body */
	char *text;
};

#define SIP_BODY_TAGS(body) SIPTAG_CONTENT_TYPE_STR((body).type), SIPTAG_PAYLOAD_STR((body).text)

/* The SDP is passed as text, because its session numbers it. */
struct sip_body sip_body_encode(void *ctx, const char *sdp, const struct sip_content *content);
/* Sets *fault, with what could be read still in the message, if a body is malformed. */
struct sip_message *sip_message_decode(void *ctx, const sip_t *sip, struct sip_reply *fault);
struct sip_message *sip_message_local(void *ctx, int status, const char *summary);
/* Stands for a request that was refused unread. */
struct sip_message *sip_message_unread(void *ctx, const sip_t *sip,
				       const struct osmo_sockaddr *source);
/* A header field that sofia-sip does not parse, or NULL. */
const char *sip_message_header(const sip_t *sip, const char *name);

/* inbound.c */
struct sip_inbound {
	struct sip_stack *stack;
	nta_incoming_t *transaction; /* NULL once adopted or finished */
	const sip_t *sip;
	struct sip_message *message;
	struct sip_reply reply; /* starts as 200, or as what is wrong with the request */
	const char *headers;	/* more header fields for the reply */
};

/* Returns NULL for a request that is too large, which has then been refused. */
struct sip_inbound *sip_inbound_open(struct sip_stack *stack, nta_incoming_t *transaction,
				     const sip_t *sip);
void sip_inbound_refuse(struct sip_inbound *inbound, int status, const char *why);
/* Sends the reply unless the transaction was adopted, and frees the inbound request. */
void sip_inbound_finish(struct sip_inbound *inbound);
void sip_respond(struct sip_stack *stack, nta_incoming_t *transaction,
		 const struct sip_reply *reply, const char *headers, const char *sdp);

/* dialog.c */
void sip_random_text(char *out, size_t size);
uint32_t sip_random_below(uint32_t limit);
/* The Contact header field, with the MCPTT feature tags. A session name makes it a focus's. */
char *sip_contact_header(void *ctx, const struct sip_peer *peer, const char *session);
/* Our identity, which a server asserts and a client prefers. */
char *sip_identity_header(void *ctx, const struct sip_peer *peer);
/* That, the service, and both Accept-Contact header fields. */
char *sip_service_headers(void *ctx, const struct sip_peer *peer);
/* `to` is NULL for the peer itself. With no `dialog` the leg only sends. */
nta_leg_t *sip_dialog_open(struct sip_peer *peer, const char *to, struct sip_dialog *dialog);
/* The leg of a request of ours, or of a response to one. NULL if it makes none. */
nta_leg_t *sip_dialog_of(struct sip_peer *peer, const sip_t *sip, struct sip_dialog *dialog);
/* A leg on which a request can be sent again after its own has gone. */
nta_leg_t *sip_dialog_revive(struct sip_peer *peer, nta_outgoing_t *transaction);
nta_leg_t *sip_dialog_accept(struct sip_inbound *inbound, struct sip_dialog *dialog);
/* That of a request, or NULL. */
struct sip_dialog *sip_dialog_find(const struct sip_stack *stack, const sip_t *request,
				   nta_leg_t **leg);
void sip_dialog_take(struct sip_dialog *dialog, struct sip_inbound *inbound);

struct sip_outbound {
	const char *method;
	const char *headers;
	struct sip_body body;
	const char *uri;	       /* outside a dialog; NULL for the peer's */
	struct sip_attempts *attempts; /* or NULL */
	sip_priority_fn *priority;     /* adds Resource-Priority to each try of a query; or NULL */
};

/* Returns NULL if the next hop has no address, or the request must wait for a sign-in. */
nta_outgoing_t *sip_dialog_send(struct sip_peer *peer, nta_leg_t *leg,
				const struct sip_outbound *request, nta_response_f *callback,
				void *owner);

/* query.c: a request other than INVITE. `sip` is NULL when nothing came. */
typedef void sip_query_fn(void *user, const struct sip_message *response, const sip_t *sip);

/*
 * With no leg it goes outside any dialog. With no callback it looks after itself. A leg must last
 * as long as ctx, unless that is the peer.
 */
struct sip_query *sip_query_send(void *ctx, struct sip_peer *peer, nta_leg_t *leg,
				 const struct sip_outbound *request, uint32_t timeout_ms,
				 sip_query_fn *done, void *user);
struct sip_query *sip_query_alone(struct sip_peer *peer, const struct sip_outbound *request,
				  uint32_t timeout_ms, sip_response_fn *done, void *user);
/* Decodes a response, or describes the lack of one, and notes that the peer is up. */
struct sip_message *sip_response_decode(void *ctx, struct sip_peer *peer, const sip_t *sip);
