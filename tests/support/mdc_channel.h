/*
 * MDC-1200 bursts as imperfect senders and paths deliver them, and trials of the demodulator on
 * those. The waves are made here, not by the modulator. All chance comes from seed_random().
 */
#pragma once

#include "lmr/mdc/demodulator.h"

/* All zeros is a faultless sender with a 56-bit leader and an amplitude of 4000. */
struct mdc_channel {
	const char *name;
	int amplitude;
	int extra_leader_bits; /* negative for fewer */
	int clock_ppm;	       /* tones and bit rate both */
	int shift_hz;	       /* tones only */
	bool zero_leader;      /* 0000, not 0101 */
	bool wander;	       /* the tone changes only on whole samples */
	bool inverted;
	bool deemphasis; /* 750 us and a band of 300 to 3000 Hz, then back to the same power */
	bool ulaw;	 /* after the noise */
	bool doubles;	 /* trials send double packets */
};

/* The conditions under which 99% of bursts must decode at 0 dB. A row with no name ends it. */
extern const struct mdc_channel mdc_channels[];

#define MDC_NO_NOISE_DB 200

/* Adds a burst to `wave` from the time `start`, counted in samples, and says where it lies. */
struct mdc_burst mdc_channel_send(const struct mdc_channel *channel,
				  const struct mdc_packet *packet, double start, float *wave,
				  size_t samples);

/* The next frame of the wave, under white noise that is `snr_db` below a burst over 0 to 4 kHz. */
struct audio_frame mdc_channel_receive(const struct mdc_channel *channel, double snr_db,
				       const float *wave);

struct mdc_score {
	unsigned int decoded;
	unsigned int wrong; /* not what was sent, or reported twice */
	unsigned int late;  /* after the frame that follows the burst's last */
	/* The worst errors of position, in samples. */
	int first_error, sync_error, last_error;
	unsigned int first_close; /* bursts whose first sample was within 2.5 ms */
};

/* Sends PTT IDs and alarms from random units, each at a random time in its own 0.6 s of a stream.
 */
struct mdc_score mdc_channel_trial(const struct mdc_channel *channel, double snr_db,
				   unsigned int bursts);

struct mdc_idle_score {
	unsigned int packets;
	unsigned int syncs; /* times that a burst seemed to begin */
};

/*
 * Feeds audio that holds no burst: the speech clips, each time at another speed, level, tilt and
 * noise, and a fifth of the time noise alone.
 */
struct mdc_idle_score mdc_channel_idle_trial(unsigned int seconds);
