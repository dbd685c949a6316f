/*
 * Works out which radio is talking, and which radio dialled a code. A repeater keeps its carrier up
 * between radios, so what the receiver reports as one transmission may hold several radios' overs.
 * This module cuts the transmission into those overs by its MDC-1200 bursts, and reports each over
 * and each DTMF code through the link's events. Free it with talloc.
 */
#pragma once

#include "lmr/link.h"
#include "lmr/mdc/demodulator.h"

struct talkers;

/* Makes the object, owned by `ctx`. The configuration and the events must outlive it. */
struct talkers *talkers_new(void *ctx, const struct link_config *config,
			    const struct link_events *events, void *user);

/* Starts a transmission from this source. The other arguments and the result are those of the
 * `key_up` event in link.h. */
bool talkers_key_up(struct talkers *talkers, unsigned int source, const struct link_talker *talker,
		    unsigned int held_ms);

/* Takes what the link's protocol has newly said about the talker, in mid-transmission. */
void talkers_update(struct talkers *talkers, const struct link_talker *talker);

/* Takes a burst of the transmission. Its positions count from the transmission's first sample. */
void talkers_burst(struct talkers *talkers, const struct mdc_burst *burst);

/* What is known about a frame besides its sound. */
struct talkers_frame_facts {
	bool in_burst;	/* a burst has begun that talkers_burst() has not yet been given */
	bool concealed; /* the frame was made up, in place of a lost one */
};

/* Takes the transmission's next frame. */
void talkers_audio(struct talkers *talkers, const struct audio_frame *frame,
		   struct talkers_frame_facts facts);

/* Notes that this many frames of the transmission were lost here. */
void talkers_loss(struct talkers *talkers, unsigned int frames);

/* Ends the transmission. `lost_frames` counts the losses in all of it. */
void talkers_unkey(struct talkers *talkers, enum link_unkey reason, unsigned int lost_frames);

/* Takes DTMF digits that came as data, at any time, with the talker that the protocol names. */
void talkers_digits(struct talkers *talkers, const struct link_talker *talker, const char *digits,
		    size_t count);

/* Writes an MDC-1200 unit ID into `talker` as a radio's label: four hexadecimal digits. */
void talkers_name_unit(struct link_talker *talker, uint16_t unit);
