/*
 * Puts one stream's IMBE frames in order by their place in the superframe, since some stations
 * never advance their RTP sequence number. Free it with talloc, but not from its callback.
 */
#pragma once

#include "lmr/dfsi/blocks.h"

/* Called for every place in turn, with NULL for a frame that never came. */
typedef void dfsi_frame_fn(void *user, unsigned int place, const struct dfsi_frame *frame);

struct dfsi_order;

struct dfsi_order *dfsi_order_new(void *ctx, dfsi_frame_fn *deliver, void *user);

/* The stream is heard from its beginning, so its first frame is the superframe's first. */
void dfsi_order_from_start(struct dfsi_order *order);
void dfsi_order_push(struct dfsi_order *order, const struct dfsi_frame *frame);

/* Passes on what waits behind a gap. */
void dfsi_order_flush(struct dfsi_order *order);
