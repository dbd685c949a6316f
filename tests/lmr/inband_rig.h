/* A link with MDC-1200 and DTMF that is fed frames directly, and a record of its events. */
#pragma once

#include "lmr/driver.h"
#include "lmr/mdc/modulator.h"
#include "tests/support/speech.h"
#include "tests/support/test.h"

#define MAX_FRAMES 600

/* The link, the channel's faults, and what the link has reported. */
struct bench {
	struct link_config config;
	struct link *link;
	struct link_talker announced; /* what the protocol says of each frame */
	double noise;		      /* the RMS level of noise added to each frame */
	double hum;		      /* the peak level of an added squelch tone */
	unsigned int sent;	      /* frames given to the link */

	/* Counts of the events, and `sent` at the last key-up. */
	unsigned int keys, unkeys, signals, keyed_at;
	/* The last over's talker: at its key-up, and as last reported. */
	struct link_talker first, talker;
	struct link_signal signal; /* the last */
	/* Each over as "RADIO " and each code as "RADIO:COMMAND ". "?" is no ID, "!" an emergency.
	 */
	char story[256];
	size_t count; /* of the last over's frames in `heard` */
	struct audio_frame heard[MAX_FRAMES];
};

extern struct bench *bench;

/* Opens the link, as a cmocka fixture. */
int bench_set_up(void **state);

/* Frees the link, and fails if a timer is left. */
int bench_tear_down(void **state);

/* Gives the link these frames at speaking pace. NULL gives a carrier with nothing on it. */
void bench_hear(const struct audio_frame *frames, size_t count);

/* Gives the link an MDC-1200 burst. */
void bench_burst(struct mdc_packet packet);

/* Gives the link this many frames of a speech clip, and returns them. */
const struct wav_clip *bench_speech(unsigned int which, size_t frames);

/* Drops the carrier, and waits half a second. */
void bench_unkey(void);
/* Dials the digits: for each, 100 ms of tone and an 80 ms pause. */
void bench_dial(const char *digits);
/* Writes `count` samples of a DTMF digit's two tones. */
void bench_dtmf_tone(int16_t *samples, size_t count, char digit);

/* Returns how many of the last over's frames sound like an MDC-1200 burst. */
unsigned int bench_burst_frames(void);
