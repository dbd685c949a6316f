/*
 * What the files of sip/ and sip/mcptt/ share, in sofia-sip's types. A "leg" here is sofia-sip's
 * object for a dialog, and has nothing to do with iwf/leg/.
 *
 * Who calls whom: a request comes in through stack.c, gate.c and inbound.c, and dialog.c gives it
 * to its dialog's owner. A request goes out through query.c or a session, and then dialog.c. Those
 * ask peer.c which next hop to use and whether to try again, and peer.c sends its probes through
 * query.c. message.c and digest.c call none of these back.
 */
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
/*
 * How long a response may take to come on a new connection after one has closed (RFC 3261 18.2.2).
 */
#define SIP_RECONNECT_MS 1000
/* The Expires value, in seconds, that means "until withdrawn" (TS 24.379 9.2.2.2.6). */
#define SIP_EXPIRES_FOR_EVER 4294967295UL

/* The header fields that list what we support. */
#define SIP_CAPABILITIES                                                                     \
	"Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, INFO, MESSAGE, NOTIFY, PRACK\r\n" \
	"Supported: timer, 100rel, resource-priority\r\n"
/* The identifier of the MCPTT service, bare and as a feature tag. */
#define SIP_ICSI "urn:urn-7:3gpp-service.ims.icsi.mcptt"
#define SIP_ICSI_TAG "+g.3gpp.icsi-ref=\"urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt\""

struct sip_stack {
	struct sip_loop *loop;
	nta_agent_t *agent;
	struct sip_gate *gate;
	struct sip_connections *connections;
	const char *identity;
	int family;
	int traffic_class;	   /* the DSCP as the IP header holds it */
	const char *host_port;	   /* where it listens, as text */
	const char *tls_host_port; /* NULL without TLS */
	struct sip_tls_sweeper *tls_sweeper;
	struct llist_head tls_targets; /* the `tls` field of each peer */
	struct llist_head peers;
	bool is_focus;
	const struct sip_stack_events *events;
	void *user;
	usize_t unparsed;	      /* sofia-sip's count when it was last read */
	struct osmo_timer_list tally; /* reads that count */
};

struct sip_peer {
	struct llist_head in_stack;
	struct sip_stack *stack;
	struct sip_peer_config config;
	struct sip_route *route;
	const char *contact_user; /* the user part of our Contact */
	char *password;
	char *service_route; /* Route header fields, for requests outside a dialog */
	struct sip_tls_target tls;
	sip_registration_lost_fn *registration_lost;
	void *registration_lost_user;
	bool signing_in; /* some requests wait for sip_peer_resume() */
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
	unsigned int seen_turn; /* the route's turn when it was last reported up */
	bool seen_since_probe;
	struct osmo_timer_list probe_timer;
	struct sip_query *probe;
	struct osmo_timer_list news_timer; /* reports that it is up */
	unsigned int unfinished; /* sessions and requests that nobody waits for any more */
	bool is_new;		 /* no peer has retired since it was made */
	int64_t retired_ms;	 /* 0 while it is in service */
	struct osmo_timer_list retirement; /* frees it once it has retired */
};

/* digest.c: our answers to the challenges that one request has drawn. */
struct sip_digest {
	char *for_server; /* header fields, or NULL */
	char *for_proxy;
	unsigned int challenges;
	int last_status;
};

/*
 * Answers a challenge, under ctx. Returns whether the response was one, so that the request should
 * go again.
 */
bool sip_digest_answer(struct sip_digest *digest, void *ctx, const struct sip_peer *peer,
		       nta_outgoing_t *transaction, const sip_t *response);
/* Frees the answers, and starts over. */
void sip_digest_clear(struct sip_digest *digest);

/* peer.c: what the tries of one request have met with. */
struct sip_attempts {
	struct sip_digest digest;
	unsigned int turn; /* of the route, when the request was last sent */
	unsigned int failed_hops;
	bool awaits_sign_in; /* it has waited, or waits, for a new sign-in */
};

