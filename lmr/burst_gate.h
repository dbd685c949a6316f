/*
 * Holds the start of a transmission until its talker is known, and cuts MDC-1200 bursts out of the
 * rest. A transmission with no speech in it, such as an alarm, is never reported at all.
 */
#pragma once

#include "lmr/link.h"

struct burst_gate;

struct burst_gate *burst_gate_new(void *ctx, const struct link_config *config,
				  const struct link_events *events, void *user);

void burst_gate_begin(struct burst_gate *gate, const struct link_talker *talker,
		      unsigned int held_ms);

/* `in_burst`: a burst has begun, and its extent is not yet known. */
void burst_gate_put(struct burst_gate *gate, const struct audio_frame *frame, bool in_burst);

/*
 * Samples count from the transmission's first. They may reach into frames still to come. Hiss
 * before a burst that is not `trailing` is taken for the radio's pretime.
 */
void burst_gate_cut(struct burst_gate *gate, int64_t first_sample, int64_t last_sample,
		    bool trailing);

/* `will_talk`: it was a leading ID, so the call need not wait for speech. */
void burst_gate_name(struct burst_gate *gate, const struct link_talker *talker, bool will_talk);

void burst_gate_end(struct burst_gate *gate, enum link_unkey reason, unsigned int lost_frames);
