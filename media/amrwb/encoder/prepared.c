#include "media/amrwb/encoder/prepared.h"

#include <assert.h>
#include <pthread.h>
#include <stdlib.h>

/* The resampler passes up to about this share of 4 kHz. */
#define RESAMPLER_BANDWIDTH 0.925
#define PEAK_WIDENING_HZ 60
/* The rows of every ISF codebook, times one more than its width. */
#define ISF_COLUMN_VALUES 8096

struct prepared amrwb_fast_prepared;

/* Returns the modified Bessel function of order 0, by its power series. */
static double bessel(double x)
{
	double sum = 1, term = 1;

	for (int k = 1; k < 25; k++) {
		term *= x * x / (4 * k * k);
		sum += term;
	}
	return sum;
}

/* Returns the weight of a sample that is `t` away, in a low-pass filter with a Kaiser window. */
static double low_pass(double t, double bandwidth, double reach, double steepness)
{
	double sinc = t == 0 ? bandwidth : sin(bandwidth * M_PI * t) / (M_PI * t);

	if (fabs(t) >= reach)
		return 0;
	return sinc * bessel(steepness * sqrt(1 - t * t / (reach * reach))) / bessel(steepness);
}

static void prepare_resampler(struct prepared *tables)
{
	for (int tap = 0; tap < RESAMPLER_TAPS; tap++) {
		for (int out = 0; out < RESAMPLER_OUT; out++) {
			double at = (double)out * RESAMPLER_IN / RESAMPLER_OUT - RESAMPLER_REACH;

			tables->resampler[tap][out] = low_pass(
				tap - RESAMPLER_PAST - at, RESAMPLER_BANDWIDTH, RESAMPLER_REACH, 6);
		}
	}
}

static void prepare_spectrum(struct prepared *tables)
{
	/* The standard's window: half of a Hamming window, then a quarter of a cosine. */
	for (int n = 0; n < WINDOW; n++)
		tables->window[n] = n < FRAME ? 0.54 - 0.46 * cos(2 * M_PI * n / (2 * FRAME - 1))
					      : cos(2 * M_PI * (n - FRAME) / (2 * FRAME - 1));
	for (int k = 0; k <= ORDER; k++)
		tables->lag_window[k] =
			exp(-0.5 * pow(2 * M_PI * PEAK_WIDENING_HZ * k / CORE_RATE_HZ, 2));
	for (int j = 0; j < COSINE_STEPS + MAX_LANES; j++)
		tables->cosine[j] = j < COSINE_STEPS ? amrwb_fast_cosine_q15[j] / 32768.0 : -1;
}

static void prepare_isf_codebooks(struct prepared *tables)
{
	static ALIGNED float storage[ISF_COLUMN_VALUES];
	float *columns = storage;

	for (int name = 0; name < ISF_CODEBOOKS; name++) {
		const struct isf_codebook *book = &amrwb_fast_isf_codebooks[name];
		unsigned int rows = 1U << book->bits;

		assert(columns + (book->width + 1) * rows <= storage + ISF_COLUMN_VALUES);
		for (unsigned int row = 0; row < rows; row++) {
			for (unsigned int i = 0; i < book->width; i++) {
				float value = book->values[row * book->width + i];

				columns[i * rows + row] = value;
				columns[book->width * rows + row] -= value * value / 2;
			}
		}
		tables->isf_columns[name] = columns;
		columns += (book->width + 1) * rows;
	}
}

static void prepare_pitch(struct prepared *tables)
{
	for (int lag = ROUGH_MIN_LAG; lag <= ROUGH_MAX_LAG; lag++)
		tables->favour_short[ROUGH_MAX_LAG - lag] = pow(2.0 * lag / MIN_LAG, -0.25);
	for (int i = 0; i < 2 * ROUGH_LAGS; i++)
		tables->favour_near[i] = pow(1 + abs(i - ROUGH_LAGS), -0.1);
	for (int quarters = 0; quarters < 4; quarters++) {
		for (int k = 0; k < SCORE_TAPS; k++)
			tables->score_filters[quarters][k] = low_pass(
				k + 1 - SCORE_TAPS / 2.0 - quarters / 4.0, 1, SCORE_TAPS / 2.0, 3);
		for (int k = 0; k < PITCH_TAPS; k++) {
			int distance = abs(4 * (k - PITCH_TAPS / 2) + quarters);

			tables->pitch_filters[quarters][k] =
				amrwb_fast_pitch_filter_q14[distance] / 16384.0;
		}
	}
}

static void prepare_gains(struct prepared_gains *gains, const struct gain_row *rows, int count)
{
	for (int row = 0; row < count; row++) {
		double pitch = rows[row].pitch_q14 / 16384.0;
		double correction = rows[row].correction_q11 / 2048.0;

		gains->terms[TERM_PITCH][row] = pitch;
		gains->terms[TERM_CODE][row] = correction;
		gains->terms[TERM_PITCH_SQUARED][row] = pitch * pitch;
		gains->terms[TERM_CODE_SQUARED][row] = correction * correction;
		gains->terms[TERM_BOTH][row] = pitch * correction;
		gains->correction_db[row] = 20 * log10(correction);
	}
}

static void prepare_all(void)
{
	struct prepared *tables = &amrwb_fast_prepared;

	prepare_resampler(tables);
	prepare_spectrum(tables);
	prepare_isf_codebooks(tables);
	prepare_pitch(tables);
	prepare_gains(&tables->gains_6_bits, amrwb_fast_gains_6_bits, 64);
	prepare_gains(&tables->gains_7_bits, amrwb_fast_gains_7_bits, 128);
}

void amrwb_fast_prepare(void)
{
	static pthread_once_t once = PTHREAD_ONCE_INIT;

	pthread_once(&once, prepare_all);
}
