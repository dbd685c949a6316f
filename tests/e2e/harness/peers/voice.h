/* Gives the peers speech to send, and checks the speech that they have heard. */
#pragma once

#include "tests/e2e/harness/world.h"
#include "tests/support/speech.h"

#define HEARD_MAX_FRAMES 1000

/* The audio that has reached one listener. */
struct heard {
	size_t count;
	struct audio_frame frames[HEARD_MAX_FRAMES];
};

/* Gives up to `ms` of real speech that starts on a syllable. Each `which` has other words. */
struct wav_clip *voice_clip(unsigned int which, unsigned int ms);

/* Adds a frame to what was heard, and returns it for the caller to fill in. */
struct audio_frame *heard_next(struct heard *heard);

/* Reads a WAV file as a clip. */
const struct wav_clip *voice_read(const char *path);

/* Reads a WAV file as something that was heard. */
struct heard *heard_from_file(const char *path);

/*
 * Fails the test unless the clip was heard, from its first 200 ms on. Then forgets what was heard.
 */
void assert_heard(struct heard *heard, const struct wav_clip *said);

/* Says whether the clip's first 200 ms were heard, at any point. */
bool heard_start_of(const struct heard *heard, const struct wav_clip *said);
