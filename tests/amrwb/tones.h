/* Measures how clearly tones come through an AMR-WB encoder and a decoder. */
#pragma once

#include "media/dsp/tone.h"
#include "tests/amrwb/codecs.h"

#define DTMF_DIGITS "123A456B789C*0#D"

/* One way through the codec. */
struct tone_path {
	enum trial_encoder encoder;
	enum trial_decoder decoder;
	unsigned int mode;
};

/* Returns the mean SINAD, in dB, of 12 steady sines from 330 to 2900 Hz, at -15 dBFS. */
double tones_sine_sinad_db(struct tone_path path);

/* Returns the mean SINAD, in dB, of the 16 DTMF pairs, held steady at -16 dBFS. */
double tones_dtmf_sinad_db(struct tone_path path);

/* Returns those sines' mean SNR, in dB, over the 300 ms that start 100 ms after a lost frame. */
double tones_recovery_snr_db(struct tone_path path);

/* Returns the segmental SNR, in dB, of one of the gateway's call tones. */
double tones_call_snr_db(struct tone_path path, enum tone tone);

/*
 * Dials the 16 digits, each for `ms` with as long a gap, at that peak amplitude for each sine.
 * Returns how many of them spandsp's detector finds afterwards, less any that it finds wrongly.
 */
int tones_digits_detected(struct tone_path path, unsigned int ms, int amplitude);