/* Moves on from a next hop that has failed. Returns whether to send the request again. */
bool sip_peer_fail_over(struct sip_peer *peer, struct sip_attempts *attempts,
			const struct sip_message *response);
/*
 * Asks for a new sign-in if a 403 suggests a lost registration. Returns whether to send the request
 * again after it.
 */
bool sip_peer_sign_in_again(struct sip_peer *peer, struct sip_attempts *attempts,
			    const struct sip_message *response);
/* Returns the address and port at which the peer reaches us, as text. */
const char *sip_peer_our_host_port(const struct sip_peer *peer);
/*
 * Says whether the peer's requests must wait, so that those of the retired peer that it replaces
 * cannot undo them.
 */
bool sip_peer_awaits_predecessor(const struct sip_peer *peer);

/*
 * A rate limit: a token bucket that holds one second's worth of requests, counted in thousandths.
 */
struct sip_allowance {
	int64_t spent;
	int64_t at_ms;
};

/*
 * The receiving side of a dialog. Its owner sets `take` and `owner`, and keeps it as long as the
 * leg.
 */
struct sip_dialog {
	/* sets the reply, sent on return */
	void (*take)(void *owner, struct sip_inbound *inbound);
	void *owner;
	uint32_t remote_cseq;
	struct sip_allowance allowance;
	bool had_bye;
};

/*
 * gate.c: makes the stack's gate, which turns away strangers and floods without keeping any state
 * for them.
 */
struct sip_gate *sip_gate_new(struct sip_stack *stack, unsigned int max_rate);
/*
 * Says whether a message may come in. If not, it has been dealt with and freed. `dialog` is NULL
 * outside one.
 */
bool sip_gate_lets_in(struct sip_gate *gate, msg_t *msg, sip_t *sip, struct sip_dialog *dialog);

/* message.c: a body as it goes on the wire. */
struct sip_body {
	char *type; /* both NULL without a body */
	char *text;
};

/* Expands to the sofia-sip tags that add a body to a message. */
#define SIP_BODY_TAGS(body) SIPTAG_CONTENT_TYPE_STR((body).type), SIPTAG_PAYLOAD_STR((body).text)

/* Joins the SDP, which may be NULL, and the other bodies into one, allocated under ctx. */
struct sip_body sip_body_encode(void *ctx, const char *sdp, const struct sip_content *content);
/*
 * Decodes a message under ctx. If a body is malformed it sets *fault, and keeps what could be read.
 */
struct sip_message *sip_message_decode(void *ctx, const sip_t *sip, struct sip_reply *fault);
/* Makes a response under ctx that stands for one that never came. */
struct sip_message *sip_message_local(void *ctx, int status, const char *summary);
/* Makes a message under ctx with only the method and source of a request that is refused unread. */
struct sip_message *sip_message_unread(void *ctx, const sip_t *sip,
				       const struct osmo_sockaddr *source);
/* Returns the value of a header field that sofia-sip does not parse, or NULL. */
const char *sip_message_header(const sip_t *sip, const char *name);

/* inbound.c */
struct sip_inbound {
	struct sip_stack *stack;
	nta_incoming_t *transaction; /* NULL once adopted or finished, or if there is none */
	msg_t *stateless; /* the request, if it is answered with no transaction; else NULL */
	const sip_t *sip;
	struct sip_message *message;
	struct sip_reply reply; /* starts as 200, or as what is wrong with the request */
	const char *headers;	/* more header fields for the reply */
};

/*
 * Decodes and checks a request. Returns NULL for one that is too large, which has then been
 * refused. With no transaction, the inbound request owns the message.
 */
struct sip_inbound *sip_inbound_open(struct sip_stack *stack, nta_incoming_t *transaction,
				     msg_t *request);
/* Sets the request's reply to a refusal. `why` must last until it is sent. */
void sip_inbound_refuse(struct sip_inbound *inbound, int status, const char *why);
/* Sends the reply unless the transaction was adopted, and frees the inbound request. */
void sip_inbound_finish(struct sip_inbound *inbound);
/* Sends a response, with these extra header fields, and with the SDP unless that is NULL. */
void sip_respond(struct sip_stack *stack, nta_incoming_t *transaction,
		 const struct sip_reply *reply, const char *headers, const char *sdp);

