/* Real Fourier transforms by KISS FFT. A plan holds scratch space, so it serves one stream. */
#pragma once

#include <kiss_fftr.h>

enum imbe_fft_direction {
	IMBE_FFT_FORWARD, /* for kiss_fftr() */
	IMBE_FFT_INVERSE, /* for kiss_fftri(), which leaves its result too large by the size */
};

/* Makes a plan for transforms of this many samples. `ctx` owns it. */
kiss_fftr_cfg imbe_fft_new(void *ctx, int size, enum imbe_fft_direction direction);

/* Returns the squared magnitude of a bin. */
static inline double imbe_fft_power(kiss_fft_cpx bin)
{
	return (double)bin.r * bin.r + (double)bin.i * bin.i;
}
