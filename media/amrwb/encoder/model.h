/*
 * The terms and sizes of AMR-WB's model of speech (TS 26.190), which every stage shares.
 *
 * The codec works at 12.8 kHz, on frames of 20 ms that have four subframes. Sound is in the units
 * of 16-bit samples. A decoder makes each subframe by passing an EXCITATION through a synthesis
 * filter, whose response is the SPECTRUM of the frame. The excitation is the sum of two parts, each
 * with a gain:
 *
 * - The ADAPTIVE VECTOR repeats the excitation of one pitch period ago. That delay is the LAG.
 * - The CODE VECTOR is a few PULSES of +1 or -1, lightly filtered. A subframe's samples are dealt
 *   out in turn to four TRACKS, and each track takes a fixed number of pulses.
 *
 * The spectrum is sent as 16 ISFs (immittance spectral frequencies), in units of 6400/16384 Hz.
 * Their cosines are the ISPs (immittance spectral pairs).
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "media/amrwb/encoder/encoder.h"

#define CORE_RATE_HZ 12800
#define FRAME 256 /* samples */
#define SUBFRAME 64
#define SUBFRAMES 4

#define ORDER 16       /* of the linear predictor, and so the number of ISFs */
#define EMPHASIS 0.68F /* the decoder ends with the filter 1 / (1 - EMPHASIS / z) */

#define MIN_LAG 34 /* samples */
#define MAX_LAG 231
#define PITCH_TAPS 32 /* of the filter that delays the excitation by a fraction of a sample */

#define TRACKS 4
#define PLACES 16 /* on a track. Place x of track t is sample 4x + t */
#define MAX_PULSES 24

/* The modes whose frames differ from the rest in more than the number of pulses. */
enum {
	MODE_6_60 = 0,
	MODE_8_85 = 1,
	MODE_23_85 = 8,
};

/* One of the nine bit rates. */
struct mode {
	unsigned int frame_bits;
	uint8_t lag_bits[SUBFRAMES]; /* 8 or 9 send a lag in full; 5 or 6, relative to that one */
	uint8_t pulses;		     /* in a subframe, on all tracks together */
	uint8_t gain_bits;
	float residual_weight; /* ours, not the standard's: see choose_signs() in pulse_search.c */
};

/* One pulse of a code vector. */
struct pulse {
	uint8_t sample;
	bool negative;
};

/* The values that a frame carries for one subframe. */
struct subframe_fields {
	unsigned int lag;
	bool unsmoothed; /* the adaptive vector skips its low-pass filter */
	struct pulse pulses[MAX_PULSES];
	unsigned int gain_row;
};

/* The values that a frame carries. */
struct frame_fields {
	uint8_t isf_rows[7]; /* the row of each codebook that the mode's quantiser has */
	struct subframe_fields subframes[SUBFRAMES];
};
