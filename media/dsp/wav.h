/*
 * Reads and writes sound files, for the simulator and the tests. Clips and recorders are freed with
 * talloc.
 */
#pragma once

#include <stddef.h>

#include "media/dsp/audio.h"

/* The longest file that is read. */
#define WAV_MAX_SECONDS 3600

/* A whole file's sound, in memory. */
struct wav_clip {
	struct audio_frame *frames;
	size_t count;
};

/*
 * Reads a file of any rate and sample width as 8 kHz mono. Returns the clip, which `ctx` owns, or
 * NULL with the cause in `why`.
 */
struct wav_clip *wav_read(void *ctx, const char *path, const char **why);

struct wav_recorder;

/*
 * Creates a file to record into, which is a valid WAV file after every frame. Returns the recorder,
 * which `ctx` owns, or NULL with the cause in `why`.
 */
struct wav_recorder *wav_record(void *ctx, const char *path, const char **why);

/* Adds a frame to the end of the file. Returns 0 or a negative errno. */
int wav_append(struct wav_recorder *recorder, const struct audio_frame *frame);
