/*
 * Plays a P25 station's side of DFSI voice. It builds and judges packets octet by octet, with
 * Reed-Solomon parity by long division, and shares no code with lmr/dfsi.
 */
#pragma once

#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define AIR_MAX_PAYLOAD 200
#define AIR_MAX_FRAMES 600
#define AIR_MAX_STREAMS 16
#define AIR_NAC 0x293

/* The algorithm IDs of clear speech and of AES. */
#define AIR_CLEAR 0x80
#define AIR_AES 0x84

/* Service options, as link control carries them. */
#define AIR_NORMAL 0x04
#define AIR_EMERGENCY 0x84
#define AIR_ENCRYPTED 0x40

/* What a radio's transmission says about itself, in its header and its link control. */
struct air_call {
	uint16_t nac;	/* the network access code */
	uint8_t opcode; /* the kind of link control; 0 is a group call */
	uint8_t mfid;	/* the manufacturer's ID; 0 is the standard's */
	uint8_t options;
	uint16_t talkgroup;
	uint32_t source; /* the radio's ID */
	uint8_t algorithm;
	bool repeats_start; /* whether every packet repeats the start of stream */
};

/* Describes a clear group call with the usual NAC. */
struct air_call air_call(uint32_t source, uint16_t talkgroup, uint8_t options);

/*
 * These write the RTP payload of a start of stream, of one of the header's two parts, and of a
 * voice frame. Each returns its length. Parts and frames count from 0.
 */
size_t air_start(uint8_t *out, const struct air_call *call);
size_t air_header(uint8_t *out, const struct air_call *call, unsigned int part);
size_t air_frame(uint8_t *out, const struct air_call *call, size_t number, const uint8_t *imbe);

/* One transmission that the gateway has sent. */
struct air_stream {
	uint16_t nac;
	uint16_t header_talkgroup;
	unsigned int starts;   /* how many starts of stream it had */
	unsigned int ends;     /* and how many ends */
	struct air_call first; /* its first link control */
	struct air_call last;  /* and its last */
	size_t count;	       /* of the frames in `imbe` or `analog` */
	uint8_t imbe[AIR_MAX_FRAMES][IMBE_FRAME_SIZE];
	struct audio_frame analog[AIR_MAX_FRAMES];

	/* The header and the link control, while they are being gathered. */
	unsigned int header_parts;
	uint8_t header[36];
	uint8_t word[18];
};

/*
 * A strict station that receives from the gateway. Start with it zeroed, but for its first two
 * fields.
 */
struct air_listener {
	bool is_analog;
	uint32_t ssrc; /* what the gateway's connect message announced */
	bool started;  /* whether a packet has come, so that the next two are known */
	uint16_t sequence;
	uint32_t timestamp;
	unsigned int acknowledgements;
	size_t count; /* of the streams */
	struct air_stream streams[AIR_MAX_STREAMS];
};

/*
 * Receives one whole RTP packet, and fails the test if a strict station would refuse it. Returns
 * whether it holds a start of stream.
 */
bool air_listen(struct air_listener *listener, const uint8_t *packet, size_t length);

/* Turns a stream's frames into audio, allocated under ctx. */
struct wav_clip *air_decode(void *ctx, const struct air_stream *stream);
