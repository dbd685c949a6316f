#include "media/imbe/pitch.h"

#include <math.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "media/imbe/fft.h"
#include "media/imbe/window.h"

/* Periods are in samples. */
#define SHORTEST_PERIOD 21
#define LONGEST_PERIOD 122
#define FIRST_GUESS 100
#define COARSE_STEP 0.5
/* At a short period the error dips so sharply that coarse steps can miss it. */
#define FINE_STEP 0.125
/* From one frame to the next, as a share of the period. */
#define MOST_CHANGE 0.2

#define LOWPASS_REACH (IMBE_PITCH_SPAN - IMBE_PITCH_REACH)
/*
 * The standard stops at a lag of 150, which leaves an error of a few hundredths at the true period
 * and none at some of its multiples. This is as far as the transform goes without wrapping round.
 */
#define LONGEST_LAG 208
#define FFT_SIZE 512
#define SILENT_ENERGY 1e-6

/* Costs are errors summed over this many frames. */
#define COST_FRAMES 3
/* A track that costs no more than this is followed, whatever else fits. */
#define GOOD_TRACK_COST 0.48
#define MOST_DIVISOR 5
/* A track moves to a fraction of its period whose error is at most this much greater. */
#define FRACTION_MARGIN 0.05

/* TIA-102.BABA Annex D, from the centre outwards. */
static const double lowpass[LOWPASS_REACH + 1] = {
	0.351338, 0.278990, 0.118754, -0.015116, -0.055990, -0.026955,
	0.008800, 0.016601, 0.005666, -0.002831, -0.002898,
};

struct imbe_pitch_tracker {
	kiss_fftr_cfg forward, inverse;
	double weight[IMBE_PITCH_REACH + 1]; /* the window, squared */
	double weight_squares;
	float correlation[FFT_SIZE]; /* of the present frame, by lag */
	double energy;
	double last_period;
	double last_errors[COST_FRAMES - 1];
};

struct imbe_pitch_tracker *imbe_pitch_tracker_new(void *ctx)
{
	struct imbe_pitch_tracker *tracker = talloc_zero(ctx, struct imbe_pitch_tracker);

	OSMO_ASSERT(tracker);
	tracker->forward = imbe_fft_new(tracker, FFT_SIZE, IMBE_FFT_FORWARD);
	tracker->inverse = imbe_fft_new(tracker, FFT_SIZE, IMBE_FFT_INVERSE);
	imbe_pitch_window(tracker->weight);
	for (int n = 0; n <= IMBE_PITCH_REACH; n++) {
		tracker->weight[n] *= tracker->weight[n];
		tracker->weight_squares += (n ? 2 : 1) * tracker->weight[n] * tracker->weight[n];
	}
	tracker->last_period = FIRST_GUESS;
	return tracker;
}

/* Computes the correlation of the low-passed, weighted sound with itself. */
static void correlate(struct imbe_pitch_tracker *tracker, const float *centre)
{
	kiss_fft_cpx bins[FFT_SIZE / 2 + 1];
	float weighted[FFT_SIZE] = { 0 };

	tracker->energy = 0;
	for (int n = -IMBE_PITCH_REACH; n <= IMBE_PITCH_REACH; n++) {
		double low = lowpass[0] * centre[n];

		for (int j = 1; j <= LOWPASS_REACH; j++)
			low += lowpass[j] * (centre[n - j] + centre[n + j]);
		weighted[IMBE_PITCH_REACH + n] = low * tracker->weight[abs(n)];
		tracker->energy += low * low * tracker->weight[abs(n)];
	}
	kiss_fftr(tracker->forward, weighted, bins);
	for (size_t m = 0; m < ARRAY_SIZE(bins); m++)
		bins[m] = (kiss_fft_cpx){ imbe_fft_power(bins[m]) / FFT_SIZE, 0 };
	kiss_fftri(tracker->inverse, bins, tracker->correlation);
}

/*
 * Interpolates the correlation by a cubic. A straight line would cut the peaks, and so favour
 * multiples of the period that land on a sample.
 */
