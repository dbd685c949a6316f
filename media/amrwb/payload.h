/*
 * Writes and reads the RTP payload that carries AMR-WB frames. It has two packings: the
 * bandwidth-efficient one (RFC 4867 4.3) puts its fields end to end, and the octet-aligned one
 * (4.4) pads each to a whole octet. A mode is one of the codec's nine bit rates, from 0, the
 * lowest.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The rate of RTP time stamps, and how far they move in a 20 ms frame. */
#define AMRWB_CLOCK_HZ 16000
#define AMRWB_FRAME_TICKS 320
#define AMRWB_MODES 9
/* The set of modes that has a bit for every one. */
#define AMRWB_ALL_MODES 0x1ff
/* The mode request of a sender that accepts any mode. */
#define AMRWB_NO_REQUEST 15
/* The most frames in a packet. TS 26.179 allows 12. */
#define AMRWB_MAX_FRAMES 16
/* The octets in the largest frame, and in the largest payload. */
#define AMRWB_MAX_FRAME_SIZE 60
#define AMRWB_MAX_PAYLOAD (1 + AMRWB_MAX_FRAMES * (1 + AMRWB_MAX_FRAME_SIZE))

/* Frame types 0 to 8 are speech, in the mode of that number. */
enum {
	AMRWB_SID = 9,	    /* describes the background noise during a pause */
	AMRWB_LOST = 14,    /* speech that did not arrive */
	AMRWB_NO_DATA = 15, /* nothing was sent, as in a pause */
};

/* 20 ms of coded sound. */
struct amrwb_frame {
	uint8_t type;			    /* a mode, or one of the types above */
	bool damaged;			    /* the sender marked it as bad, by clearing its Q bit */
	uint8_t bits[AMRWB_MAX_FRAME_SIZE]; /* from the top bit of the first octet on */
};

/* The contents of one packet. */
struct amrwb_payload {
	uint8_t mode_request; /* the mode that its sender wants to receive */
	unsigned int count;   /* of frames */
	struct amrwb_frame frames[AMRWB_MAX_FRAMES];
};

/* What SDP settled for one payload type. */
struct amrwb_format {
	uint8_t payload_type;
	bool octet_aligned;
	uint16_t modes; /* a bit for each mode allowed */
};

/* Writes a payload in that packing. Returns its length in octets. */
size_t amrwb_payload_encode(uint8_t out[AMRWB_MAX_PAYLOAD], const struct amrwb_payload *payload,
			    bool octet_aligned);

/*
 * Reads a payload in that packing. Returns 0, or -EBADMSG if it has a reserved frame type, too many
 * frames, or a length that its frames do not add up to.
 */
int amrwb_payload_decode(struct amrwb_payload *payload, const uint8_t *data, size_t length,
			 bool octet_aligned);
