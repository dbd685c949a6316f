/* The messages of the DFSI control service (TIA-102.BAHA). A decoded one points into its input. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define DFSI_VERSION 1
#define DFSI_MAX_MESSAGE 32

enum dfsi_msg_id {
	DFSI_CONNECT = 0,
	DFSI_HEARTBEAT = 1,
	DFSI_ACKNOWLEDGE = 2,
	DFSI_SINGLE_BLOCK = 3,
	DFSI_MANUFACTURER = 4,
	DFSI_SELECT_CHANNEL = 5,
	DFSI_DISCONNECT = 9,
};

enum dfsi_result {
	DFSI_DONE,
	DFSI_REFUSED,
	DFSI_OTHER_HOST,
	DFSI_NO_SUCH_EXTENSION,
	DFSI_NO_SUCH_VERSION,
	DFSI_NO_SUCH_FUNCTION,
	DFSI_BAD_PARAMETERS,
	DFSI_BUSY,
};

struct dfsi_msg {
	uint8_t id;
	uint8_t version; /* not read when encoding */
	uint8_t tag;	 /* in an acknowledgement, that of the message answered */

	uint8_t answered_id;
	uint8_t answered_version;
	uint8_t result;

	uint8_t receive_channel;
	uint8_t transmit_channel;

	uint32_t ssrc;	     /* a connect */
	uint16_t voice_port; /* also in the acknowledgement that accepts it */
	uint8_t station_heartbeat_s;
	uint8_t dfsi_host_heartbeat_s;

	const uint8_t *body; /* a single block */
	size_t body_length;
};

/* Returns NULL, or what is wrong. */
int dfsi_msg_decode(struct dfsi_msg *msg, const uint8_t *data, size_t length, const char **why);
size_t dfsi_msg_encode(uint8_t out[DFSI_MAX_MESSAGE], const struct dfsi_msg *msg);

struct dfsi_msg dfsi_msg_answer(const struct dfsi_msg *request, enum dfsi_result result);
const char *dfsi_result_text(uint8_t result);
