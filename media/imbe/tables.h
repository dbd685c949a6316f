/* The quantiser's constants, from TIA-102.BABA. */
#pragma once

#include <stdint.h>

#define IMBE_GAIN_LEVELS 64

/* Annex E: the mean log2 amplitude that each b2 stands for, in rising order. */
extern const double imbe_gain_levels[IMBE_GAIN_LEVELS];

/* Annexes F and G: the widths of b3..b(L+1), which are L - 1 numbers. */
const uint8_t *imbe_shape_bits(int harmonics);

/* Annex F: the step for term 1..5 of the transform across the blocks. */
double imbe_coarse_step(int term, int bits);

/* Tables 3 and 4: the step for term 1..9 of the transform within a block. */
double imbe_fine_step(int term, int bits);
