#include "lmr/mdc/convolution.h"

#include <math.h>
#include <stdbool.h>

/* A state is the last six information bits, the newest lowest. */
#define STATES 64
#define OLDEST (STATES / 2)

struct path {
	float fit;
	uint64_t info; /* a whole block fits in a word, so there is no trace-back */
};

uint64_t mdc_convolution_parity(uint64_t info)
{
	return (info ^ info << 2 ^ info << 5 ^ info << 6) & ((1ULL << MDC_INFO_BITS) - 1);
}

/* One step of Viterbi's algorithm. */
static void extend(const struct path *before, struct path *after, unsigned int n, float info,
		   float parity)
{
	for (unsigned int state = 0; state < STATES; state++) {
		uint64_t bit = state & 1;
		/* The two ways into a state differ in the bit that drops out, the last tap. */
		const struct path *via_0 = &before[state >> 1], *via_1 = via_0 + OLDEST;
		float parity_fit = (state ^ state >> 2 ^ state >> 5) & 1 ? parity : -parity;
		float fit_0 = via_0->fit + parity_fit, fit_1 = via_1->fit - parity_fit;
		bool take_1 = fit_1 > fit_0;

		after[state].fit = (take_1 ? fit_1 : fit_0) + (bit ? info : -info);
		after[state].info = (take_1 ? via_1 : via_0)->info | bit << n;
	}
}

uint64_t mdc_convolution_decode(const float info[MDC_INFO_BITS], const float parity[MDC_INFO_BITS])
{
	struct path paths[2][STATES];
	const struct path *ends = paths[MDC_INFO_BITS % 2], *best = ends;

	for (unsigned int state = 0; state < STATES; state++)
		paths[0][state] = (struct path){ .fit = state ? -INFINITY : 0 };
	for (unsigned int n = 0; n < MDC_INFO_BITS; n++)
		extend(paths[n % 2], paths[(n + 1) % 2], n, info[n], parity[n]);
	for (unsigned int state = 1; state < STATES; state++) {
		if (ends[state].fit > best->fit)
			best = &ends[state];
	}
	return best->info;
}
