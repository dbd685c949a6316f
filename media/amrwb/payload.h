/* The AMR-WB RTP payload in both packings (RFC 4867 4.3 and 4.4). */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define AMRWB_CLOCK_HZ 16000
#define AMRWB_FRAME_TICKS 320
#define AMRWB_MODES 9
#define AMRWB_ALL_MODES 0x1ff
#define AMRWB_NO_REQUEST 15
/* TS 26.179 allows 12 frames a packet. */
#define AMRWB_MAX_FRAMES 16
#define AMRWB_MAX_FRAME_SIZE 60
#define AMRWB_MAX_PAYLOAD (1 + AMRWB_MAX_FRAMES * (1 + AMRWB_MAX_FRAME_SIZE))

/* Frame types 0 to 8 are speech, in the mode of that number. */
enum {
	AMRWB_SID = 9,
	AMRWB_LOST = 14,
	AMRWB_NO_DATA = 15,
};

struct amrwb_frame {
	uint8_t type;
	bool damaged;
	uint8_t bits[AMRWB_MAX_FRAME_SIZE];
};

struct amrwb_payload {
	uint8_t mode_request;
	unsigned int count;
	struct amrwb_frame frames[AMRWB_MAX_FRAMES];
};

/* What SDP settled for one payload type. */
struct amrwb_format {
	uint8_t payload_type;
	bool octet_aligned;
	uint16_t modes; /* a bit for each mode allowed */
};

/* Returns the length written. */
size_t amrwb_payload_encode(uint8_t out[AMRWB_MAX_PAYLOAD], const struct amrwb_payload *payload,
			    bool octet_aligned);

/* -EBADMSG for a reserved frame type, too many frames, or a size that does not match the table. */
int amrwb_payload_decode(struct amrwb_payload *payload, const uint8_t *data, size_t length,
			 bool octet_aligned);
