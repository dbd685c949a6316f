#include "lmr/mdc/tracker.h"

#include <math.h>

/* A clean bit reads 1. None counts for much more, and one far louder is a crash of noise. */
#define MAX_SOFT 1.5F
#define CRASH_POWER 6.0F
#define CRASH_DECAY 0.7F
/* The ticks moved for a unit of difference between the late and the early reading. */
#define TIMING_GAIN 1.5F
#define QUARTER_CYCLE_TICKS (MDC_CARRIER_TICKS / 4)

/* The search for the leader's start gives up once it is this many clean bits past its best. */
#define LEADER_PATIENCE_BITS 32
/*
 * A harmonic of speech can pass for the leader's tone, but the rest of the voice gives it away:
 * audio with this many times the power of the sync word is no leader.
 */
#define LEADER_MAX_POWER 2.5F
#define POWER_SAMPLES 32
#define SYNC_SAMPLES (MDC_SYNC_BITS * MDC_BIT_TICKS / MDC_SAMPLE_TICKS)

/*
 * The share of a phase error that goes into the phase, and into the frequency. A sender that
 * changes tone on whole samples needs a quick loop; deep noise needs a slow one. One setting takes
 * loud readings at their word, in case the whole burst grew louder after its sync word.
 */
static const struct setting {
	float phase_gain, drift_gain;
	bool blank_crashes;
} settings[MDC_TRACKER_SETTINGS] = {
	{ 0.14F, 0.003F, true },
	{ 0.06F, 0.001F, false },
	{ 0.28F, 0.004F, true },
};

struct loop {
	const struct setting *setting;
	float level;
	float phase_rad;
	float drift_rad;
};

static float limit(float value, float most)
{
	return fmaxf(-most, fminf(value, most));
}

static struct loop loop_start(const struct mdc_sync *sync, unsigned int setting)
{
	return (struct loop){ &settings[setting], cabsf(sync->gain), cargf(sync->gain),
			      sync->drift_rad };
}

/* What turns the filter's output into +1 or -1, when it is read that far from nominal timing. */
static float complex loop_inverse(const struct loop *loop, long slip_ticks)
{
	float carrier_rad = 2 * (float)M_PI * (float)slip_ticks / MDC_CARRIER_TICKS;

	return cexpf(-I * (loop->phase_rad + carrier_rad)) / loop->level;
}

/* Takes a reading that should have been +1, and moves on to the next bit. */
static void loop_step(struct loop *loop, float complex reading)
{
	float error_rad = limit(cimagf(reading), MAX_SOFT);

	loop->drift_rad += loop->setting->drift_gain * error_rad;
	loop->phase_rad += loop->drift_rad + loop->setting->phase_gain * error_rad;
}

/* Positive if a 1 reads stronger after the tick than before it. */
static float lateness(const struct mdc_filter *filter, int64_t tick, float complex inverse)
{
	float complex early = mdc_filter_at(filter, tick - QUARTER_CYCLE_TICKS) * I;
	float complex late = mdc_filter_at(filter, tick + QUARTER_CYCLE_TICKS) * -I;

	return limit(crealf((late - early) * inverse), 1);
}

int64_t mdc_tracker_read(const struct mdc_filter *filter, const struct mdc_sync *sync,
			 unsigned int setting, float *soft, unsigned int blocks)
{
	struct loop loop = loop_start(sync, setting);
	int64_t tick = sync->tick;
	float slip_ticks = 0, peak_power = 0;

	loop_step(&loop, 1);
	for (unsigned int bit = 0; bit < MDC_SYNC_BITS + blocks * MDC_BLOCK_BITS; bit++) {
		float complex inverse = loop_inverse(&loop, lrintf(slip_ticks)), reading;
		float sign;

		tick = sync->tick + (bit + 1) * MDC_BIT_TICKS + lrintf(slip_ticks);
		reading = mdc_filter_at(filter, tick) * inverse;
		/* What is read during a crash says nothing, even when it happens to be quiet. */
		peak_power = fmaxf(mdc_power(reading), CRASH_DECAY * peak_power);
		if (loop.setting->blank_crashes && peak_power > CRASH_POWER)
			reading = 0;
		if (bit < MDC_SYNC_BITS) {
			sign = mdc_sync_sign(bit);
		} else {
			soft[bit - MDC_SYNC_BITS] = limit(crealf(reading), MAX_SOFT);
			/* A weak bit steers less. */
			sign = limit(2 * crealf(reading), 1);
		}
		loop_step(&loop, sign * reading);
		slip_ticks += TIMING_GAIN * sign * lateness(filter, tick, inverse);
		slip_ticks = limit(slip_ticks, MDC_MAX_SLIP_TICKS);
	}
	return tick;
}

struct leader {
	int64_t tick;
	float score;
};

/* Walks back while the bits go on as expected: `sign` first, and each `change` times the last. */
static struct leader follow_leader(const struct mdc_filter *filter, const struct mdc_sync *sync,
				   int64_t earliest_tick, float sign, float change)
{
	struct leader best = { sync->tick, 0 };
	struct loop loop = loop_start(sync, 0);
	float max_power =
		LEADER_MAX_POWER * mdc_filter_input_power(filter, sync->tick, SYNC_SAMPLES);
	float score = 0;

	loop.drift_rad = -loop.drift_rad;
	for (int64_t tick = sync->tick;
	     tick > earliest_tick && score > best.score - LEADER_PATIENCE_BITS;
	     tick -= MDC_BIT_TICKS) {
		float complex reading = sign * mdc_filter_at(filter, tick) * loop_inverse(&loop, 0);

		/* +1 for a clean bit of leader, -1 for silence or speech. */
		if (mdc_filter_input_power(filter, tick, POWER_SAMPLES) > max_power)
			score -= 1;
		else
			score += 2 * limit(crealf(reading), MAX_SOFT) - 1;
		if (score > best.score)
			best = (struct leader){ tick - MDC_BIT_TICKS, score };
		loop_step(&loop, reading);
		sign *= change;
	}
	return best;
}

int64_t mdc_tracker_leader(const struct mdc_filter *filter, const struct mdc_sync *sync,
			   int64_t earliest_tick)
{
	struct leader best = { sync->tick, 0 };

	/* Alternating bits are usual, but some radios send all zeros. */
	for (int pattern = 0; pattern < 4; pattern++) {
		struct leader leader = follow_leader(filter, sync, earliest_tick,
						     pattern & 1 ? -1 : 1, pattern & 2 ? 1 : -1);

		if (leader.score > best.score)
			best = leader;
	}
	return best.tick > earliest_tick ? best.tick : earliest_tick;
}
