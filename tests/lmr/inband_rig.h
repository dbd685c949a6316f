/* A link with MDC-1200 and DTMF that is fed frames directly, and a record of its events. */
#pragma once

#include "lmr/driver.h"
#include "lmr/mdc/modulator.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define MAX_FRAMES 600

struct bench {
	struct link_config config;
	struct link *link;
	struct link_talker announced; /* what the protocol says of each frame */
	double noise;
	double hum;
	unsigned int sent;

	unsigned int keys, unkeys, signals, keyed_at;
	struct link_talker first, talker;
	struct link_signal signal;
	/* Each over as "RADIO " and each code as "RADIO:COMMAND ". "?" is no ID, "!" an emergency.
	 */
	char story[256];
	size_t count;
	struct audio_frame heard[MAX_FRAMES];
};

extern struct bench *bench;

int bench_set_up(void **state);
int bench_tear_down(void **state);
void bench_hear(const struct audio_frame *frames, size_t count);
void bench_burst(struct mdc_packet packet);
const struct wav_clip *bench_speech(unsigned int which, size_t frames);
void bench_unkey(void);
/* Dials the digits: for each, 100 ms of tone and an 80 ms pause. */
void bench_dial(const char *digits);
/* Writes `count` samples of a DTMF digit's two tones. */
void bench_dtmf_tone(int16_t *samples, size_t count, char digit);
unsigned int bench_burst_frames(void);
