#include "media/dsp/tone.h"

#include <math.h>

#define AMPLITUDE 8000	/* about -15 dBFS, the level of speech */
#define RAMP_SAMPLES 24 /* against clicks */
#define MAX_NOTES 8

/* Single frequencies only: a radio's vocoder cannot carry two at once. 0 Hz is a rest. */
static const struct note {
	unsigned int hz;
	unsigned int ms;
} notes[][MAX_NOTES + 1] = {
	[TONE_BUSY] = { { 500, 160 }, { 0, 100 }, { 500, 160 }, { 0, 100 }, { 500, 160 } },
	[TONE_FAILURE] = { { 800, 200 }, { 600, 200 }, { 400, 400 } },
	[TONE_SILENT] = { { 0, 40 } },
	[TONE_CALL] = { { 900, 100 }, { 1200, 100 } },
	[TONE_RING] = { { 700, 400 }, { 0, 200 }, { 700, 400 } },
	[TONE_INCOMPLETE] = { { 1200, 100 }, { 0, 60 }, { 600, 300 } },
	[TONE_IMMINENT_PERIL] = { { 1000, 100 },
				  { 0, 60 },
				  { 1000, 100 },
				  { 0, 60 },
				  { 1000, 100 },
				  { 0, 60 },
				  { 1000, 100 } },
	[TONE_EMERGENCY] = { { 1500, 140 },
			     { 800, 140 },
			     { 1500, 140 },
			     { 800, 140 },
			     { 1500, 140 },
			     { 800, 140 } },
};

static void render(const struct note *note, unsigned int first, struct audio_frame *frame)
{
	unsigned int length = note->ms * (AUDIO_RATE_HZ / 1000);

	for (unsigned int i = 0; i < AUDIO_FRAME_SAMPLES; i++) {
		unsigned int n = first + i;
		double ramp = fmin(fmin(n, length - 1 - n) / RAMP_SAMPLES, 1);

		frame->samples[i] =
			(int16_t)(AMPLITUDE * ramp * sin(2 * M_PI * note->hz * n / AUDIO_RATE_HZ));
	}
}

bool tone_frame(enum tone tone, unsigned int index, struct audio_frame *frame)
{
	for (const struct note *note = notes[tone]; note->ms; note++) {
		if (index < note->ms / AUDIO_FRAME_MS) {
			render(note, index * AUDIO_FRAME_SAMPLES, frame);
			return true;
		}
		index -= note->ms / AUDIO_FRAME_MS;
	}
	return false;
}
