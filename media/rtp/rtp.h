/* Reads and writes the RTP header (RFC 3550 5.1). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RTP_HEADER_SIZE 12
#define RTP_MAX_PAYLOAD 1024

/* A decoded packet. `payload` points into the caller's buffer. */
struct rtp_packet {
	bool marker; /* set on the first packet after a pause */
	uint8_t payload_type;
	uint16_t sequence;
	uint32_t timestamp;
	uint32_t ssrc; /* identifies the sender's stream */
	const uint8_t *payload;
	size_t length; /* of the payload */
};

/*
 * Decodes a datagram. Returns 0, -EBADMSG if it is not RTP, -EMSGSIZE if its payload is longer than
 * RTP_MAX_PAYLOAD, or -ENOMSG if it is RTCP (RFC 5761 4).
 */
int rtp_decode(struct rtp_packet *packet, const uint8_t *data, size_t length);

/* The sending side of a stream, which numbers and stamps its packets. */
struct rtp_source {
	uint32_t ssrc;
	uint16_t sequence;
	uint32_t timestamp;
	uint32_t ticks_per_ms; /* the rate of the timestamp */
	bool in_talkspurt;     /* a packet has been sent since the last pause */
	int64_t paused_ms;     /* when the last pause began */
};

/* Starts a stream with a random SSRC, sequence number and timestamp. */
void rtp_source_init(struct rtp_source *source, uint32_t clock_hz);

/* Writes the header of the next packet, which holds `ticks` of audio. */
void rtp_source_next(struct rtp_source *source, uint8_t header[RTP_HEADER_SIZE],
		     uint8_t payload_type, uint32_t ticks);

/* Ends a talkspurt: the timestamp runs on through the pause, and the next packet is marked. */
void rtp_source_pause(struct rtp_source *source);

/* Returns a random SSRC, for an owner that must know it before its stream exists. */
uint32_t rtp_random_ssrc(void);
