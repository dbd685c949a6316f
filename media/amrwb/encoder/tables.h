/*
 * The numbers that TS 26.190 and TS 26.201 fix, which every encoder and decoder must share. A name
 * that ends in _q14 holds its value times 2^14. prepared.h has them in the form that searches use.
 */
#pragma once

#include "media/amrwb/encoder/model.h"

extern const struct mode amrwb_fast_modes[AMRWB_FAST_MODES];

/*
 * For each mode and each bit of a frame as it is sent, the number of that bit when the fields are
 * written one after another, as bitstream.c does.
 */
extern const uint16_t *const amrwb_fast_bit_order[AMRWB_FAST_MODES];

/* A table whose rows are corrections to some neighbouring ISFs. */
struct isf_codebook {
	const int16_t *values;
	unsigned int bits;  /* of a row's number */
	unsigned int first; /* the ISF that the first column corrects */
	unsigned int width;
};

/* The first stage serves every mode. The second is coarse at 6.60 kbit/s, and otherwise fine. */
enum isf_codebook_name {
	ISF_FIRST_LOW,
	ISF_FIRST_HIGH,
	ISF_FINE_0_TO_2,
	ISF_FINE_3_TO_5,
	ISF_FINE_6_TO_8,
	ISF_FINE_9_TO_11,
	ISF_FINE_12_TO_15,
	ISF_COARSE_0_TO_4,
	ISF_COARSE_5_TO_8,
	ISF_COARSE_9_TO_15,
	ISF_CODEBOOKS
};

#define ISF_FIRST_STAGES 2

extern const struct isf_codebook amrwb_fast_isf_codebooks[ISF_CODEBOOKS];
extern const int16_t amrwb_fast_isf_mean[ORDER];

/* Returns how many codebooks the mode's quantiser has. */
static inline unsigned int isf_field_count(unsigned int mode)
{
	return mode == MODE_6_60 ? 5 : 7;
}

/* Returns the codebook that a frame's ISF field of that number picks a row from. */
static inline enum isf_codebook_name isf_field_codebook(unsigned int mode, unsigned int field)
{
	if (mode == MODE_6_60 && field >= ISF_FIRST_STAGES)
		return ISF_COARSE_0_TO_4 + field - ISF_FIRST_STAGES;
	return field;
}

/* The cosine from 0 to pi. A decoder turns ISFs into ISPs along straight lines between these. */
#define COSINE_STEPS 128
#define ISF_PER_STEP 128
extern const int16_t amrwb_fast_cosine_q15[COSINE_STEPS + 1];

/* One side of the filter that delays the excitation, at every quarter of a sample. */
extern const int16_t amrwb_fast_pitch_filter_q14[2 * PITCH_TAPS + 1];

/* The two gains of a subframe. The tables are in rising order of the first. */
struct gain_row {
	int16_t pitch_q14;	/* the gain of the adaptive vector */
	int16_t correction_q11; /* a factor on the predicted gain of the code vector */
};

extern const struct gain_row amrwb_fast_gains_6_bits[64], amrwb_fast_gains_7_bits[128];
