/*
 * Turns an AMR-WB RTP stream into a frame for every 20 ms: in order, with losses concealed and the
 * pauses of DTX filled with comfort noise. Free it with talloc, but not from its callbacks.
 */
#pragma once

#include "media/dsp/audio.h"
#include "media/rtp/rtp.h"

/* What a decoded frame holds. Concealment stands in for speech that was lost. */
enum amrwb_content {
	AMRWB_CONTENT_SPEECH,
	AMRWB_CONTENT_COMFORT_NOISE,
	AMRWB_CONTENT_CONCEALMENT,
};

/* Receives one decoded frame, which is valid only during the call. */
typedef void amrwb_audio_fn(void *user, const struct audio_frame *frame,
			    enum amrwb_content content);

struct amrwb_receiver;

/* Makes a receiver that waits `wait_ms` for a missing packet, and gives each frame to `emit`. */
struct amrwb_receiver *amrwb_receiver_new(void *ctx, uint32_t wait_ms, amrwb_audio_fn *emit,
					  void *user);

/* Sets the packing that SDP has agreed. */
void amrwb_receiver_configure(struct amrwb_receiver *receiver, bool octet_aligned);

/*
 * Takes a packet, and plays it if `audible`. Returns its codec mode request, which counts either
 * way, or -EBADMSG.
 */
int amrwb_receiver_put(struct amrwb_receiver *receiver, const struct rtp_packet *packet,
		       bool audible);

/* Passes on the frames that wait and stops the comfort noise, once the talker is done. */
void amrwb_receiver_finish(struct amrwb_receiver *receiver);
