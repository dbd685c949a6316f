/*
 * Tells our own transmission, come back from the radio side, from a radio that keys at the same
 * time. It compares how the levels of four bands move, which survives a vocoder, gain and delay.
 */
#pragma once

#include <stdbool.h>

#include "media/dsp/audio.h"

#define ECHO_MAX_DELAY_MS 1500

struct echo;

struct echo *echo_new(void *ctx);

void echo_transmitting(struct echo *echo, bool keyed);
void echo_sent(struct echo *echo, const struct audio_frame *frame);

/* A new reception begins. */
void echo_listen(struct echo *echo);

/* Takes the reception's next frame. Returns true once it is clear that this is no echo. */
bool echo_rules_out(struct echo *echo, const struct audio_frame *frame);
