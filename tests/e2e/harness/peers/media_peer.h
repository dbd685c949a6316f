/*
 * The MCPTT end of a call's media: its SDP, its floor socket, and AMR-WB in RTP (RFC 4867). It
 * shares the codec with the gateway, and packs and unpacks by itself.
 */
#pragma once

#include "media/amrwb/codec.h"
#include "tests/e2e/harness/peers/floor_peer.h"
#include "tests/e2e/harness/peers/voice.h"

#define MEDIA_PEER_PORT 25190

struct media_peer {
	const char *host;
	int fd;
	struct sockaddr_in gateway;
	struct floor_peer *floor;

	/* A test may change these. */
	uint8_t payload_type;
	bool octet_aligned;
	const char *format_parameters; /* for a=fmtp, beside octet-align */
	unsigned int ptime_ms;
	uint8_t cmr; /* the codec mode that it asks the gateway for */
	uint32_t ssrc;
	uint16_t sequence;
	uint32_t timestamp;
	/* Sees each packet by its number in the clip. Returns false to keep it from being sent. */
	bool (*meddle)(struct media_peer *media, size_t number, const uint8_t *packet,
		       size_t length);

	/* What it is sending. */
	struct amrwb_encoder *encoder;
	const struct wav_clip *saying; /* NULL while it is not talking */
	size_t said;		       /* how many frames of that it has sent */
	int64_t due_ms;		       /* when the next packet leaves */

	/* What it has received. */
	struct amrwb_decoder *decoder;
	struct heard heard;
	struct amrwb_frame last_frame;
	unsigned int modes_heard; /* a bit for each frame type */
	unsigned int most_frames_in_packet;
	uint32_t ssrc_heard;
};

/* Opens a peer. It starts bandwidth-efficient, with payload type 96 and one frame in a packet. */
struct media_peer *media_peer_new(void);

/* Writes its SDP, for an offer or an answer, with these parameters for floor control. */
const char *media_peer_sdp(const struct media_peer *media, const char *floor_parameters);

/* Aims its speech and floor control at the ports in the SDP of a message from the gateway. */
void media_peer_connect(struct media_peer *media, const char *message);

/* Starts to send a clip. It goes on at speaking pace while the test waits for anything. */
void media_peer_talk(struct media_peer *media, const struct wav_clip *clip);

/* Waits until the whole clip has been sent. */
void media_peer_wait_said(struct media_peer *media);
/* Sends a packet of these frames now. */
void media_peer_send(struct media_peer *media, const struct amrwb_frame *frames, size_t count);
