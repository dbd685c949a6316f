#include "media/imbe/window.h"

#include <math.h>

/* The annexes list numbers. They are Kaiser windows with these parameters, to the last digit. */
#define PITCH_BETA 5.25
#define SPECTRUM_BETA 6.0

/* Enough for double precision at those parameters. */
#define BESSEL_TERMS 20

static double bessel_i0(double x)
{
	double sum = 1, term = 1;

	for (int k = 1; k <= BESSEL_TERMS; k++) {
		term *= x * x / (4 * k * k);
		sum += term;
	}
	return sum;
}

static void kaiser(double *window, int reach, double beta)
{
	double centre = bessel_i0(beta);

	for (int n = 0; n <= reach; n++)
		window[n] = bessel_i0(beta * sqrt(1 - (double)n * n / (reach * reach))) / centre;
}

void imbe_pitch_window(double window[IMBE_PITCH_REACH + 1])
{
	double squares = 0;

	kaiser(window, IMBE_PITCH_REACH, PITCH_BETA);
	for (int n = -IMBE_PITCH_REACH; n <= IMBE_PITCH_REACH; n++)
		squares += window[abs(n)] * window[abs(n)];
	for (int n = 0; n <= IMBE_PITCH_REACH; n++)
		window[n] /= sqrt(squares);
}

void imbe_spectrum_window(double window[IMBE_SPECTRUM_REACH + 1])
{
	kaiser(window, IMBE_SPECTRUM_REACH, SPECTRUM_BETA);
}
