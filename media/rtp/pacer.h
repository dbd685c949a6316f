/*
 * Keeps frames to speaking pace. A frame that is not early leaves at once; a backlog leaves one
 * frame every 20 ms. A zeroed pacer is ready for use.
 */
#pragma once

#include "media/dsp/audio.h"

/* How early live speech may leave, so that neither jitter nor an old backlog makes it wait. */
#define PACER_SLACK_MS AUDIO_FRAME_MS

struct pacer {
	int64_t due_ms; /* when the next frame is due to leave */
};

/*
 * Returns how long the next frame must wait, if it may leave slack_ms early. Zero or less means
 * that it may leave now.
 */
static inline int64_t pacer_wait_ms(const struct pacer *pacer, int64_t now_ms, int slack_ms)
{
	return pacer->due_ms - slack_ms - now_ms;
}

/*
 * Notes that a frame has left. A timer that fires a little late does not slow the pace, but a real
 * gap is not made up for.
 */
static inline void pacer_sent(struct pacer *pacer, int64_t now_ms)
{
	if (now_ms - pacer->due_ms >= 2 * AUDIO_FRAME_MS)
		pacer->due_ms = now_ms;
	pacer->due_ms += AUDIO_FRAME_MS;
}
