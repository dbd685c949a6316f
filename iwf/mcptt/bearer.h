/*
 * The two sockets of a SIP session, and what its SDP has agreed. It serves one call, or the calls
 * of a pre-established session one after another. Free it with talloc, after its call's media
 * plane.
 */
#pragma once

#include "iwf/capacity/capacity.h"
#include "iwf/mcptt/negotiation.h"

/* Normal calls leave these for the store, commands, look-ups and SIP connections. */
#define BEARER_SPARE_DESCRIPTORS 16
/* The ports for a radio's emergency call when [media] ports is full and no call can give way. */
#define BEARER_RESERVE_PORTS ((struct port_range){ 61000, 61255 })

struct mcptt_system;

/* The call that uses the bearer. */
struct bearer_call {
	udp_receive_fn *speech;
	udp_receive_fn *floor;
	void (*agreed)(void *user);
	void *user;
};

/* Sees each datagram on the floor control port before the call does. */
typedef void bearer_control_fn(void *user, const uint8_t *data, size_t length);

struct bearer {
	const struct mcptt_system *system;
	struct call_sockets sockets;
	struct negotiation negotiation;
	struct bearer_call call; /* all NULL between calls */
	bearer_control_fn *control;
	void *control_user;
};

/*
 * Opens a bearer's sockets. If ports or descriptors have run out, it may end a call that must give
 * way to the claim.
 */
int bearer_open(struct bearer **out, void *ctx, const struct mcptt_system *system,
		struct capacity_claim claim);

/* As the events of the same names in sip/session.h. */
int bearer_describe(struct bearer *bearer, const struct sip_message *offer, struct mcptt_sdp *ours,
		    const char **why);
int bearer_described(struct bearer *bearer, const struct sip_message *answer, const char **why);
