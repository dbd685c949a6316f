/*
 * Signalling that a radio sends as sound: MDC-1200 and DTMF. It listens to all that a link hears,
 * and stands between the receiver and the link's user to name the talker and keep bursts out.
 */
#pragma once

#include "lmr/link.h"

struct inband;

struct inband *inband_new(void *ctx, const struct link_config *config,
			  const struct link_events *events, void *user);

/* For the receiver to report to, with the inband as their user. */
extern const struct link_events inband_events;

/* Every frame, just before the receiver has it: alarms are decoded at all times. */
void inband_listen(struct inband *inband, unsigned int source, const struct link_talker *talker,
		   const struct audio_frame *frame);

/* Digits that came as data. */
void inband_digits(struct inband *inband, const char *digits, size_t count);

/* An MDC-1200 unit ID as a link gives it. */
void inband_name_unit(struct link_talker *talker, uint16_t unit);

/* As link_preamble(). */
unsigned int inband_preamble(const struct link_config *config, const struct link_talker *talker,
			     const struct link_signal *to_acknowledge,
			     struct audio_frame frames[LINK_MAX_PREAMBLE]);
