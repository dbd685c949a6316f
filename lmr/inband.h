/*
 * Signalling that a radio sends as sound: MDC-1200 and DTMF. This module decodes MDC-1200 in all
 * the audio that reaches a link, so that no alarm is missed. It also stands between the receiver
 * and the link's user, and there gives each transmission, with its bursts, to talkers.h.
 */
#pragma once

#include "lmr/link.h"

struct inband;

/* Makes the object, owned by `ctx`. The configuration and the events must outlive it. */
struct inband *inband_new(void *ctx, const struct link_config *config,
			  const struct link_events *events, void *user);

/* The events for the receiver to report to. Their `user` is the struct inband. */
extern const struct link_events inband_events;

/*
 * Examines a frame just before the receiver is given it. `concealed`: the frame was made up, in
 * place of a lost one. Returns whether it completed a leading PTT ID, so that a radio has keyed.
 */
bool inband_listen(struct inband *inband, unsigned int source, const struct link_talker *talker,
		   const struct audio_frame *frame, bool concealed);

/* Notes that this many frames from the source were lost before its next frame. */
void inband_loss(struct inband *inband, unsigned int source, unsigned int frames);

/* Takes DTMF digits that came as data, with the talker that the link's protocol names. */
void inband_digits(struct inband *inband, const struct link_talker *talker, const char *digits,
		   size_t count);

/* Does the work of link_preamble(), for a link with this configuration. */
unsigned int inband_preamble(const struct link_config *config, const struct link_talker *talker,
			     const struct link_signal *to_acknowledge,
			     struct audio_frame frames[LINK_MAX_PREAMBLE]);
