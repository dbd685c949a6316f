/* Turns an MDC-1200 packet into a burst of audio, in frames that the caller owns. */
#pragma once

#include "lmr/mdc/packet.h"
#include "media/dsp/audio.h"

#define MDC_LEADER_BITS 56
#define MDC_MAX_FRAMES 14 /* a double packet; a single one takes 9 */

/*
 * Writes a packet's burst. It starts on the first sample, and silence fills the last frame. The
 * caller adds the wait for the transmitter to come up. Returns the number of frames, or -EINVAL
 * unless the peak amplitude is from 1 to 32767.
 */
int mdc_modulate(const struct mdc_packet *packet, int amplitude,
		 struct audio_frame frames[MDC_MAX_FRAMES]);
