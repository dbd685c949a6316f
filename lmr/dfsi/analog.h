/* One analog stream from the station: G.711, in order, with losses concealed. Free it with talloc.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"
#include "media/rtp/rtp.h"

struct dfsi_analog;

struct dfsi_analog *dfsi_analog_new(void *ctx, struct link *link);

/* Give it the packets without speech too, since they use up sequence numbers. */
void dfsi_analog_take(struct dfsi_analog *analog, uint16_t sequence,
		      const struct dfsi_payload *payload);

/* Passes on what waits behind a gap. */
void dfsi_analog_finish(struct dfsi_analog *analog);
