/*
 * Decides which of the audio that a link hears is a radio's transmission, and where that starts and
 * ends: hang time, talk limit, deaf time and echo. It reports through the link's events.
 */
#pragma once

#include "lmr/link.h"

struct receiver;

struct receiver *receiver_new(void *ctx, const struct link_config *config, bool full_duplex,
			      const struct link_events *events, void *user);

/* The frame reached the driver age_ms ago. */
void receiver_audio(struct receiver *receiver, unsigned int source,
		    const struct link_talker *talker, const struct audio_frame *frame,
		    unsigned int age_ms);
/* Notes that a radio has keyed under this source's carrier, so the talk limit starts again. */
void receiver_radio_keyed(struct receiver *receiver, unsigned int source);
void receiver_loss(struct receiver *receiver, unsigned int source, unsigned int frames);
void receiver_unkey(struct receiver *receiver, unsigned int source);

/* What the link's own transmitter does. */
void receiver_transmitting(struct receiver *receiver, bool keyed);
void receiver_transmitted(struct receiver *receiver, const struct audio_frame *frame,
			  enum urgency urgency);

bool receiver_is_busy(const struct receiver *receiver);
