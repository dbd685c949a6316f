/*
 * Turns an AMR-WB RTP stream into a frame for every 20 ms: in order, with losses concealed and the
 * pauses of DTX filled with comfort noise. Free it with talloc, but not from its callbacks.
 */
#pragma once

#include "media/dsp/audio.h"
#include "media/rtp/rtp.h"

enum amrwb_content {
	AMRWB_CONTENT_SPEECH,
	AMRWB_CONTENT_COMFORT_NOISE,
	AMRWB_CONTENT_CONCEALMENT,
};

typedef void amrwb_audio_fn(void *user, const struct audio_frame *frame,
			    enum amrwb_content content);

struct amrwb_receiver;

/* wait_ms is how long a missing packet is waited for. */
struct amrwb_receiver *amrwb_receiver_new(void *ctx, uint32_t wait_ms, amrwb_audio_fn *emit,
					  void *user);
void amrwb_receiver_configure(struct amrwb_receiver *receiver, bool octet_aligned);

/* Returns the packet's codec mode request, which counts even if it is not played, or -EBADMSG. */
int amrwb_receiver_put(struct amrwb_receiver *receiver, const struct rtp_packet *packet,
		       bool audible);

/* The talker is done: passes on what waits, and stops the comfort noise. */
void amrwb_receiver_finish(struct amrwb_receiver *receiver);
