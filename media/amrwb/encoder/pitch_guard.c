/*
 * Keeps the pitch loop stable. The adaptive vector feeds the excitation back into itself, so a
 * pitch gain that stays above 1 magnifies any difference between the decoder's excitation and our
 * copy of it. There always is one, since decoders round differently and frames get lost, and the
 * encoder cannot see it. Two guards limit the gain before that is heard.
 */
#include <string.h>

#include "media/amrwb/encoder/stages.h"

/*
 * The guard against growth: how far an error may be magnified, and the highest gain after that. A
 * tone lives in the pitch loop alone, so its limit also sets how soon it is back after a lost
 * frame. That limit tightens gradually, since a new tone needs high gains to build up.
 */
#define MAX_GROWTH 100
#define MAX_TONE_GROWTH 20
#define TONE_TIGHTENING 0.85F /* for each frame */
#define SHRINKING_GAIN 0.95F

/* The standard's guard, against a sharp resonance (two ISFs within 60 Hz) with a high gain. */
#define RESONANT_ISF_GAP 154
#define RESONANT_MEAN_GAIN 0.9F
#define RESONANT_GAIN_LIMIT 1.0F
#define WIDEST_ISF_GAP 307
#define LOWEST_MEAN_GAIN 0.6F

static float larger(float a, float b)
{
	return a > b ? a : b;
}

static float smaller(float a, float b)
{
	return a < b ? a : b;
}

void amrwb_fast_guard_init(struct pitch_guard *guard)
{
	*guard = (struct pitch_guard){ .max_growth = MAX_GROWTH,
				       .isf_gap = WIDEST_ISF_GAP,
				       .pitch_gain = LOWEST_MEAN_GAIN };
}

void amrwb_fast_guard_note_spectrum(struct pitch_guard *guard, const float isf[ORDER],
				    enum sound_kind kind)
{
	float gap = INFINITY;

	for (int i = 1; i < ORDER - 1; i++)
		gap = smaller(gap, isf[i] - isf[i - 1]);
	guard->isf_gap = smaller(0.8F * guard->isf_gap + 0.2F * gap, WIDEST_ISF_GAP);
	guard->max_growth = kind == SOUND_TONE
				    ? larger(TONE_TIGHTENING * guard->max_growth, MAX_TONE_GROWTH)
				    : MAX_GROWTH;
}

/* Returns the larger growth of the one or two subframes that this lag repeats. */
static float inherited_growth(const struct pitch_guard *guard, int lag)
{
	int oldest = (lag - 1) / SUBFRAME, newest = lag > SUBFRAME ? lag / SUBFRAME - 1 : 0;

	return larger(guard->growth[oldest], guard->growth[newest]);
}

float amrwb_fast_guard_limit(const struct pitch_guard *guard, int lag)
{
	if (inherited_growth(guard, lag) > guard->max_growth)
		return SHRINKING_GAIN;
	if (guard->isf_gap < RESONANT_ISF_GAP && guard->pitch_gain > RESONANT_MEAN_GAIN)
		return RESONANT_GAIN_LIMIT;
	return INFINITY;
}

void amrwb_fast_guard_note_subframe(struct pitch_guard *guard, int lag, float pitch_gain)
{
	/* Each subframe adds an error of its own to the one that it repeats. */
	float growth = 1 + pitch_gain * inherited_growth(guard, lag);

	/* A short lag goes round the loop twice in a subframe. */
	if (lag < SUBFRAME && pitch_gain > 1)
		growth = 1 + pitch_gain * growth;
	memmove(guard->growth + 1, guard->growth, (SUBFRAMES - 1) * sizeof(*guard->growth));
	guard->growth[0] = growth;
	guard->pitch_gain = larger(0.9F * guard->pitch_gain + 0.1F * pitch_gain, LOWEST_MEAN_GAIN);
}
