/* Voice detection, for a peer that streams all the time. Embed it; it needs no clean-up. */
#pragma once

#include <stdbool.h>

#include "media/dsp/audio.h"

#define VOX_MAX_PRE_ROLL_MS 500
#define VOX_ATTACK_FRAMES 3
#define VOX_MAX_FRAMES (VOX_MAX_PRE_ROLL_MS / AUDIO_FRAME_MS + VOX_ATTACK_FRAMES)

/* Called for each frame of speech, and with NULL when the speech has ended. */
typedef void vox_output_fn(void *user, const struct audio_frame *frame);

struct vox {
	float threshold_dbfs;
	unsigned int pre_roll_frames;
	unsigned int hang_frames;

	bool open;
	unsigned int run; /* frames in a row that speak for opening, or for closing */
	unsigned int count;
	struct audio_frame recent[VOX_MAX_FRAMES];
};

void vox_init(struct vox *vox, int threshold_dbfs, uint32_t pre_roll_ms, uint32_t hang_time_ms);
void vox_put(struct vox *vox, const struct audio_frame *frame, vox_output_fn *output, void *user);
