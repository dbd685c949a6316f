/*
 * The inner loops that the stages share: filters, convolutions, inner products and maxima. Every
 * length is a multiple of LANES. None of them tests a limit, so callers pad their arrays with
 * zeros.
 */
#pragma once

#include "media/amrwb/encoder/model.h"
#include "media/amrwb/encoder/vector.h"

/* So many sums at a time keep the processor busy, and still fit in its registers. */
#define BLOCK_VECTORS 8
#define BLOCK (BLOCK_VECTORS * LANES)

#define SUBFRAME_VECTORS (SUBFRAME / LANES)

/* Adds the sum of taps[k] * in[n + step * k], over `count` taps, to element n of `sums`. */
INLINE void add_products(vec *sums, int vectors, const float *in, int step, const float *taps,
			 int count)
{
	for (int k = 0; k < count; k++, in += step) {
		vec tap = vec_all(taps[k]);

		unrolled_for(int v = 0; v < vectors; v++)
			sums[v] += tap * vec_load(in + v * LANES);
	}
}

INLINE void store_vectors(float *out, const vec *values, int vectors)
{
	unrolled_for(int v = 0; v < vectors; v++)
		vec_store(out + v * LANES, values[v]);
}

/* Does the work of sum_products() for at most one block. */
INLINE void sum_block(float *out, int vectors, const float *in, int step, const float *taps,
		      int count)
{
	/* A short block takes each half of the taps apart, so that fewer additions wait in line. */
	int half = 2 * vectors <= BLOCK_VECTORS ? count / 2 : 0;
	vec sums[BLOCK_VECTORS] = { 0 }, others[BLOCK_VECTORS] = { 0 };

	add_products(sums, vectors, in + step * half, step, taps + half, count - half);
	if (half) {
		add_products(others, vectors, in, step, taps, half);
		unrolled_for(int v = 0; v < vectors; v++)
			sums[v] += others[v];
	}
	store_vectors(out, sums, vectors);
}

/* Sets out[n] to the sum of taps[k] * in[n + step * k], for `length` values of n. */
INLINE void sum_products(float *out, int length, const float *in, int step, const float *taps,
			 int count)
{
	int whole = length - length % BLOCK;

	for (int at = 0; at < whole; at += BLOCK)
		sum_block(out + at, BLOCK_VECTORS, in + at, step, taps, count);
	if (length > whole)
		sum_block(out + whole, (length - whole) / LANES, in + whole, step, taps, count);
}

/* Passes `in` through a FIR filter. It reads count - 1 samples from before in[0]. */
INLINE void filter(float *out, int length, const float *in, const float *taps, int count)
{
	sum_products(out, length, in, -1, taps, count);
}

/* Sets out[n] to the inner product of the pattern and the `count` samples from in[n] on. */
INLINE void correlate(float *out, int length, const float *in, const float *pattern, int count)
{
	sum_products(out, length, in, 1, pattern, count);
}

/* Returns the inner product of two signals, whose length is a multiple of two vectors. */
INLINE float inner_product(const float *a, const float *b, int length)
{
	vec even = { 0 }, odd = { 0 };

	unrolled_for(int n = 0; n < length; n += 2 * LANES) {
		even += vec_load(a + n) * vec_load(b + n);
		odd += vec_load(a + n + LANES) * vec_load(b + n + LANES);
	}
	return vec_sum(even + odd);
}

/* Sets a subframe to a + factor * b. */
INLINE void add_scaled(float *out, const float *a, float factor, const float *b)
{
	unrolled_for(int n = 0; n < SUBFRAME; n += LANES)
		vec_store(out + n, vec_load(a + n) + factor * vec_load(b + n));
}

/* Sets `length` samples to zero. */
INLINE void clear(float *out, int length)
{
	unrolled_for(int n = 0; n < length; n += LANES)
		vec_store(out + n, (vec){ 0 });
}

/* Finds the largest of at most 256 scores. Their number is a multiple of two vectors. */
INLINE struct best find_best(const float *scores, int count)
{
	vec even = vec_worst(), odd = vec_worst();
	ivec indexes = VEC_LANE_NUMBERS;

	for (int n = 0; n < count; n += 2 * LANES, indexes += 2 * LANES) {
		even = vec_max(even, vec_tag(vec_load(scores + n), indexes));
		odd = vec_max(odd, vec_tag(vec_load(scores + n + LANES), indexes + LANES));
	}
	return vec_best(vec_max(even, odd));
}

/*
 * Passes a subframe through a filter that starts at rest, given as its impulse response. MAX_LANES
 * zeros must stand before the response.
 */
void amrwb_fast_convolve(float *out, const float *in, const float *response)
	PER_BUILD(amrwb_fast_convolve);

/*
 * Sets out[n] to the inner product of a subframe with the response delayed by n samples. MAX_LANES
 * zeros must follow the subframe.
 */
void amrwb_fast_convolve_backwards(float *out, const float *in, const float *response)
	PER_BUILD(amrwb_fast_convolve_backwards);
