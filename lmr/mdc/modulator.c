#include "lmr/mdc/modulator.h"

#include <errno.h>
#include <math.h>

#define HEAD_BITS (MDC_LEADER_BITS + MDC_SYNC_BITS)
#define MAX_BITS (HEAD_BITS + MDC_MAX_BLOCKS * MDC_BLOCK_BITS)
#define FRAME_BITS (MDC_BIT_RATE_HZ * AUDIO_FRAME_MS / 1000)

_Static_assert(MDC_MAX_FRAMES == (MAX_BITS + FRAME_BITS - 1) / FRAME_BITS, "the longest burst");

static size_t burst_bits(const struct mdc_packet *packet, bool bits[MAX_BITS])
{
	for (unsigned int i = 0; i < MDC_LEADER_BITS; i++)
		bits[i] = i % 2;
	for (unsigned int i = 0; i < MDC_SYNC_BITS; i++)
		bits[MDC_LEADER_BITS + i] = MDC_SYNC_WORD >> (MDC_SYNC_BITS - 1 - i) & 1;
	return HEAD_BITS + mdc_packet_encode(packet, bits + HEAD_BITS);
}

/*
 * A bit lasts 6 2/3 samples. Each sample is worked out from its exact time, because changing tone
 * on whole samples lets the phase wander, which some decoders cannot follow.
 */
static double wave(const bool *bits, size_t count, size_t sample)
{
	size_t bit = sample * MDC_BIT_RATE_HZ / AUDIO_RATE_HZ;
	double part = (double)(sample * MDC_BIT_RATE_HZ % AUDIO_RATE_HZ) / AUDIO_RATE_HZ;
	bool before;

	if (bit >= count)
		return 0;
	before = !bit || bits[bit - 1];
	/* A repeated bit is one cycle of 1200 Hz, a changed bit one and a half of 1800 Hz. */
	return (before ? 1 : -1) * sin(2 * M_PI * (bits[bit] == before ? 1 : 1.5) * part);
}

int mdc_modulate(const struct mdc_packet *packet, int amplitude,
		 struct audio_frame frames[MDC_MAX_FRAMES])
{
	bool bits[MAX_BITS];
	size_t count, frame_count;

	if (amplitude < 1 || amplitude > INT16_MAX)
		return -EINVAL;
	count = burst_bits(packet, bits);
	frame_count = (count + FRAME_BITS - 1) / FRAME_BITS;
	for (size_t n = 0; n < frame_count * AUDIO_FRAME_SAMPLES; n++)
		frames[n / AUDIO_FRAME_SAMPLES].samples[n % AUDIO_FRAME_SAMPLES] =
			(int16_t)lrint(amplitude * wave(bits, count, n));
	return (int)frame_count;
}