static double correlation_at(const struct imbe_pitch_tracker *tracker, double lag)
{
	const float *c = &tracker->correlation[(int)lag];
	double t = lag - (int)lag;
	double bend = (2 - t) * (c[-1] - 2 * c[0] + c[1]) + (1 + t) * (c[0] - 2 * c[1] + c[2]);

	return c[0] + t * (c[1] - c[0]) - t * (1 - t) * bend / 6;
}

/* Finds the share of the energy that does not repeat with a period. */
static struct imbe_pitch try_period(const struct imbe_pitch_tracker *tracker, double period)
{
	double periodic = tracker->correlation[0], error;

	if (tracker->energy < SILENT_ENERGY)
		return (struct imbe_pitch){ period, 1 };
	/* Each lag counts twice, for its negative. */
	for (int i = 1; i * period <= LONGEST_LAG; i++)
		periodic += 2 * correlation_at(tracker, i * period);
	error = (1 - period * periodic / tracker->energy) / (1 - period * tracker->weight_squares);
	return (struct imbe_pitch){ period, fmax(fmin(error, 1), 0) };
}

static struct imbe_pitch best_between(const struct imbe_pitch_tracker *tracker, double shortest,
				      double longest, double step)
{
	struct imbe_pitch best = { .error = INFINITY };

	shortest = fmax(shortest, SHORTEST_PERIOD);
	longest = fmin(longest, LONGEST_PERIOD);
	for (int i = (int)ceil(shortest / step); i * step <= longest; i++) {
		struct imbe_pitch pitch = try_period(tracker, i * step);

		if (pitch.error < best.error)
			best = pitch;
	}
	return best;
}

static bool nearly_as_good(double cost, double best_cost)
{
	return cost <= 0.05 || (cost <= 0.40 && cost <= 3.5 * best_cost) ||
	       (cost <= 0.85 && cost <= 1.7 * best_cost);
}

/* Multiples of the true period fit as well as it does, so a fraction that comes close wins. */
static struct imbe_pitch shortest_fraction(const struct imbe_pitch_tracker *tracker,
					   struct imbe_pitch multiple)
{
	for (int divisor = MOST_DIVISOR; divisor >= 2; divisor--) {
		double period = multiple.period_samples / divisor;
		struct imbe_pitch fraction = best_between(tracker, period - COARSE_STEP,
							  period + COARSE_STEP, FINE_STEP);

		if (nearly_as_good(COST_FRAMES * fraction.error, COST_FRAMES * multiple.error))
			return fraction;
	}
	return multiple;
}

/*
 * The best period near the last. A track that began on a multiple of the true period would stay on
 * it for the whole syllable, so it is offered a way down.
 */
static struct imbe_pitch follow(const struct imbe_pitch_tracker *tracker)
{
	struct imbe_pitch near =
		best_between(tracker, (1 - MOST_CHANGE) * tracker->last_period,
			     (1 + MOST_CHANGE) * tracker->last_period, COARSE_STEP);
	struct imbe_pitch fraction = shortest_fraction(tracker, near);

	return fraction.error <= near.error + FRACTION_MARGIN ? fraction : near;
}

/*
 * The standard weighs the track so far against the best track through the next two frames. Waiting
 * for those would add 40 ms, so the present frame stands in for them.
 */
struct imbe_pitch imbe_pitch_track(struct imbe_pitch_tracker *tracker, const float *centre)
{
	double *before = tracker->last_errors, track_cost;
	struct imbe_pitch pitch;

	correlate(tracker, centre);
	pitch = follow(tracker);
	track_cost = pitch.error + before[0] + before[1];
	if (track_cost > GOOD_TRACK_COST) {
		struct imbe_pitch fresh =
			shortest_fraction(tracker, best_between(tracker, SHORTEST_PERIOD,
								LONGEST_PERIOD, COARSE_STEP));

		if (COST_FRAMES * fresh.error < track_cost)
			pitch = fresh;
	}
	tracker->last_period = pitch.period_samples;
	before[1] = before[0];
	before[0] = pitch.error;
	return pitch;
}
