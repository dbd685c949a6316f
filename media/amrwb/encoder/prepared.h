/*
 * Windows, filters and codebooks in the form that vectors read fastest. They are worked out once,
 * from formulas and from tables.h, and all encoders then share them without changing them.
 */
#pragma once

#include "media/amrwb/encoder/tables.h"
#include "media/amrwb/encoder/vector.h"

/* The resampler makes 8 samples at 12.8 kHz from every 5 at 8 kHz. */
#define RESAMPLER_IN 5
#define RESAMPLER_OUT 8
#define RESAMPLER_REACH 16 /* input samples on each side of an output, and so its delay */
#define RESAMPLER_PAST (2 * RESAMPLER_REACH - 1)
#define RESAMPLER_TAPS (RESAMPLER_PAST + RESAMPLER_IN)

/* The spectrum is measured over a frame and a subframe on each side of it. */
#define WINDOW (SUBFRAME + FRAME + SUBFRAME)

/* The open-loop pitch search runs at half the rate, from its longest lag down. */
#define ROUGH_MIN_LAG (MIN_LAG / 2)
#define ROUGH_MAX_LAG (MAX_LAG / 2)
#define ROUGH_LAGS 104 /* rounded up to whole vectors */

/* The closed-loop pitch search gets the score of a fractional lag from so many whole lags. */
#define SCORE_TAPS 8

/* A codebook of gains, as the factors that the search's inner products are multiplied by. */
enum gain_term {
	TERM_PITCH,
	TERM_CODE,
	TERM_PITCH_SQUARED,
	TERM_CODE_SQUARED,
	TERM_BOTH,
	GAIN_TERMS
};

#define MAX_GAIN_ROWS 128

struct prepared_gains {
	ALIGNED float terms[GAIN_TERMS][MAX_GAIN_ROWS];
	float correction_db[MAX_GAIN_ROWS];
};

struct prepared {
	/* For each input sample that a group of 8 outputs depends on, its weight in each. */
	ALIGNED float resampler[RESAMPLER_TAPS][RESAMPLER_OUT];
	ALIGNED float window[WINDOW];
	ALIGNED float cosine[COSINE_STEPS + MAX_LANES];
	/* Factors on the autocorrelation, which widen every peak of the spectrum by 60 Hz. */
	double lag_window[ORDER + 1];
	/* Each codebook by columns. One more column holds minus half of each row's energy. */
	const float *isf_columns[ISF_CODEBOOKS];
	/* How much the open-loop search favours each lag, for being short. */
	ALIGNED float favour_short[ROUGH_LAGS];
	/* The same for being near the usual lag, which belongs at element ROUGH_LAGS. */
	float favour_near[2 * ROUGH_LAGS];
	/* These two have a filter for each quarter of a sample. */
	float score_filters[4][SCORE_TAPS];
	ALIGNED float pitch_filters[4][PITCH_TAPS];
	struct prepared_gains gains_6_bits, gains_7_bits;
};

/* Only amrwb_fast_prepare() writes to this. */
extern struct prepared amrwb_fast_prepared;

/* Fills in the tables, unless that has been done. Any thread may call it. */
void amrwb_fast_prepare(void);
