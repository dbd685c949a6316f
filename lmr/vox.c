#include "lmr/vox.h"

#include <osmocom/core/utils.h>

/* Once open, quieter sound keeps it so: the ends of words are softer than their starts. */
#define HYSTERESIS_DB 3

void vox_init(struct vox *vox, int threshold_dbfs, uint32_t pre_roll_ms, uint32_t hang_time_ms,
	      unsigned int attack_frames)
{
	*vox = (struct vox){
		.threshold_dbfs = (float)threshold_dbfs,
		.attack_frames = attack_frames,
		.pre_roll_frames = OSMO_MIN(pre_roll_ms, VOX_MAX_PRE_ROLL_MS) / AUDIO_FRAME_MS,
		.hang_frames = hang_time_ms / AUDIO_FRAME_MS,
	};
}

void vox_put(struct vox *vox, const struct audio_frame *frame, vox_output_fn *output, void *user)
{
	float level_dbfs = audio_level_dbfs(frame);
	unsigned int kept;

	if (vox->open) {
		vox->run = level_dbfs < vox->threshold_dbfs - HYSTERESIS_DB ? vox->run + 1 : 0;
		output(user, frame);
		if (vox->run < vox->hang_frames)
			return;
		vox->open = false;
		vox->run = vox->count = 0;
		output(user, NULL);
		return;
	}

	vox->recent[vox->count++ % VOX_MAX_FRAMES] = *frame;
	vox->run = level_dbfs >= vox->threshold_dbfs ? vox->run + 1 : 0;
	if (vox->run < vox->attack_frames)
		return;
	vox->open = true;
	vox->run = 0;
	kept = OSMO_MIN(vox->count, vox->pre_roll_frames + vox->attack_frames);
	for (unsigned int i = vox->count - kept; i != vox->count; i++)
		output(user, &vox->recent[i % VOX_MAX_FRAMES]);
}
