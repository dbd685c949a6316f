/*
 * Runs whole clips through the IMBE vocoder, and measures audio. Results are allocated under ctx.
 */
#pragma once

#include "media/dsp/wav.h"
#include "media/imbe/imbe.h"
#include "media/imbe/model.h"

/* A clip as coded frames. */
struct imbe_clip {
	uint8_t (*frames)[IMBE_FRAME_SIZE];
	size_t count;
};

/* The frame of P25's 1011 Hz test tone. */
extern const uint8_t vocoder_tone_1011_hz[IMBE_FRAME_SIZE];

/* Makes a clip of digital silence, for a test to fill in. */
struct wav_clip *clip_blank(void *ctx, size_t frames);

/* Points at sample number `n` of a clip, counting across its frames. */
int16_t *clip_sample(const struct wav_clip *clip, size_t n);

/*
 * These encode a clip, decode one, and unpack each frame's speech model. Each gives as many frames
 * as it takes, so whatever the vocoder delays is lost at the end.
 */
struct imbe_clip *vocoder_encode(void *ctx, const struct wav_clip *clip);
struct wav_clip *vocoder_decode(void *ctx, const struct imbe_clip *clip);
struct imbe_model *vocoder_models(void *ctx, const struct imbe_clip *clip);

/* Measures the RMS level of the frames. */
double frames_rms(const struct audio_frame *frames, size_t count);

/* Measures the RMS level of the part of the frames that is a steady tone of this frequency. */
double frames_rms_at(const struct audio_frame *frames, size_t count, double hz);

/*
 * Measures how closely the loudness of `heard` follows that of `said`, in each of 15 bands. `heard`
 * is `lag_samples` late. 1 is perfect. It works like STOI, but is simpler, and its figures are not
 * comparable.
 */
double clip_envelope_likeness(const struct wav_clip *said, const struct wav_clip *heard,
			      size_t lag_samples);

/* These fail the test unless a value lies within the limits, or within a tolerance of `wanted`. */
#define assert_between(value, least, most) \
	vocoder_check_between(value, least, most, #value, __FILE__, __LINE__)
#define assert_near(value, wanted, tolerance) \
	assert_between(value, (wanted) - (tolerance), (wanted) + (tolerance))
void vocoder_check_between(double value, double least, double most, const char *what,
			   const char *file, int line);

/* Gives the ratio of two amplitudes in decibels. */
double vocoder_ratio_db(double amplitude, double reference);
