/*
 * One sender's G.711 in RTP, as 20 ms frames: in order, whatever the packet size, with losses
 * concealed. Free it with talloc, but not from its callback.
 */
#pragma once

#include "lmr/link_config.h"
#include "media/dsp/audio.h"
#include "media/rtp/rtp.h"

/* Receives the next frame. `concealed`: some of it was made up, in place of a lost packet. */
typedef void g711_frame_fn(void *user, const struct audio_frame *frame, bool concealed);

struct g711_stream;

/* Makes a stream, owned by `ctx`, that waits up to wait_ms for a packet that is out of order. */
struct g711_stream *g711_stream_new(void *ctx, uint32_t wait_ms, g711_frame_fn *emit, void *user);

/*
 * Takes the sender's next packet. Give it those of other payload types too, since they use up
 * sequence numbers.
 */
void g711_stream_put(struct g711_stream *stream, const struct rtp_packet *packet);

/* Encodes a frame as G.711 in this law. */
void g711_pack(uint8_t out[AUDIO_FRAME_SAMPLES], const struct audio_frame *frame,
	       enum g711_law law);
