/*
 * Encodes and decodes USRP datagrams. The protocol has no specification: this is the reading that
 * suits every known peer.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "media/dsp/audio.h"

#define USRP_ID_BITS 24
#define USRP_MAX_ID 0xffffff /* of a radio or a talkgroup */
#define USRP_HEADER_SIZE 32
#define USRP_VOICE_SIZE (USRP_HEADER_SIZE + 2 * AUDIO_FRAME_SAMPLES)

/* What a datagram is. */
enum usrp_kind {
	USRP_VOICE,
	USRP_LAST_VOICE, /* unkeyed, but with audio */
	USRP_END,	 /* the unkey */
	USRP_SET_INFO,	 /* metadata that names the talker */
	USRP_DIGITS,	 /* DTMF as text, after the header */
	USRP_REGISTER,	 /* a client that waits for "REG:OK" before it talks */
	USRP_OTHER,	 /* pings, text and commands that mean nothing here */
};

/* The metadata that a peer sends ahead of a transmission. */
struct usrp_info {
	uint32_t source; /* the radio's ID, or 0 */
	uint32_t talkgroup;
	bool private_call;
};

/* A decoded datagram. */
struct usrp_packet {
	enum usrp_kind kind;
	uint32_t sequence;
	uint32_t header_talkgroup; /* only some peers fill it in */
	struct audio_frame audio;  /* for USRP_VOICE and USRP_LAST_VOICE */
	struct usrp_info info;	   /* for USRP_SET_INFO */
};

/* Decodes a datagram. Returns 0, or -EBADMSG with the cause in `why`. */
int usrp_decode(struct usrp_packet *packet, const uint8_t *data, size_t length, const char **why);

/* Writes a voice packet, or the unkey if `frame` is NULL. Returns its length. */
size_t usrp_encode_voice(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, uint32_t talkgroup,
			 const struct audio_frame *frame);

/*
 * Writes the metadata that names a talker, as long as a voice packet if `padded`. Returns its
 * length.
 */
size_t usrp_encode_info(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence,
			const struct usrp_info *info, const char *name, bool padded);

/* Writes a text packet. Returns its length. */
size_t usrp_encode_text(uint8_t out[USRP_VOICE_SIZE], uint32_t sequence, const char *text);
