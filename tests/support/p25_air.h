/*
 * A P25 station's voice packets, built and judged octet by octet, with Reed-Solomon parity by long
 * division. It shares nothing with lmr/dfsi.
 */
#pragma once

#include "tests/support/test.h"
#include "tests/support/vocoder.h"

#define AIR_MAX_PAYLOAD 200
#define AIR_MAX_FRAMES 600
#define AIR_MAX_STREAMS 16
#define AIR_NAC 0x293
#define AIR_CLEAR 0x80
#define AIR_AES 0x84
#define AIR_NORMAL 0x04
#define AIR_EMERGENCY 0x84
#define AIR_ENCRYPTED 0x40

struct air_call {
	uint16_t nac;
	uint8_t opcode;
	uint8_t mfid;
	uint8_t options;
	uint16_t talkgroup;
	uint32_t source;
	uint8_t algorithm;
	bool repeats_start;
};

struct air_call air_call(uint32_t source, uint16_t talkgroup, uint8_t options);

/* Each writes an RTP payload and returns its length. Parts and frames count from 0. */
size_t air_start(uint8_t *out, const struct air_call *call);
size_t air_header(uint8_t *out, const struct air_call *call, unsigned int part);
size_t air_frame(uint8_t *out, const struct air_call *call, size_t number, const uint8_t *imbe);

/* A stream from the gateway. */
struct air_stream {
	uint16_t nac;
	uint16_t header_talkgroup;
	unsigned int starts;
	unsigned int ends;
	struct air_call first; /* link control */
	struct air_call last;
	size_t count;
	uint8_t imbe[AIR_MAX_FRAMES][IMBE_FRAME_SIZE];
	struct audio_frame analog[AIR_MAX_FRAMES];

	unsigned int header_parts;
	uint8_t header[36];
	uint8_t word[18];
};

/* Zero it. It fails the test on any packet that a strict station would not take. */
struct air_listener {
	bool is_analog;
	uint32_t ssrc; /* as given in connect */
	bool started;
	uint16_t sequence;
	uint32_t timestamp;
	unsigned int acknowledgements;
	size_t count;
	struct air_stream streams[AIR_MAX_STREAMS];
};

/* Takes a whole RTP packet. Returns true if it holds a start of stream. */
bool air_listen(struct air_listener *listener, const uint8_t *packet, size_t length);

struct wav_clip *air_decode(void *ctx, const struct air_stream *stream);
