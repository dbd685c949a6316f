/*
 * Detects voice, for a peer that sends audio all the time. Embed a struct vox; it needs no
 * clean-up.
 */
#pragma once

#include <stdbool.h>

#include "media/dsp/audio.h"

#define VOX_MAX_PRE_ROLL_MS 500
/* This many loud frames in a row start a transmission. */
#define VOX_ATTACK_FRAMES 3
/* The same where DTMF is listened for: a digit may be as short as 40 ms (ITU-T Q.24). */
#define VOX_DTMF_ATTACK_FRAMES 2
#define VOX_MAX_FRAMES (VOX_MAX_PRE_ROLL_MS / AUDIO_FRAME_MS + VOX_ATTACK_FRAMES)

/* Receives each frame of speech, and then NULL when the speech has ended. */
typedef void vox_output_fn(void *user, const struct audio_frame *frame);

/* A detector. Its fields are the module's own. */
struct vox {
	float threshold_dbfs;
	unsigned int attack_frames;   /* how many loud ones in a row start the speech */
	unsigned int pre_roll_frames; /* how many are kept from before the voice */
	unsigned int hang_frames;     /* how many quiet ones end the speech */

	bool open;	    /* speech is being passed on */
	unsigned int run;   /* frames in a row that speak for opening, or for closing */
	unsigned int count; /* frames put into `recent` since the last speech */
	struct audio_frame recent[VOX_MAX_FRAMES]; /* a ring */
};

/*
 * Prepares a detector with the link's voice-threshold, pre-roll and hang-time. `attack_frames` is
 * one of the two above.
 */
void vox_init(struct vox *vox, int threshold_dbfs, uint32_t pre_roll_ms, uint32_t hang_time_ms,
	      unsigned int attack_frames);

/*
 * Takes the next frame, and gives `output` whatever is speech. When speech starts, that is several
 * frames at once.
 */
void vox_put(struct vox *vox, const struct audio_frame *frame, vox_output_fn *output, void *user);
