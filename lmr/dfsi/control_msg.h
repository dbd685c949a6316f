/* Encodes and decodes the messages of the DFSI control service (TIA-102.BAHA). */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define DFSI_VERSION 1
/* The longest message that we send. */
#define DFSI_MAX_MESSAGE 32

/* The kinds of message, by their number on the wire. */
enum dfsi_msg_id {
	DFSI_CONNECT = 0,
	DFSI_HEARTBEAT = 1,
	DFSI_ACKNOWLEDGE = 2,
	DFSI_SINGLE_BLOCK = 3,
	DFSI_MANUFACTURER = 4,
	DFSI_SELECT_CHANNEL = 5,
	DFSI_DISCONNECT = 9,
};

/* What an acknowledgement says about the request, by its number on the wire. */
enum dfsi_result {
	DFSI_DONE,
	DFSI_REFUSED,
	DFSI_OTHER_HOST, /* the station is connected to another DFSI host */
	DFSI_NO_SUCH_EXTENSION,
	DFSI_NO_SUCH_VERSION,
	DFSI_NO_SUCH_FUNCTION,
	DFSI_BAD_PARAMETERS,
	DFSI_BUSY,
};

/* A message of any kind. After decoding, `body` points into the caller's datagram. */
struct dfsi_msg {
	uint8_t id;	 /* enum dfsi_msg_id, or a number that we do not know */
	uint8_t version; /* not read when encoding */
	uint8_t tag;	 /* in an acknowledgement, that of the message answered */

	uint8_t answered_id;	  /* in an acknowledgement: the request's ID */
	uint8_t answered_version; /* likewise its version */
	uint8_t result;		  /* likewise: enum dfsi_result */

	uint8_t receive_channel;  /* in a channel selection */
	uint8_t transmit_channel; /* likewise */

	uint32_t ssrc;		       /* in a connect: for the voice packets */
	uint16_t voice_port;	       /* in a connect, and in its acceptance */
	uint8_t station_heartbeat_s;   /* in a connect: the station's period */
	uint8_t dfsi_host_heartbeat_s; /* in a connect: the DFSI host's period */

	const uint8_t *body; /* in a single block message */
	size_t body_length;
};

/* Decodes a datagram. Returns 0, or -EBADMSG with the cause in `why`. */
int dfsi_msg_decode(struct dfsi_msg *msg, const uint8_t *data, size_t length, const char **why);

/* Writes a message. Returns its length. */
size_t dfsi_msg_encode(uint8_t out[DFSI_MAX_MESSAGE], const struct dfsi_msg *msg);

/* Returns the acknowledgement that answers a request with this result. */
struct dfsi_msg dfsi_msg_answer(const struct dfsi_msg *request, enum dfsi_result result);

/* Returns an acknowledgement's result in words, for the log. */
const char *dfsi_result_text(uint8_t result);
