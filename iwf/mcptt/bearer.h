/*
 * A bearer is the two media sockets of a SIP session, for speech and for floor control, and what
 * its SDP has agreed. It serves one call, or the calls of a pre-established session one after
 * another. Free it with talloc, after its call's media plane.
 */
#pragma once

#include "iwf/capacity/capacity.h"
#include "iwf/mcptt/negotiation.h"
#include "iwf/talkpath/hub.h"

/* The file descriptors that normal calls leave for the store, commands, look-ups and SIP. */
#define BEARER_SPARE_DESCRIPTORS 16
/* The ports for a radio's emergency call when [media] ports is full and no call can give way. */
#define BEARER_RESERVE_PORTS ((struct port_range){ 61000, 61255 })

struct mcptt_system;

/* The handlers of the call that uses the bearer. Its stream borrows the speech socket. */
struct bearer_call {
	udp_receive_fn *floor;
	void (*agreed)(void *user); /* an offer and answer have been completed */
	void *user;
};

/* Sees each datagram on the floor control port before the call does. */
typedef void bearer_control_fn(void *user, const uint8_t *data, size_t length);

struct bearer {
	const struct mcptt_system *system;
	struct call_sockets sockets;
	struct negotiation negotiation;
	struct bearer_call call;    /* all NULL between calls */
	bearer_control_fn *control; /* or NULL */
	void *control_user;
};

/*
 * Opens a bearer under ctx. If ports or descriptors have run out, it may end a call that must give
 * way to the claim. Returns 0 or a negative errno.
 */
int bearer_open(struct bearer **out, void *ctx, const struct mcptt_system *system,
		struct capacity_claim claim);

/*
 * Writes our answer to the SDP in `offer`, or our own offer if that is NULL. Returns 0, or a
 * negative errno with a cause in *why that lasts as long as the offer.
 */
int bearer_describe(struct bearer *bearer, const struct sip_message *offer, struct mcptt_sdp *ours,
		    const char **why);
/* Takes the peer's answer to our offer. Returns as bearer_describe() does. */
int bearer_described(struct bearer *bearer, const struct sip_message *answer, const char **why);

/* Returns what SDP has agreed, as the settings of a stream. The caller adds the SSRC and gate. */
struct stream_settings bearer_stream_settings(const struct bearer *bearer);
