/*
 * One digital stream from the station. Its frames are held, still coded, until the talker is known
 * and the speech is known to be clear, and are then decoded for the link. Free it with talloc.
 */
#pragma once

#include "lmr/dfsi/blocks.h"
#include "lmr/link.h"

struct dfsi_digital;

struct dfsi_digital *dfsi_digital_new(void *ctx, struct link *link,
				      const struct link_config *config);

/* A part of the header, or an IMBE frame. */
void dfsi_digital_take(struct dfsi_digital *digital, const struct dfsi_block *block);

/* Whether so much speech has come that a header can only belong to the next stream. */
bool dfsi_digital_is_under_way(const struct dfsi_digital *digital);

/* Passes on all that is held. `signalled`: the stream was ended, and did not just stop. */
void dfsi_digital_finish(struct dfsi_digital *digital, bool signalled);
