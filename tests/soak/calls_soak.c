/* Call after call must leave memory and descriptors as they were. */
#include <stdio.h>
#include <unistd.h>

#include "tests/e2e/harness/peers/web.h"
#include "tests/soak/recovery.h"
#include "tests/soak/usage.h"

#define CALLS_EACH_SECOND 150
#define OVER_MS 40
/* Every eighth lane's calls wait for their end. The others' are broadcasts, which are quicker. */
#define SLOW_ONE_IN 8
#define SLOW_PAUSE_MS 700
#define PAUSE_MS 60
#define READING_MS 2000
/* SIP keeps each transaction for 32 s, so resident memory follows the rate of calls. */
#define TRANSACTIONS_GONE_MS 36000
/* A call that had to time out ends that much later, and then its own transactions linger. */
#define STRAGGLERS_GONE_MS 90000
/* The full run goes on until there are as many transactions as there will ever be. */
#define WARM_UP_CALLS (soak_is_full() ? 6000 : 1000)
#define MOST_PERCENT_MORE_RESIDENT 10
/* Keep-alives and refreshes come and go meanwhile. None of these depends on the count of calls. */
#define MOST_BLOCKS_KEPT 100
#define MOST_SMALL_KB_KEPT 50
#define MOST_LARGE_KB_KEPT 700

struct reading {
	unsigned int calls;
	long memory_kb[SIDES];
};

static struct rig *start(void)
{
	struct rig *rig = rig_new(RIG_MAX_LANES, "udp");

	web_enable(rig->daemons[GATEWAY]);
	for_each_lane(lane, rig) {
		if (lane->index % SLOW_ONE_IN)
			lane->ends[GATEWAY].cells = lane->ends[SERVER].cells = "broadcast,";
		else
			lane_set_group(lane, "inactivity-time = 500ms");
	}
	rig->lanes[0].ends[GATEWAY].cells = "imminent-peril,";
	usage_probe_heaps(true);
	rig_start(rig);
	usage_probe_heaps(false);
	return rig;
}

static struct reading take_reading(struct rig *rig)
{
	struct daemon *gateway = rig->daemons[GATEWAY];
	void *test = world, *scratch = talloc_new(world);
	struct reading reading;

	/* Or we would keep each request's socket, and the text, to the end. */
	world = scratch;
	reading.calls = web_metric(gateway, "iwf_calls_started_total{direction=\"outgoing\"}") +
			web_metric(gateway, "iwf_calls_started_total{direction=\"incoming\"}");
	for (enum side side = 0; side < SIDES; side++) {
		reading.memory_kb[side] = usage_memory_kb(rig->daemons[side]);
		/* The logs would come to hundreds of megabytes. */
		assert_int_equal(truncate(textf("%s/events.log", rig->daemons[side]->folder), 0),
				 0);
		rig->daemons[side]->log_read = 0;
	}
	world = test;
	talloc_free(scratch);
	return reading;
}

/* From either end in turn. Time that is lost is not made up, so the rate never goes higher. */
static void make_calls(struct rig *rig)
{
	static int64_t free_ms[RIG_MAX_LANES];
	static unsigned int turn;
	const struct wav_clip *over = voice_clip(3, OVER_MS);
	int64_t until_ms = world_now_ms() + READING_MS;
	double due_ms = 0;

	for (int64_t now_ms; (now_ms = world_now_ms()) < until_ms; world_step()) {
		due_ms = OSMO_MAX(due_ms, (double)now_ms - PAUSE_MS);
		for (unsigned int tried = 0; tried < rig->lane_count && due_ms <= (double)now_ms;
		     tried++) {
			struct lane *lane = &rig->lanes[turn++ % rig->lane_count];
			unsigned int pause_ms =
				lane->index % SLOW_ONE_IN ? PAUSE_MS : SLOW_PAUSE_MS;

			if (now_ms < free_ms[lane->index] || !lane_is_quiet(lane, pause_ms))
				continue;
			lane_say(lane, random_below(SIDES), over);
			free_ms[lane->index] = now_ms + 2 * OVER_MS + pause_ms;
			due_ms += 1000.0 / CALLS_EACH_SECOND;
		}
	}
}

