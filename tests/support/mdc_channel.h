/*
 * Makes MDC-1200 bursts as imperfect senders and radio paths deliver them, and scores the
 * demodulator on those. The waves are made here, not by our modulator. All chance follows the
 * random seed.
 */
#pragma once

#include "lmr/mdc/demodulator.h"

/*
 * The faults of a sender and a path. All zeros is a faultless sender with a 56-bit leader and an
 * amplitude of 4000.
 */
struct mdc_channel {
	const char *name;
	int amplitude;
	int extra_leader_bits; /* negative for fewer */
	int clock_ppm;	       /* the error of the sender's clock, in both tones and bit rate */
	int shift_hz;	       /* an offset of the tones alone */
	bool zero_leader;      /* whether the leader is 0000, not 0101 */
	bool wander;	       /* whether the tone changes only on whole samples */
	bool inverted;
	/*
	 * Whether the path has 750 us de-emphasis and a band of 300 to 3000 Hz. The power is then
	 * restored.
	 */
	bool deemphasis;
	bool ulaw;    /* whether the audio goes through G.711, after the noise is added */
	bool doubles; /* whether trials send double packets */
};

/* The conditions under which 99% of bursts must decode at 0 dB. A row with no name ends it. */
extern const struct mdc_channel mdc_channels[];

/* A signal-to-noise ratio that stands for no noise. */
#define MDC_NO_NOISE_DB 200

/* Adds a burst to `wave` from the time `start`, counted in samples. Returns where it lies. */
struct mdc_burst mdc_channel_send(const struct mdc_channel *channel,
				  const struct mdc_packet *packet, double start, float *wave,
				  size_t samples);

/*
 * Makes a frame from the start of `wave`, and adds white noise. Over 0 to 4 kHz, the noise is
 * `snr_db` below a burst.
 */
struct audio_frame mdc_channel_receive(const struct mdc_channel *channel, double snr_db,
				       const float *wave);

/* How the demodulator did in a trial. The counts are of bursts. */
struct mdc_score {
	unsigned int decoded;
	unsigned int wrong; /* decoded as something that was not sent, or reported twice */
	unsigned int late;  /* reported more than a frame after the burst's end */
	/* The worst errors of position, in samples. */
	int first_error, sync_error, last_error;
	unsigned int first_close; /* whose first sample was placed within 2.5 ms */
};

/*
 * Sends PTT IDs and alarms from random radios to the demodulator, and scores it. Each burst comes
 * at a random time within its own 0.6 s.
 */
struct mdc_score mdc_channel_trial(const struct mdc_channel *channel, double snr_db,
				   unsigned int bursts);

/* What the demodulator wrongly found in audio that holds no burst. */
struct mdc_idle_score {
	unsigned int packets;
	unsigned int syncs; /* times that a burst seemed to begin */
};

/*
 * Feeds the demodulator audio that holds no burst: the speech clips, each time at another speed,
 * level, tilt and noise, and for a fifth of the time noise alone.
 */
struct mdc_idle_score mdc_channel_idle_trial(unsigned int seconds);
