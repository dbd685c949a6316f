#include "media/dsp/audio.h"

#include <math.h>

float audio_level_dbfs(const struct audio_frame *frame)
{
	int64_t sum = 0, squares = 0;
	double mean, power;

	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++) {
		sum += frame->samples[i];
		squares += frame->samples[i] * frame->samples[i];
	}
	mean = (double)sum / AUDIO_FRAME_SAMPLES;
	power = (double)squares / AUDIO_FRAME_SAMPLES - mean * mean;
	return power < 1.1 ? AUDIO_FLOOR_DBFS : (float)(10 * log10(power / (32768.0 * 32768.0)));
}

int audio_sine_amplitude(int level_dbfs)
{
	return (int)fmin(32768 * M_SQRT2 * pow(10, level_dbfs / 20.0), INT16_MAX);
}

void audio_apply_gain(struct audio_frame *frame, int gain_db)
{
	float factor;

	if (!gain_db)
		return;
	factor = powf(10, (float)gain_db / 20);
	for (int i = 0; i < AUDIO_FRAME_SAMPLES; i++)
		frame->samples[i] = (int16_t)lrintf(
			fminf(fmaxf(factor * (float)frame->samples[i], INT16_MIN), INT16_MAX));
}
