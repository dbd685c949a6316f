/*
 * Tells our own transmission, come back from the radio side, from a radio that keys at the same
 * time. It compares how the levels of four bands move, which survives a vocoder, gain and delay.
 */
#pragma once

#include <stdbool.h>

#include "media/dsp/audio.h"

/* The latest that an echo is expected after the sound that caused it. */
#define ECHO_MAX_DELAY_MS 1500

struct echo;

/* Makes a detector, which `ctx` owns. */
struct echo *echo_new(void *ctx);

/* Notes that our transmitter has keyed or unkeyed. */
void echo_transmitting(struct echo *echo, bool keyed);

/* Remembers a frame that we have transmitted. */
void echo_sent(struct echo *echo, const struct audio_frame *frame);

/* Starts to judge a new reception, and forgets the last one. */
void echo_listen(struct echo *echo);

/*
 * Takes the reception's next frame. Returns whether it is now clear that the reception is no echo.
 */
bool echo_rules_out(struct echo *echo, const struct audio_frame *frame);