/* dialog.c: fills the buffer with random hexadecimal digits and a NUL. */
void sip_random_text(char *out, size_t size);
/* Returns a random number below the limit. */
uint32_t sip_random_below(uint32_t limit);
/*
 * Returns our Contact header field under ctx. With a session name it is a controlling function's.
 */
char *sip_contact_header(void *ctx, const struct sip_peer *peer, const char *session);
/* Returns the header field with our identity, which a server asserts and a client prefers. */
char *sip_identity_header(void *ctx, const struct sip_peer *peer);
/* Returns the identity, the service and both Accept-Contact header fields, under ctx. */
char *sip_service_headers(void *ctx, const struct sip_peer *peer);
/*
 * Makes a leg towards `to`, or towards the peer itself if `to` is NULL. With no `dialog` the leg
 * only sends.
 */
nta_leg_t *sip_dialog_open(struct sip_peer *peer, const char *to, struct sip_dialog *dialog);
/* Makes a leg from a request of ours, or from a response to one. Returns NULL if it cannot. */
nta_leg_t *sip_dialog_of(struct sip_peer *peer, const sip_t *sip, struct sip_dialog *dialog);
/* Makes a leg on which a request can be sent again after its own leg has been destroyed. */
nta_leg_t *sip_dialog_revive(struct sip_peer *peer, nta_outgoing_t *transaction);
/*
 * Makes the leg for a request that starts a dialog. Returns NULL, with the refusal set, if it
 * cannot.
 */
nta_leg_t *sip_dialog_accept(struct sip_inbound *inbound, struct sip_dialog *dialog);
/* Finds the dialog that a request belongs to, and its leg. Returns NULL if there is none. */
struct sip_dialog *sip_dialog_find(const struct sip_stack *stack, const sip_t *request,
				   nta_leg_t **leg);
/* Gives a request to its dialog's owner, unless it is out of order. */
void sip_dialog_take(struct sip_dialog *dialog, struct sip_inbound *inbound);

/* A request that is to be sent. */
struct sip_outbound {
	const char *method;
	const char *headers;
	struct sip_body body;
	const char *uri;	       /* outside a dialog; NULL for the peer's */
	struct sip_attempts *attempts; /* or NULL */
	sip_priority_fn *priority;     /* adds Resource-Priority to each try of a query; or NULL */
};

/*
 * Sends a request to the next hop. Returns its transaction, or NULL if it cannot leave yet: the hop
 * has no address, or the request waits for a sign-in or for a retired peer.
 */
nta_outgoing_t *sip_dialog_send(struct sip_peer *peer, nta_leg_t *leg,
				const struct sip_outbound *request, nta_response_f *callback,
				void *owner);

/*
 * query.c: brings the final response to a request other than INVITE. `sip` is NULL when nothing
 * came.
 */
typedef void sip_query_fn(void *user, const struct sip_message *response, const sip_t *sip);

/*
 * Sends a request other than INVITE, and returns it, allocated under ctx. With no leg it goes
 * outside any dialog. With no callback it frees itself. A leg must last as long as ctx, unless ctx
 * is the peer.
 */
struct sip_query *sip_query_send(void *ctx, struct sip_peer *peer, nta_leg_t *leg,
				 const struct sip_outbound *request, uint32_t timeout_ms,
				 sip_query_fn *done, void *user);
/* Sends such a request outside any dialog, for a caller that knows nothing of sofia-sip. */
struct sip_query *sip_query_alone(struct sip_peer *peer, const struct sip_outbound *request,
				  uint32_t timeout_ms, sip_response_fn *done, void *user);
/* Decodes a response, or describes the lack of one, and notes that the peer is up. */
struct sip_message *sip_response_decode(void *ctx, struct sip_peer *peer, const sip_t *sip);
