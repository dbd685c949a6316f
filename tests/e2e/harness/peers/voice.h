/* What the peers say, and what they have heard. */
#pragma once

#include "tests/e2e/harness/world.h"
#include "tests/support/speech.h"

#define HEARD_MAX_FRAMES 1000

struct heard {
	size_t count;
	struct audio_frame frames[HEARD_MAX_FRAMES];
};

/* Real speech that starts on a syllable. Different numbers give different words. */
struct wav_clip *voice_clip(unsigned int which, unsigned int ms);
struct audio_frame *heard_next(struct heard *heard);
/* What a WAV file holds, as it stands and as if it had been heard. */
const struct wav_clip *voice_read(const char *path);
struct heard *heard_from_file(const char *path);
/* Compares by content, the first 200 ms included, and then forgets what was heard. */
void assert_heard(struct heard *heard, const struct wav_clip *said);
/* Whether the clip's first 200 ms are anywhere in it. */
bool heard_start_of(const struct heard *heard, const struct wav_clip *said);
