/*
 * Decodes and acknowledges the messages that start and end calls on a pre-established session (TS
 * 24.380 8.3). They are RTCP APP packets named MCPC. Only the client's side is here.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MCPC_TEXT_SIZE 256
#define MCPC_ACK_SIZE 16

/* Whether the server starts a call on the session, or ends one. */
enum mcpc_type {
	MCPC_CONNECT,
	MCPC_DISCONNECT,
};

/* The client's answer, in its acknowledgement (8.3.3.8). */
enum mcpc_reason {
	MCPC_ACCEPTED,
	MCPC_BUSY,
	MCPC_NOT_ACCEPTED,
};

/*
 * The causes of a Disconnect (8.3.3.11) that we act on. The last two say that the bearer is not
 * active.
 */
enum {
	MCPC_NO_CAUSE = -1,
	MCPC_CAUSE_BUSY = 0,
	MCPC_BEARER_FAILED = 9,
	MCPC_BEARER_FAILED_IN_CALL = 10,
};

/* A Connect or a Disconnect. A text is "" if its field is absent. */
struct mcpc_msg {
	enum mcpc_type type;
	bool ack_wanted;		    /* the server asks for an acknowledgement */
	bool is_private;		    /* the call is between two users, not on a group */
	char session[MCPC_TEXT_SIZE];	    /* the call's session identity */
	char group[MCPC_TEXT_SIZE];	    /* the MCPTT group's ID */
	char inviting_user[MCPC_TEXT_SIZE]; /* the caller's MCPTT ID */
	char warning[MCPC_TEXT_SIZE];	    /* the server's warning text */
	int cause;			    /* why the call ends, or MCPC_NO_CAUSE */
};

/*
 * Decodes the next RTCP packet of a datagram, and advances *data and *length past it. Returns as
 * rtcp_app_decode() does.
 */
int mcpc_msg_decode(struct mcpc_msg *msg, const uint8_t **data, size_t *length);

/* Writes the acknowledgement of a Connect or a Disconnect. */
void mcpc_ack_encode(uint8_t out[MCPC_ACK_SIZE], uint32_t ssrc, enum mcpc_reason reason);

/* Returns a Disconnect's cause in words, for the log. */
const char *mcpc_cause_name(int cause);
