/* Call control on a pre-established session (TS 24.380 8.3), as its client reads and writes it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MCPC_TEXT_SIZE 256
#define MCPC_ACK_SIZE 16

enum mcpc_type {
	MCPC_CONNECT,
	MCPC_DISCONNECT,
};

/* 8.3.3.8 */
enum mcpc_reason {
	MCPC_ACCEPTED,
	MCPC_BUSY,
	MCPC_NOT_ACCEPTED,
};

/* Of 8.3.3.11, those that say that the session's bearer is not active. */
enum {
	MCPC_NO_CAUSE = -1,
	MCPC_BEARER_FAILED = 9,
	MCPC_BEARER_FAILED_IN_CALL = 10,
};

/* "" is an absent field. */
struct mcpc_msg {
	enum mcpc_type type;
	bool ack_wanted;
	bool is_private;
	char session[MCPC_TEXT_SIZE];
	char group[MCPC_TEXT_SIZE];
	char inviting_user[MCPC_TEXT_SIZE];
	char warning[MCPC_TEXT_SIZE];
	int cause;
};

/* Takes one packet off a compound one, as rtcp_app_decode() does. */
int mcpc_msg_decode(struct mcpc_msg *msg, const uint8_t **data, size_t *length);

void mcpc_ack_encode(uint8_t out[MCPC_ACK_SIZE], uint32_t ssrc, enum mcpc_reason reason);

const char *mcpc_cause_name(int cause);
