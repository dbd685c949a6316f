/* The tones that the gateway plays to radios. They stay inside a radio's 300 to 3000 Hz. */
#pragma once

#include <stdbool.h>

#include "media/dsp/audio.h"

/* What a tone tells the radios' users. */
enum tone {
	TONE_NONE,	     /* no tone is to be played */
	TONE_BUSY,	     /* the floor was denied or taken away */
	TONE_FAILURE,	     /* the call failed, or speech was lost */
	TONE_CALL,	     /* a normal call has been set up */
	TONE_RING,	     /* a call waits to be answered */
	TONE_INCOMPLETE,     /* not everyone who was called is in the call */
	TONE_IMMINENT_PERIL, /* the group or the call is in imminent peril */
	TONE_EMERGENCY,	     /* the group or the call is in emergency */
	TONE_SILENT,	     /* silence, to key the transmitter for a burst */
};

/*
 * Writes the tone's frame with this index, counted from 0. Returns whether the tone has such a
 * frame, so false means that the tone is over.
 */
bool tone_frame(enum tone tone, unsigned int index, struct audio_frame *frame);
