/* Turns frames of speech into an AMR-WB RTP stream. Free it with talloc. */
#pragma once

#include "media/amrwb/payload.h"
#include "media/dsp/audio.h"
#include "media/rtp/rtp.h"

/* Receives a finished RTP packet, which is valid only during the call. */
typedef void amrwb_packet_fn(void *user, const uint8_t *packet, size_t length);

struct amrwb_sender;

/* Makes a sender with a random SSRC. It uses `preferred_mode` unless the far end rules that out. */
struct amrwb_sender *amrwb_sender_new(void *ctx, unsigned int preferred_mode, amrwb_packet_fn *send,
				      void *user);

/* Sets what SDP has agreed. Call it before the first frame, and again whenever SDP changes. */
void amrwb_sender_configure(struct amrwb_sender *sender, const struct amrwb_format *format,
			    unsigned int frames_per_packet);

/* Follows the far end's codec mode request (RFC 4867 4.3.1). */
void amrwb_sender_follow(struct amrwb_sender *sender, unsigned int mode_request);

/* Returns the number that names the stream in RTP. */
uint32_t amrwb_sender_ssrc(const struct amrwb_sender *sender);

/* Gives the stream the SSRC that the floor control server has asked for. */
void amrwb_sender_set_ssrc(struct amrwb_sender *sender, uint32_t ssrc);

/* Encodes a frame, and sends the packet if that fills it. */
void amrwb_sender_put(struct amrwb_sender *sender, const struct audio_frame *frame);

/* Returns the mode that the next frame needs, for an encoder that several senders share. */
unsigned int amrwb_sender_next_mode(struct amrwb_sender *sender);

/* Adds a frame from such an encoder, and sends the packet if that fills it. */
void amrwb_sender_put_encoded(struct amrwb_sender *sender, const struct amrwb_frame *frame);

/*
 * Passes on another stream's packet in our own packing, with its gaps and its order. Returns 0, or
 * -ENOTSUP with nothing sent if the far end does not take its mode or its number of frames.
 */
int amrwb_sender_relay(struct amrwb_sender *sender, const struct rtp_packet *packet,
		       const struct amrwb_payload *payload);

/* Sets the most frames that a relayed packet may hold. 0 is no limit. */
void amrwb_sender_limit_relayed(struct amrwb_sender *sender, unsigned int frames);

/* Ends the talkspurt. A part-filled packet is sent, or dropped if the floor is no longer ours. */
void amrwb_sender_finish(struct amrwb_sender *sender, bool send_rest);
