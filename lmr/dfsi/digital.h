/*
 * One digital stream from the station. Its frames are held, still coded, until the talker is known
 * and the speech is known to be clear, and are then decoded for the link. Free it with talloc.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"

struct dfsi_digital;

/* Makes the object for a new stream. `ctx` owns it. */
struct dfsi_digital *dfsi_digital_new(void *ctx, struct link *link,
				      const struct link_config *config);

/* Takes a block of the stream: a part of the header, or an IMBE frame. */
void dfsi_digital_take(struct dfsi_digital *digital, const struct dfsi_block *block);

/* Whether so much speech has come that a header can only belong to the next stream. */
bool dfsi_digital_is_under_way(const struct dfsi_digital *digital);

/*
 * Passes on all the frames that are held, since the stream is over. `signalled`: the station ended
 * the stream, which did not just stop.
 */
void dfsi_digital_finish(struct dfsi_digital *digital, bool signalled);
