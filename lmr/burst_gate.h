/*
 * Holds the start of an over until its talker is known, and cuts MDC-1200 bursts out of the rest.
 * It reports each over through the link's events. An over with no speech in it, such as an alarm,
 * is never reported at all. Samples count from the transmission's first. Free it with talloc.
 */
#pragma once

#include "lmr/link.h"

/* Stands for the first sample of the next frame to come. */
#define BURST_GATE_NOW INT64_MAX

struct burst_gate;

/* Makes a gate, owned by `ctx`. The configuration and the events must outlive it. */
struct burst_gate *burst_gate_new(void *ctx, const struct link_config *config,
				  const struct link_events *events, void *user);

/* Starts a transmission, and its first over. The first frame is held_ms old. */
void burst_gate_begin(struct burst_gate *gate, const struct link_talker *talker,
		      unsigned int held_ms);

/* Takes the next frame. `in_burst`: a burst has begun, and its extent is not yet known. */
void burst_gate_put(struct burst_gate *gate, const struct audio_frame *frame, bool in_burst);

/*
 * Marks these samples as a burst. They may reach into frames still to come. Hiss before a burst
 * that is not `trailing` is taken for the radio's pretime: its wait between keying and sending.
 */
void burst_gate_cut(struct burst_gate *gate, int64_t first_sample, int64_t last_sample,
		    bool trailing);

/* Names the over's talker. `will_talk`: speech is to be expected, so the call need not wait. */
void burst_gate_name(struct burst_gate *gate, const struct link_talker *talker, bool will_talk);

/* Whether the over has been reported, or holds enough speech before this sample that it will be. */
bool burst_gate_has_speech_before(struct burst_gate *gate, int64_t sample);

/* Whether someone was speaking until a moment before this sample. */
bool burst_gate_has_speech_up_to(const struct burst_gate *gate, int64_t sample);

/* Ends the over before this sample, for this reason, and starts the next talker's over there. */
void burst_gate_split(struct burst_gate *gate, int64_t sample, const struct link_talker *next,
		      enum link_unkey reason, unsigned int lost_frames);

/* Ends the transmission, and its last over. */
void burst_gate_end(struct burst_gate *gate, enum link_unkey reason, unsigned int lost_frames);
