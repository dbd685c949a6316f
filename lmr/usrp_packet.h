/* USRP datagrams. There is no specification: this is the reading that suits every known peer. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "media/dsp/audio.h"

#define USRP_ID_BITS 24
#define USRP_MAX_ID 0xffffff /* of a radio or a talkgroup */
#define USRP_HEADER_SIZE 32
#define USRP_VOICE_SIZE (USRP_HEADER_SIZE + 2 * AUDIO_FRAME_SAMPLES)

enum usrp_kind {
	USRP_VOICE,
	USRP_LAST_VOICE, /* unkeyed, but with audio */
	USRP_END,
	USRP_SET_INFO,
	USRP_DIGITS,   /* DTMF as text, after the header */
	USRP_REGISTER, /* a client that waits for "REG:OK" before it talks */
	USRP_OTHER,    /* pings, text and commands that mean nothing here */
};

struct usrp_info {
	uint32_t source;
	uint32_t talkgroup;
	bool private_call;
};

struct usrp_packet {
	enum usrp_kind kind;
	uint32_t sequence;
	uint32_t header_talkgroup;
	struct audio_frame audio;
	struct usrp_info info;
};

/* Returns NULL, or why the datagram cannot be read. */
int usrp_decode(struct usrp_packet *packet, const uint8_t *data, size_t length, const char **why);

/* Each returns the length written. With no frame, usrp_encode_voice() writes the end. */
size_t usrp_encode_voice(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, uint32_t talkgroup,
			 const struct audio_frame *frame);
size_t usrp_encode_info(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence,
			const struct usrp_info *info, const char *name, bool padded);
size_t usrp_encode_text(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, const char *text);
