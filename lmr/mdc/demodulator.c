#include "lmr/mdc/demodulator.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <string.h>
#include <talloc.h>

#include "lmr/mdc/tracker.h"

/*
 * Several sync words are followed at once. One may be false, or its burst cut short, and must not
 * keep the next from being decoded.
 */
#define MAX_CANDIDATES 4
/* Sync words closer than this are one, seen from two frames. */
#define SAME_SYNC_TICKS (2 * MDC_BIT_TICKS)
/* How long after its nominal end a burst can be read. */
#define TAIL_TICKS (MDC_MAX_SLIP_TICKS + 2 * MDC_BIT_TICKS)
#define MAX_LEADER_TICKS (MDC_MAX_LEADER_MS * (AUDIO_RATE_HZ / 1000) * MDC_SAMPLE_TICKS)

_Static_assert(TAIL_TICKS + MDC_MAX_SLIP_TICKS < AUDIO_FRAME_SAMPLES * MDC_SAMPLE_TICKS,
	       "a packet is reported within a frame of its end");
_Static_assert(MAX_LEADER_TICKS +
			       (MDC_SYNC_BITS + MDC_MAX_BLOCKS * MDC_BLOCK_BITS) * MDC_BIT_TICKS <
		       (MDC_HISTORY_SAMPLES - 2 * AUDIO_FRAME_SAMPLES) * MDC_SAMPLE_TICKS,
	       "the history holds the longest burst");

struct candidate {
	struct mdc_sync sync;
	unsigned int blocks; /* how many to wait for; 0 in a free slot */
};

struct mdc_demodulator {
	struct mdc_filter filter;
	struct mdc_search search;
	struct candidate candidates[MAX_CANDIDATES];
	int64_t reported_tick; /* where the last reported burst ended */
};

struct mdc_demodulator *mdc_demodulator_new(void *ctx)
{
	struct mdc_demodulator *demodulator = talloc(ctx, struct mdc_demodulator);

	OSMO_ASSERT(demodulator);
	mdc_demodulator_reset(demodulator);
	return demodulator;
}

void mdc_demodulator_reset(struct mdc_demodulator *demodulator)
{
	memset(demodulator, 0, sizeof(*demodulator));
	mdc_filter_init(&demodulator->filter);
}

/* Whether a sync word lies inside the last reported burst, whose own bits can spell one. */
static bool inside_reported(const struct mdc_demodulator *demodulator, const struct mdc_sync *sync)
{
	return demodulator->reported_tick &&
	       sync->tick < demodulator->reported_tick - SAME_SYNC_TICKS;
}

static float worth(const struct candidate *candidate)
{
	/* One that waits for its second block has passed a CRC, which beats any likeness. */
	return candidate->blocks ? (float)candidate->blocks + candidate->sync.likeness : 0;
}

static void add_candidate(struct mdc_demodulator *demodulator, const struct mdc_sync *sync)
{
	struct candidate fresh = { *sync, 1 }, *rival = demodulator->candidates;

	for (int i = 0; i < MAX_CANDIDATES; i++) {
		struct candidate *candidate = &demodulator->candidates[i];

		if (candidate->blocks && sync->tick - candidate->sync.tick < SAME_SYNC_TICKS) {
			rival = candidate;
			break;
		}
		if (worth(candidate) < worth(rival))
			rival = candidate;
	}
	if (worth(&fresh) > worth(rival))
		*rival = fresh;
}

static bool is_due(const struct mdc_demodulator *demodulator, const struct candidate *candidate)
{
	int64_t bits = MDC_SYNC_BITS + candidate->blocks * MDC_BLOCK_BITS;

	return candidate->blocks && candidate->sync.tick + bits * MDC_BIT_TICKS + TAIL_TICKS <=
					    demodulator->filter.samples * MDC_SAMPLE_TICKS;
}

/* The first sample at or after the tick. A stream may begin inside a sync word. */
static int64_t to_sample(int64_t tick)
{
	return tick > 0 ? (tick + MDC_SAMPLE_TICKS - 1) / MDC_SAMPLE_TICKS : 0;
}

static void locate(struct mdc_demodulator *demodulator, const struct mdc_sync *sync,
		   int64_t end_tick, struct mdc_burst *burst)
{
	int64_t earliest_tick = OSMO_MAX(sync->tick - MAX_LEADER_TICKS, demodulator->reported_tick);

	burst->first_sample =
		to_sample(mdc_tracker_leader(&demodulator->filter, sync, earliest_tick));
	burst->sync_sample = OSMO_MAX(to_sample(sync->tick), burst->first_sample);
	burst->last_sample = to_sample(end_tick) - 1;
	demodulator->reported_tick = end_tick;
}

/* Reads and decodes a candidate's blocks. Returns as mdc_packet_decode() does. */
static int read_burst(struct mdc_demodulator *demodulator, const struct candidate *candidate,
		      struct mdc_burst *burst)
{
	for (unsigned int setting = 0; setting < MDC_TRACKER_SETTINGS; setting++) {
		float soft[MDC_MAX_BLOCKS * MDC_BLOCK_BITS];
		int64_t end_tick = mdc_tracker_read(&demodulator->filter, &candidate->sync, setting,
						    soft, candidate->blocks);
		int rc = mdc_packet_decode(&burst->packet, soft, candidate->blocks);

		/* A first block has already said how long the packet is. */
		if (!rc && mdc_packet_blocks(&burst->packet) != candidate->blocks)
			continue;
		if (!rc)
			locate(demodulator, &candidate->sync, end_tick, burst);
		if (rc != -EBADMSG)
			return rc;
	}
	return -EBADMSG;
}

bool mdc_demodulator_push(struct mdc_demodulator *demodulator, const struct audio_frame *frame,
			  struct mdc_burst *burst)
{
	struct mdc_sync sync;
	bool found = false;

	mdc_filter_push(&demodulator->filter, frame);
	for (int i = 0; i < MAX_CANDIDATES && !found; i++) {
		struct candidate *candidate = &demodulator->candidates[i];
		int rc;

		if (!is_due(demodulator, candidate))
			continue;
		rc = read_burst(demodulator, candidate, burst);
		candidate->blocks = rc == -EAGAIN ? MDC_MAX_BLOCKS : 0;
		found = !rc;
	}
	/* Every other candidate began before this burst ended. */
	if (found)
		memset(demodulator->candidates, 0, sizeof(demodulator->candidates));
	if (mdc_search_frame(&demodulator->search, &demodulator->filter, &sync) &&
	    !inside_reported(demodulator, &sync))
		add_candidate(demodulator, &sync);
	return found;
}

bool mdc_demodulator_in_burst(const struct mdc_demodulator *demodulator)
{
	for (int i = 0; i < MAX_CANDIDATES; i++) {
		if (demodulator->candidates[i].blocks)
			return true;
	}
	return false;
}
