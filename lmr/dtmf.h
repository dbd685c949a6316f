/*
 * Finds DTMF digits in a radio's audio, and reports each press of a key once, even if a fade or a
 * lost packet breaks its tone. Free the detector with talloc.
 */
#pragma once

#include "media/dsp/audio.h"

/* Receives one digit: 0 to 9, A to D, * or #. */
typedef void dtmf_digit_fn(void *user, char digit);

struct dtmf;

/* Makes a detector, owned by `ctx`, that reports each digit to `found`. */
struct dtmf *dtmf_new(void *ctx, dtmf_digit_fn *found, void *user);

/* Examines the next frame of audio. */
void dtmf_listen(struct dtmf *dtmf, const struct audio_frame *frame);

/* Tells the detector that the network lost this many frames, whose sound is unknown. */
void dtmf_skip_lost(struct dtmf *dtmf, unsigned int frames);

/* Tells the detector that the tone has certainly stopped, so the same digit may come again. */
void dtmf_pause(struct dtmf *dtmf);
