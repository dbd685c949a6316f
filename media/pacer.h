/*
 * Speaking pace. A frame that is not early leaves at once; a backlog leaves one frame every 20 ms.
 * A zeroed pacer is ready for use.
 */
#pragma once

#include "media/audio.h"

/* How early a frame may leave, so that live speech with a little jitter never waits. */
#define PACER_SLACK_MS 15

struct pacer {
	int64_t due_ms;
};

/* How long until the next frame may leave. Zero or less: now. */
static inline int64_t pacer_wait_ms(const struct pacer *pacer, int64_t now_ms)
{
	return pacer->due_ms - PACER_SLACK_MS - now_ms;
}

static inline void pacer_sent(struct pacer *pacer, int64_t now_ms)
{
	pacer->due_ms = (pacer->due_ms > now_ms ? pacer->due_ms : now_ms) + AUDIO_FRAME_MS;
}
