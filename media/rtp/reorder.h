/*
 * Puts packets back in order and drops duplicates. A packet that is in order is passed on at once;
 * only those behind a gap wait. Free it with talloc, but not from its callback.
 */
#pragma once

#include "media/rtp/rtp.h"

/*
 * Receives the next packet in order. `lost` counts the packets that are missing before it. `fresh`
 * says that it starts a new stream.
 */
typedef void rtp_deliver_fn(void *user, const struct rtp_packet *packet, unsigned int lost,
			    bool fresh);

struct rtp_reorder;

/* Makes a buffer, owned by `ctx`, that waits up to wait_ms for a missing packet. */
struct rtp_reorder *rtp_reorder_new(void *ctx, uint32_t wait_ms, rtp_deliver_fn *on_packet,
				    void *user);

/* Takes a packet as it arrives. The packet is copied if it has to wait. */
void rtp_reorder_push(struct rtp_reorder *reorder, const struct rtp_packet *packet);

/*
 * Passes on the packets that wait. The next packet then starts a new stream, whatever its number.
 */
void rtp_reorder_finish(struct rtp_reorder *reorder);