static void warm_up(struct rig *rig)
{
	for (int i = 0; i < WARM_UP_CALLS * 1000 / CALLS_EACH_SECOND / READING_MS; i++)
		make_calls(rig);
	take_reading(rig);
	world_delay(TRANSACTIONS_GONE_MS);
}

static void make_all_calls(struct rig *rig, unsigned int wanted)
{
	long most_kb[2][SIDES] = { 0 }; /* in each half of the run */
	int64_t began_ms = world_now_ms(), progress_ms = began_ms;
	unsigned int before = take_reading(rig).calls, calls = 0;

	while (calls < wanted) {
		struct reading now;
		long *most;

		make_calls(rig);
		now = take_reading(rig);
		if (now.calls - before > calls)
			progress_ms = world_now_ms();
		assert_true(world_now_ms() - progress_ms < WAIT_LIMIT_MS);
		calls = now.calls - before;
		most = most_kb[calls > wanted / 2];
		for (enum side side = 0; side < SIDES; side++)
			most[side] = OSMO_MAX(most[side], now.memory_kb[side]);
	}
	printf("%u calls in %d s\n", calls, (int)(world_now_ms() - began_ms) / 1000);
	for (enum side side = 0; side < SIDES; side++) {
		printf("%s: at most %ld KB resident in the first half, and %ld KB in the second\n",
		       side_names[side], most_kb[0][side], most_kb[1][side]);
		/* The short run is over before it has levelled off. */
		if (soak_is_full())
			assert_true(100 * most_kb[1][side] <=
				    (100 + MOST_PERCENT_MORE_RESIDENT) * most_kb[0][side]);
	}
}

static bool is_flat(struct heap_use before, struct heap_use after)
{
	return after.blocks <= before.blocks + MOST_BLOCKS_KEPT &&
	       after.small_bytes <= before.small_bytes + MOST_SMALL_KB_KEPT * 1024L &&
	       after.large_bytes <= before.large_bytes + MOST_LARGE_KB_KEPT * 1024L;
}

static void assert_heap_is_flat(const struct rig *rig, enum side side, struct heap_use before)
{
	int64_t limit_ms = world_now_ms() + STRAGGLERS_GONE_MS;
	struct heap_use after;

	while (!is_flat(before, after = usage_heap(rig->daemons[side])) &&
	       world_now_ms() < limit_ms)
		world_delay(READING_MS);
	printf("%s: %ld blocks before and %ld after; %ld and %ld KB in small ones, %ld and %ld KB in large\n",
	       side_names[side], before.blocks, after.blocks, before.small_bytes / 1024,
	       after.small_bytes / 1024, before.large_bytes / 1024, after.large_bytes / 1024);
	assert_true(is_flat(before, after));
}

E2E_TEST(many_calls_leave_memory_and_descriptors_flat)
{
	struct rig *rig = start();
	unsigned int descriptors[SIDES];
	struct heap_use heaps[SIDES];

	/* This takes up what is allocated on first use. */
	warm_up(rig);
	for (enum side side = 0; side < SIDES; side++) {
		descriptors[side] = usage_descriptors(rig->daemons[side]);
		heaps[side] = usage_heap(rig->daemons[side]);
	}
	make_all_calls(rig, soak_is_full() ? 100000 : 4000);
	world_delay(TRANSACTIONS_GONE_MS);
	for (enum side side = 0; side < SIDES; side++) {
		const struct daemon *daemon = rig->daemons[side];

		assert_heap_is_flat(rig, side, heaps[side]);
		/* One may be open for a moment, to check a link's route. */
		WAIT_UNTIL(usage_descriptors(daemon) <= descriptors[side],
			   "descriptors to be closed");
		printf("%s: %u descriptors before and %u after\n", side_names[side],
		       descriptors[side], usage_descriptors(daemon));
	}
	assert_recovers(rig, GATEWAY);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(many_calls_leave_memory_and_descriptors_flat),
	};

	soak_begin(argc, argv);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
