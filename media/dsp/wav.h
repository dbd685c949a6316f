/* Sound files, for the simulator and the tests. Clips and recorders are freed with talloc. */
#pragma once

#include <stddef.h>

#include "media/dsp/audio.h"

#define WAV_MAX_SECONDS 3600

struct wav_clip {
	struct audio_frame *frames;
	size_t count;
};

/* Reads a file of any rate and width as 8 kHz mono. Returns NULL, and says why, if it cannot. */
struct wav_clip *wav_read(void *ctx, const char *path, const char **why);

struct wav_recorder;

/* The file is valid after every frame. Returns NULL, and says why, if it cannot be made. */
struct wav_recorder *wav_record(void *ctx, const char *path, const char **why);
int wav_append(struct wav_recorder *recorder, const struct audio_frame *frame);
