/*
 * Puts one stream's IMBE frames in order by their place in the superframe, since some stations
 * never advance their RTP sequence number. Free it with talloc, but not from its callback.
 */
#pragma once

#include "lmr/dfsi/blocks.h"

/* Receives the frame for every place in turn, or NULL for a frame that never came. */
typedef void dfsi_frame_fn(void *user, unsigned int place, const struct dfsi_frame *frame);

struct dfsi_order;

/* Makes the object for a new stream. `ctx` owns it. */
struct dfsi_order *dfsi_order_new(void *ctx, dfsi_frame_fn *deliver, void *user);

/* Notes that the stream's header has come, so that its first frame is a superframe's first. */
void dfsi_order_from_start(struct dfsi_order *order);

/* Takes a frame as it arrives. */
void dfsi_order_push(struct dfsi_order *order, const struct dfsi_frame *frame);

/* Passes on the frames that wait behind a missing one. */
void dfsi_order_flush(struct dfsi_order *order);
