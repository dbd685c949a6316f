/*
 * Turns a predictor into ISFs. The predictor plus its own reverse is a symmetric polynomial, and
 * the predictor less its reverse an antisymmetric one. Their roots lie on the unit circle and
 * alternate. The angles of those roots are the first 15 ISFs. The last stands for the predictor's
 * last coefficient.
 */
#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define MAX_ROOTS (ORDER / 2)
#define HALVINGS 3

/* A polynomial on the unit circle, as a Chebyshev series in the cosine of the angle. */
struct series {
	float terms[MAX_ROOTS + 1]; /* the highest first */
};

/* Returns the series' value at the cosine in each lane, by Clenshaw's recursion. */
INLINE vec evaluate(const struct series *series, vec cosine)
{
	vec twice = cosine + cosine, last = vec_all(series->terms[0]), before = { 0 };

	unrolled_for(int k = 1; k < MAX_ROOTS; k++) {
		vec next = twice * last + (series->terms[k] - before);

		before = last;
		last = next;
	}
	return cosine * last + (series->terms[MAX_ROOTS] / 2 - before);
}

/* Lists the steps of the cosine table over which the sign changes. Returns how many there are. */
static int bracket_roots(const struct series *series, int steps[MAX_ROOTS])
{
	uint64_t negative[COSINE_STEPS / 64 + 1] = { 0 };
	int count = 0;

	for (int j = 0; j <= COSINE_STEPS; j += LANES) {
		vec values = evaluate(series, vec_load(amrwb_fast_prepared.cosine + j));

		negative[j / 64] |= (uint64_t)vec_sign_bits(values) << j % 64;
	}
	for (int word = 0; word < COSINE_STEPS / 64; word++) {
		uint64_t changes =
			negative[word] ^ (negative[word] >> 1 | negative[word + 1] << 63);

		for (; changes; changes &= changes - 1, count++) {
			if (count < MAX_ROOTS)
				steps[count] = 64 * word + __builtin_ctzll(changes);
		}
	}
	return count;
}

/* Closes in on one root in each lane: halves its bracket a few times, then interpolates. */
INLINE vec refine_roots(const struct series *series, vec from, vec to)
{
	vec at_from = evaluate(series, from), at_to = evaluate(series, to), share;

	for (int i = 0; i < HALVINGS; i++) {
		vec middle = (from + to) / 2, at_middle = evaluate(series, middle);
		ivec crossed = ((ivec)at_middle ^ (ivec)at_from) < 0;

		to = vec_choose(crossed, middle, to);
		at_to = vec_choose(crossed, at_middle, at_to);
		from = vec_choose(crossed, from, middle);
		at_from = vec_choose(crossed, at_from, at_middle);
	}
	share = vec_choose(at_from != at_to, at_from / (at_from - at_to), vec_all(0));
	return from + share * (to - from);
}

/* Writes the roots to every second ISF and ISP from `first` on. */
static void place_roots(const struct series *series, const int steps[MAX_ROOTS], int first,
			struct spectrum *spectrum)
{
	ALIGNED float from[MAX_ROOTS], to[MAX_ROOTS], roots[MAX_ROOTS], shares[MAX_ROOTS];

	for (int i = 0; i < MAX_ROOTS; i++) {
		from[i] = amrwb_fast_prepared.cosine[steps[i]];
		to[i] = amrwb_fast_prepared.cosine[steps[i] + 1];
	}
	for (int i = 0; i < MAX_ROOTS; i += LANES) {
		vec start = vec_load(from + i), end = vec_load(to + i);
		vec root = refine_roots(series, start, end);

		vec_store(roots + i, root);
		vec_store(shares + i, (root - start) / (end - start));
	}
	/* This undoes the straight lines that a decoder draws through the cosine table. */
	for (int i = 0; i < MAX_ROOTS; i++) {
		spectrum->isp[first + 2 * i] = roots[i];
		spectrum->isf[first + 2 * i] = ((float)steps[i] + shares[i]) * ISF_PER_STEP;
	}
}

void amrwb_fast_find_spectrum(const float predictor[ORDER + 1], struct spectrum *spectrum)
{
	int sum_steps[MAX_ROOTS] = { 0 }, difference_steps[MAX_ROOTS] = { 0 };
	struct series sum, difference = { { 0 } };
	float last = predictor[ORDER];

	for (int k = 0; k <= MAX_ROOTS; k++)
		sum.terms[k] = predictor[k] + predictor[ORDER - k];
	/* The difference always has roots at both ends. Dividing them out leaves one term fewer. */
	for (int k = 0; k < MAX_ROOTS; k++)
		difference.terms[k + 1] =
			predictor[k] - predictor[ORDER - k] + (k ? difference.terms[k - 1] : 0);
	if (bracket_roots(&sum, sum_steps) != MAX_ROOTS ||
	    bracket_roots(&difference, difference_steps) != MAX_ROOTS - 1 || !(fabsf(last) < 1))
		return;
	place_roots(&sum, sum_steps, 0, spectrum);
	place_roots(&difference, difference_steps, 1, spectrum);
	spectrum->isp[ORDER - 1] = last;
	spectrum->isf[ORDER - 1] = acosf(last) * (float)(COSINE_STEPS * ISF_PER_STEP / (2 * M_PI));
}
