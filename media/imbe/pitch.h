/*
 * Makes the first estimate of each frame's pitch. One tracker serves one stream; free it with
 * talloc.
 */
#pragma once

/* How many samples on each side of a frame's centre are looked at. */
#define IMBE_PITCH_SPAN 160

struct imbe_pitch_tracker;

/* An estimate of a frame's pitch. */
struct imbe_pitch {
	double period_samples;
	double error; /* 0 if the sound repeats exactly with that period, near 1 for noise */
};

/* Makes a tracker, which `ctx` owns. */
struct imbe_pitch_tracker *imbe_pitch_tracker_new(void *ctx);

/*
 * Estimates the pitch of the next frame. `centre` points to the frame's middle sample, and has
 * IMBE_PITCH_SPAN samples on each side.
 */
struct imbe_pitch imbe_pitch_track(struct imbe_pitch_tracker *tracker, const float *centre);
