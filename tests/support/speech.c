#include "tests/support/speech.h"

#include <math.h>
#include <stdio.h>

#include "tests/support/test.h"

#define PIECE_FRAMES 10
#define SPEECH_DBFS (-36)
/* AMR-WB keeps the waveform of voiced speech well above this. */
#define SAME_SPEECH 0.75

struct wav_clip *speech_clip(void *ctx, unsigned int which)
{
	static const char *const numbers[SPEECH_CLIPS] = { "0870", "0880", "0890", "0920", "0930" };
	const char *why = NULL;
	struct wav_clip *clip;
	char path[256];

	snprintf(
		path, sizeof(path),
		"/usr/share/pocketsphinx/test/data/librivox/sense_and_sensibility_01_austen_64kb-%s.wav",
		numbers[which % SPEECH_CLIPS]);
	clip = wav_read(ctx, path, &why);
	if (!clip)
		fail_msg("%s: %s", path, why);
	OSMO_ASSERT(clip);
	return clip;
}

struct wav_clip *speech_from_first_syllable(void *ctx, unsigned int which, size_t frames)
{
	struct wav_clip *clip = speech_clip(ctx, which);

	while (audio_level_dbfs(clip->frames) < -30) {
		clip->frames++;
		clip->count--;
	}
	clip->count = OSMO_MIN(clip->count, frames);
	return clip;
}

/* A band-pass round the first formant. The codec shifts the phase below it and adds noise above. */
static float *band_pass(const struct audio_frame *frames, size_t count)
{
	float *out = talloc_zero_array(NULL, float, count *AUDIO_FRAME_SAMPLES + 1);
	float before = 0, once = 0, twice = 0, smooth = 0;

	for (size_t i = 0; i < count * AUDIO_FRAME_SAMPLES; i++) {
		const struct audio_frame *frame = &frames[i / AUDIO_FRAME_SAMPLES];
		float sample = frame->samples[i % AUDIO_FRAME_SAMPLES];
		float high = sample - before + 0.7F * once;

		twice = high - once + 0.7F * twice;
		smooth = twice + 0.8F * smooth;
		out[i] = smooth;
		once = high;
		before = sample;
	}
	return out;
}

/* Not instrumented: it is the hot loop of the speech tests, and touches only its two arrays. */
__attribute__((no_sanitize("address", "undefined"))) static double dot(const float *a,
								       const float *b, size_t count)
{
	float sums[8] = { 0 };
	double total = 0;

	for (size_t i = 0; i < count; i += 8) {
		for (size_t j = 0; j < 8; j++)
			sums[j] += a[i + j] * b[i + j];
	}
	for (size_t j = 0; j < 8; j++)
		total += sums[j];
	return total;
}

struct speech_match speech_find(const struct audio_frame *piece, size_t piece_frames,
				const struct audio_frame *heard, size_t heard_frames)
{
	size_t length = piece_frames * AUDIO_FRAME_SAMPLES;
	float *a = band_pass(piece, piece_frames), *b = band_pass(heard, heard_frames);
	double energy = dot(a, a, length);
	struct speech_match best = { 0 };

	for (size_t at = 0; at + length <= heard_frames * AUDIO_FRAME_SAMPLES; at++) {
		double likeness =
			dot(a, b + at, length) / sqrt(energy * dot(b + at, b + at, length) + 1);

		if (likeness > best.likeness)
			best = (struct speech_match){ likeness, at };
	}
	talloc_free(a);
	talloc_free(b);
	return best;
}

static bool is_speech(const struct audio_frame *piece)
{
	unsigned int loud = 0;

	for (int i = 0; i < PIECE_FRAMES; i++)
		loud += audio_level_dbfs(&piece[i]) > SPEECH_DBFS;
	return loud >= PIECE_FRAMES - 2;
}

void assert_speech_arrived(const struct audio_frame *said, size_t said_frames,
			   const struct audio_frame *heard, size_t heard_frames)
{
	size_t earliest = 0;

	assert_true(said_frames > PIECE_FRAMES);
	/* The codec's delay keeps the last milliseconds back, so the last frame is left out. */
	for (size_t at = 0; at + PIECE_FRAMES < said_frames; at += PIECE_FRAMES) {
		struct speech_match match;

		if (at && !is_speech(said + at))
			continue;
		match = speech_find(said + at, PIECE_FRAMES, heard, heard_frames);
		if (match.likeness < SAME_SPEECH || match.at_sample < earliest)
			fail_msg(
				"the speech at %zu ms is missing or out of order (likeness %.2f at %zu ms)",
				at * AUDIO_FRAME_MS, match.likeness, match.at_sample / 8);
		earliest = match.at_sample;
	}
}

struct audio_frame speech_sine_frame(unsigned int hz, int amplitude, unsigned int index)
{
	struct audio_frame frame;

	for (unsigned int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame.samples[i] =
			(int16_t)(amplitude *
				  sin(2 * M_PI * hz * ((double)index * AUDIO_FRAME_SAMPLES + i) /
				      AUDIO_RATE_HZ));
	return frame;
}
