/* The convolutions of a whole subframe. Half of their products are zero, and are left out. */
#include "media/amrwb/encoder/kernels.h"

void amrwb_fast_convolve(float *out, const float *in, const float *response)
{
	unrolled_for(int at = 0; at < SUBFRAME; at += BLOCK) {
		vec sums[BLOCK_VECTORS] = { 0 };

		/* Input from before the block reaches all of it; the rest, only what follows. */
		add_products(sums, BLOCK_VECTORS, response + at, -1, in, at);
		unrolled_for(int v = 0; v < BLOCK_VECTORS; v++)
			add_products(sums + v, BLOCK_VECTORS - v, response, -1, in + at + v * LANES,
				     LANES);
		store_vectors(out + at, sums, BLOCK_VECTORS);
	}
}

void amrwb_fast_convolve_backwards(float *out, const float *in, const float *response)
{
	unrolled_for(int at = 0; at < SUBFRAME; at += BLOCK) {
		int after = SUBFRAME - BLOCK - at;
		vec sums[BLOCK_VECTORS] = { 0 };

		add_products(sums, BLOCK_VECTORS, in + at, 1, response, after);
		unrolled_for(int v = 0; v < BLOCK_VECTORS; v++)
			add_products(sums, BLOCK_VECTORS - v, in + at + after + v * LANES, 1,
				     response + after + v * LANES, LANES);
		store_vectors(out + at, sums, BLOCK_VECTORS);
	}
}
