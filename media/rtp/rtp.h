/* The RTP header (RFC 3550 5.1). A decoded packet points into the caller's buffer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RTP_HEADER_SIZE 12
#define RTP_MAX_PAYLOAD 1024

struct rtp_packet {
	bool marker;
	uint8_t payload_type;
	uint16_t sequence;
	uint32_t timestamp;
	uint32_t ssrc;
	const uint8_t *payload;
	size_t length;
};

/* -EBADMSG if it is not RTP, -EMSGSIZE past RTP_MAX_PAYLOAD, -ENOMSG for RTCP (RFC 5761 4). */
int rtp_decode(struct rtp_packet *packet, const uint8_t *data, size_t length);

/* The sending side of a stream. */
struct rtp_source {
	uint32_t ssrc;
	uint16_t sequence;
	uint32_t timestamp;
	uint32_t ticks_per_ms;
	bool in_talkspurt;
	int64_t paused_ms;
};

/* Picks a random SSRC, sequence number and timestamp. */
void rtp_source_init(struct rtp_source *source, uint32_t clock_hz);

/* Writes the header of the next packet, which holds `ticks` of audio. */
void rtp_source_next(struct rtp_source *source, uint8_t header[RTP_HEADER_SIZE],
		     uint8_t payload_type, uint32_t ticks);

/* Ends a talkspurt: the timestamp runs on through the pause, and the next packet is marked. */
void rtp_source_pause(struct rtp_source *source);
