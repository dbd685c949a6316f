/* The first estimate of a frame's pitch. One object for a stream; free with talloc. */
#pragma once

/* How many samples on each side of a frame's centre are looked at. */
#define IMBE_PITCH_SPAN 160

struct imbe_pitch_tracker;

struct imbe_pitch {
	double period_samples;
	double error; /* 0 if the sound repeats exactly with that period, near 1 for noise */
};

struct imbe_pitch_tracker *imbe_pitch_tracker_new(void *ctx);

/* Takes the frames in turn. `centre` points into the middle of the samples. */
struct imbe_pitch imbe_pitch_track(struct imbe_pitch_tracker *tracker, const float *centre);
