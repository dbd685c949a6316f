/*
 * Receives one analog stream from the station. It puts the G.711 in order, conceals losses, and
 * gives the frames to the link. Free it with talloc.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"
#include "media/rtp/rtp.h"

struct dfsi_analog;

/* Makes the object for a new stream. `ctx` owns it. */
struct dfsi_analog *dfsi_analog_new(void *ctx, struct link *link);

/*
 * Takes a packet of the stream. Give it those without speech too, since they use up sequence
 * numbers.
 */
void dfsi_analog_take(struct dfsi_analog *analog, uint16_t sequence,
		      const struct dfsi_payload *payload);

/* Passes on the speech that waits behind a missing packet, since the stream has ended. */
void dfsi_analog_finish(struct dfsi_analog *analog);
