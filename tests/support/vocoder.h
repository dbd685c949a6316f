/* Whole clips through the IMBE vocoder, and ways to measure them. Free results with talloc. */
#pragma once

#include "media/dsp/wav.h"
#include "media/imbe/imbe.h"
#include "media/imbe/model.h"

struct imbe_clip {
	uint8_t (*frames)[IMBE_FRAME_SIZE];
	size_t count;
};

/* The P25 test pattern. */
extern const uint8_t tone_1011_hz[IMBE_FRAME_SIZE];

/* Digital silence, to be filled in. */
struct wav_clip *blank_clip(void *ctx, size_t frames);
int16_t *clip_sample(const struct wav_clip *clip, size_t n);

/* None of these flushes: each gives as many frames as it takes. */
struct imbe_clip *vocoder_encode(void *ctx, const struct wav_clip *clip);
struct wav_clip *vocoder_decode(void *ctx, const struct imbe_clip *clip);
struct imbe_model *vocoder_models(void *ctx, const struct imbe_clip *clip);

double frames_rms(const struct audio_frame *frames, size_t count);

/* The RMS of the part that is a steady sinusoid of that frequency. */
double frames_rms_at(const struct audio_frame *frames, size_t count, double hz);

/*
 * How closely the loudness in each of 15 bands follows that of `said`, which `heard` lags. 1 is
 * perfect. It works like STOI, but is simpler and its figures are not comparable.
 */
double envelope_likeness(const struct wav_clip *said, const struct wav_clip *heard,
			 size_t lag_samples);

#define assert_between(value, least, most) \
	check_between(value, least, most, #value, __FILE__, __LINE__)
#define assert_near(value, wanted, tolerance) \
	assert_between(value, (wanted) - (tolerance), (wanted) + (tolerance))
void check_between(double value, double least, double most, const char *what, const char *file,
		   int line);

double ratio_db(double amplitude, double reference);
