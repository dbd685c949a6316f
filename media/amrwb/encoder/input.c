/* Pre-processing: takes the DC out of 8 kHz speech, and resamples it to the codec's 12.8 kHz. */
#include <string.h>

#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

/* The response of the standard's high-pass filter, moved to 8 kHz. It has two zeros at DC. */
#define HIGH_PASS_GAIN 0.98325F
#define HIGH_PASS_FEEDBACK_1 1.96619F
#define HIGH_PASS_FEEDBACK_2 (-0.96681F)
/* Far below one step of a 16-bit sample. */
#define NEGLIGIBLE 1e-4F

static void high_pass(struct input_memory *memory, const struct audio_frame *frame, float *out)
{
	float in_1 = memory->high_pass_in[0], in_2 = memory->high_pass_in[1];
	float out_1 = memory->high_pass_out[0], out_2 = memory->high_pass_out[1];

	for (int n = 0; n < AUDIO_FRAME_SAMPLES; n++) {
		float in = frame->samples[n];
		float known =
			HIGH_PASS_GAIN * (in - 2 * in_1 + in_2) + HIGH_PASS_FEEDBACK_2 * out_2;

		in_2 = in_1;
		in_1 = in;
		out_2 = out_1;
		out[n] = out_1 = known + HIGH_PASS_FEEDBACK_1 * out_1;
	}
	/* In silence the output would decay into denormal numbers, which can be very slow. */
	if (fabsf(out_1) + fabsf(out_2) < NEGLIGIBLE)
		out_1 = out_2 = 0;
	memory->high_pass_in[0] = in_1;
	memory->high_pass_in[1] = in_2;
	memory->high_pass_out[0] = out_1;
	memory->high_pass_out[1] = out_2;
}

/* Makes a frame in groups of 8 samples. Every group uses the same weights, 5 inputs further on. */
static void resample(const float *in, float *out)
{
	enum {
		GROUP_VECTORS = RESAMPLER_OUT / LANES,
		BLOCK_GROUPS = BLOCK / RESAMPLER_OUT,
	};

	for (int at = 0; at < FRAME; at += BLOCK, in += BLOCK_GROUPS * RESAMPLER_IN) {
		vec sums[BLOCK_VECTORS] = { 0 };

		for (int tap = 0; tap < RESAMPLER_TAPS; tap++) {
			const float *weights = amrwb_fast_prepared.resampler[tap];

			unrolled_for(int v = 0; v < BLOCK_VECTORS; v++)
				sums[v] += in[v / GROUP_VECTORS * RESAMPLER_IN + tap] *
					   vec_load(weights + v % GROUP_VECTORS * LANES);
		}
		store_vectors(out + at, sums, BLOCK_VECTORS);
	}
}

void amrwb_fast_take_input(struct input_memory *memory, const struct audio_frame *in,
			   float speech[SPEECH_PAST + FRAME])
{
	float narrow[RESAMPLER_PAST + AUDIO_FRAME_SAMPLES];

	memcpy(narrow, memory->resampler, sizeof(memory->resampler));
	high_pass(memory, in, narrow + RESAMPLER_PAST);
	memcpy(memory->resampler, narrow + AUDIO_FRAME_SAMPLES, sizeof(memory->resampler));

	memcpy(speech, memory->speech, sizeof(memory->speech));
	resample(narrow, speech + SPEECH_PAST);
	memcpy(memory->speech, speech + FRAME, sizeof(memory->speech));
}
