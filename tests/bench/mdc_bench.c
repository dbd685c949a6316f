/*
 * Measures the MDC-1200 demodulator: bursts decoded, false packets, and CPU time. Exits with 1 if
 * it misses a target. Usage: mdc_bench [BURSTS [IDLE_SECONDS [SEED]]]
 */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "lmr/mdc/modulator.h"
#include "tests/support/mdc_channel.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define TIMED_FRAMES 100000

static bool measure_channel(const struct mdc_channel *channel, unsigned int bursts)
{
	static const int snrs_db[] = { 20, 0, -2 };
	bool met = true;

	for (size_t i = 0; i < ARRAY_SIZE(snrs_db); i++) {
		struct mdc_score score = mdc_channel_trial(channel, snrs_db[i], bursts);

		printf("%-18s %3d %7.2f%% %5u %4u %5d %4d %4d %7.1f%%\n", channel->name, snrs_db[i],
		       100.0 * score.decoded / bursts, score.wrong, score.late, score.first_error,
		       score.sync_error, score.last_error,
		       100.0 * score.first_close / OSMO_MAX(score.decoded, 1));
		if (score.wrong || score.late || (snrs_db[i] >= 0 && score.decoded < 0.99 * bursts))
			met = false;
	}
	return met;
}

static double cpu_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static void measure_cpu(const char *name, const struct audio_frame *frames, size_t count)
{
	struct mdc_demodulator *demodulator = mdc_demodulator_new(NULL);
	double start_us = cpu_us();
	unsigned int packets = 0;
	struct mdc_burst burst;

	for (size_t i = 0; i < TIMED_FRAMES; i++)
		packets += mdc_demodulator_push(demodulator, &frames[i % count], &burst);
	printf("CPU, %s: %.1f us a frame (%u packets, %zu bytes of state)\n", name,
	       (cpu_us() - start_us) / TIMED_FRAMES, packets, talloc_total_size(demodulator));
	talloc_free(demodulator);
}

static unsigned int argument(int argc, char **argv, int index, unsigned int otherwise)
{
	int value;

	if (index >= argc)
		return otherwise;
	if (osmo_str_to_int(&value, argv[index], 10, 1, 1000000)) {
		fprintf(stderr, "Usage: %s [BURSTS [IDLE_SECONDS [SEED]]]\n", argv[0]);
		exit(2);
	}
	return value;
}

int main(int argc, char **argv)
{
	unsigned int bursts = argument(argc, argv, 1, 2000), idle_s = argument(argc, argv, 2, 3600);
	struct mdc_packet packet = mdc_packet_leading_id(0x1234, false);
	struct wav_clip *speech = speech_clip(NULL, 0);
	struct audio_frame frames[MDC_MAX_FRAMES];
	struct mdc_idle_score idle;
	bool met = true;

	random_seed(argument(argc, argv, 3, 1200));
	printf("%u bursts a row. First, sync and last: the worst error of position, in samples.\n"
	       "Close: first sample within 2.5 ms.\n",
	       bursts);
	printf("%-18s  dB  decoded wrong late first sync last    close\n", "");
	for (const struct mdc_channel *channel = mdc_channels; channel->name; channel++)
		met &= measure_channel(channel, bursts);

	idle = mdc_channel_idle_trial(idle_s);
	printf("%u s of speech and noise: %u false packets, %u false sync words\n", idle_s,
	       idle.packets, idle.syncs);

	measure_cpu("speech", speech->frames, speech->count);
	measure_cpu("bursts end to end", frames, mdc_modulate(&packet, 4000, frames));
	talloc_free(speech);
	return met && !idle.packets ? 0 : 1;
}
