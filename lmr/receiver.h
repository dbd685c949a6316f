/*
 * Decides which of the audio that reaches a link is a radio's transmission, and where that starts
 * and ends. It applies the hang time, the talk limit and the deaf time, and rejects echo. It
 * reports through a struct link_events. Free it with talloc.
 */
#pragma once

#include "lmr/link.h"

struct receiver;

/*
 * Makes a receiver, owned by `ctx`. `full_duplex`: a radio may start a transmission while the link
 * transmits. The configuration and the events must outlive it.
 */
struct receiver *receiver_new(void *ctx, const struct link_config *config, bool full_duplex,
			      const struct link_events *events, void *user);

/* Takes a frame from a source (see driver.h). The frame reached the driver age_ms ago. */
void receiver_audio(struct receiver *receiver, unsigned int source,
		    const struct link_talker *talker, const struct audio_frame *frame,
		    unsigned int age_ms);
/* Notes that a radio has keyed under this source's carrier, so the talk limit starts again. */
void receiver_radio_keyed(struct receiver *receiver, unsigned int source);

/* Counts lost frames, if they belong to the present transmission. */
void receiver_loss(struct receiver *receiver, unsigned int source, unsigned int frames);

/* Ends the source's transmission. */
void receiver_unkey(struct receiver *receiver, unsigned int source);

/* Notes that the link's own transmitter has keyed or unkeyed. An unkey starts the deaf time. */
void receiver_transmitting(struct receiver *receiver, bool keyed);

/* Notes a frame that the link has transmitted, so that its echo can be recognised. */
void receiver_transmitted(struct receiver *receiver, const struct audio_frame *frame,
			  enum urgency urgency);

/* Whether audio is arriving that is, or may be, a radio's transmission. */
bool receiver_is_busy(const struct receiver *receiver);
