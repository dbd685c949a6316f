/* The quantiser's constants, from TIA-102.BABA. */
#pragma once

#include <stdint.h>

#define IMBE_GAIN_LEVELS 64

/* The mean log2 amplitude that each gain code (b2) stands for, in rising order (Annex E). */
extern const double imbe_gain_levels[IMBE_GAIN_LEVELS];

/* Returns the widths in bits of the L - 1 shape codes, b3 to b(L+1) (Annexes F and G). */
const uint8_t *imbe_shape_bits(int harmonics);

/* Returns the quantiser's step for term 1 to 5 of the transform across the blocks (Annex F). */
double imbe_coarse_step(int term, int bits);

/* Returns the quantiser's step for term 1 to 9 of the transform within a block (Tables 3 and 4). */
double imbe_fine_step(int term, int bits);
