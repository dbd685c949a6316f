/* Measures how well decoded sound matches what was encoded. Free the results with talloc. */
#pragma once

#include "tests/amrwb/codecs.h"

/* Returns a clip as it is, at 8 kHz. */
struct sound *sound_of_clip(void *ctx, const struct wav_clip *clip);

/* Returns the sound at another rate, without what is above `cutoff_hz`, and with no delay. */
struct sound *sound_resample(void *ctx, const struct sound *sound, unsigned int rate_hz,
			     double cutoff_hz);

/*
 * Returns the waveform that a perfect AMR-WB codec would give for a clip: at 8 kHz, below 3.5 kHz,
 * and after the high-pass filters of the encoder and the decoder, which turn the phase.
 */
struct sound *waveform_wanted(void *ctx, const struct wav_clip *clip);

/* Returns decoded sound in the same form, for comparing with waveform_wanted(). */
struct sound *waveform_heard(void *ctx, const struct sound *decoded);

/* Returns the energy of `count` samples from `start` on. */
double sound_energy(const struct sound *sound, size_t start, size_t count);

/* Returns the ratio of the wanted waveform to the error, in dB, over those samples. */
double score_snr_db(const struct sound *wanted, const struct sound *heard, size_t start,
		    size_t count);

/*
 * Returns the segmental SNR in dB: the mean over the 20 ms segments that are within 40 dB of the
 * loudest, each limited to -10 to 35 dB.
 */
double score_segmental_snr_db(const struct sound *wanted, const struct sound *heard);

/*
 * Returns the short-time objective intelligibility, STOI (Taal, Hendriks, Heusdens and Jensen,
 * 2011), of decoded sound. 1 is perfect. The clip must hold at least half a second of speech.
 */
double score_stoi(const struct wav_clip *said, const struct sound *decoded);

/* Both of those scores, or their means over several clips. */
struct speech_scores {
	double stoi;
	double snr_db;
};

/* Plays a clip's frames through a decoder, and scores the result. */
struct speech_scores score_speech(const struct wav_clip *said, const struct coded_clip *coded,
				  enum trial_decoder decoder);

/*
 * Returns the ratio of one or two steady sines to all else in decoded sound, in dB. The first
 * 200 ms are left out. A second frequency of 0 means that there is one sine.
 */
double score_sinad_db(const struct sound *decoded, double hz, double second_hz);

/*
 * Returns by how many dB the decoded sound is at most louder than what was encoded. Each frame is
 * compared with the loudest input of the last 200 ms, or with a faint hiss if that is louder. A
 * decoder that has diverged from the encoder scores high, and one that gives no number infinite.
 */
double score_excess_db(const struct wav_clip *said, const struct sound *decoded);
