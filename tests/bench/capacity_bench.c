/* How much the daemon carries, how fast it answers a key-up meanwhile, and what idle rows cost. */
#include <stdio.h>

#include "tests/bench/figures.h"
#include "tests/bench/switchboard.h"

#define KEYERS 40
#define KEY_UPS 10 /* of each keyer and kind */
#define KEYER_STEP_MS 25
#define IDLE_TALKGROUPS 10000

E2E_TEST(two_hundred_talkpaths)
{
	const unsigned int count = 200, ms = 30000;
	struct talkpaths *all = talkpaths_new(count / 2, count / 2);
	struct switchboard *board = switchboard_new(all);
	struct transit transit;
	double cpu_ms;

	switchboard_start(board, 0);
	talkpaths_ramp_up(all->paths, count, ms + TALKPATHS_RAMP_MS * count);
	cpu_ms = cpu_ms_of(board->daemon->child);
	talkpaths_run(all, ms);
	cpu_ms = cpu_ms_of(board->daemon->child) - cpu_ms;
	talkpaths_run(all, TALKPATHS_RAMP_MS * count + 200);
	transit = transit_of(all->paths, count, 0);
	printf("%u talkpaths, half each way: %zu frames, %zu lost, %zu over 20 ms late\n"
	       "  median %.2f ms, 99th percentile %.2f ms, worst %.2f ms; %.0f%% of a core, %.0f MB\n",
	       count, transit.frames, transit.lost, transit.late, transit.median_ms, transit.p99_ms,
	       transit.worst_ms, 100 * cpu_ms / ms, resident_mb_of(board->daemon->child));
	print_against("frames lost or late", (double)(transit.lost + transit.late), "", 0);
}

/* Each keyer says something short in turn. With `hang_up` each finds no call the next time. */
static void key_in_turn(struct switchboard *board, bool hang_up, double *delays_ms)
{
	for (unsigned int turn = 0; turn < (KEY_UPS + 1) * KEYERS; turn++) {
		struct line *line = &board->lines[turn % KEYERS];

		if (turn >= KEYERS) {
			assert_true(line->asked_ns > line->path->in_ns[0]);
			delays_ms[turn - KEYERS] =
				(double)(line->asked_ns - line->path->in_ns[0]) / NS_PER_MS;
		}
		if (turn < KEY_UPS * KEYERS)
			talkpath_talk(line->path, 3);
		if (hang_up)
			switchboard_hang_up(&board->lines[(turn + KEYERS / 8) % KEYERS]);
		talkpaths_run(board->all, KEYER_STEP_MS);
	}
}

static void print_key_ups(struct switchboard *board, bool hang_up)
{
	double delays_ms[KEY_UPS * KEYERS];

	for (unsigned int i = 0; !hang_up && i < KEYERS; i++)
		talkpath_talk(board->lines[i].path, 3);
	talkpaths_run(board->all, 1000);
	key_in_turn(board, hang_up, delays_ms);
	print_against(textf("to %s, 99th percentile (median %.2f ms)",
			    hang_up ? "INVITE" : "Floor Request",
			    percentile(delays_ms, ARRAY_SIZE(delays_ms), 50)),
		      percentile(delays_ms, ARRAY_SIZE(delays_ms), 99), "ms", 2);
}

E2E_TEST(key_up_under_load)
{
	struct talkpaths *all = talkpaths_new(KEYERS + 50, 50);
	struct switchboard *board = switchboard_new(all);

	switchboard_start(board, 0);
	talkpaths_ramp_up(all->paths + KEYERS, 100, 30000);
	printf("%d key-ups of each kind beside 100 talkpaths\n", KEY_UPS * KEYERS);
	print_key_ups(board, true);
	print_key_ups(board, false);
}

struct costs {
	double idle_percent;
	double frame_us;
	double call_us;
	double resident_mb;
};

static struct costs costs_beside(unsigned int idle_talkgroups)
{
	struct talkpaths *all = talkpaths_new(KEYERS, 0);
	struct switchboard *board = switchboard_new(all);
	double delays_ms[KEY_UPS * KEYERS], start_ms;
	struct costs costs;

	switchboard_start(board, idle_talkgroups);
	/* SIP transactions linger for 32 s. */
	talkpaths_run(all, idle_talkgroups ? 40000 : 0);
	start_ms = cpu_ms_of(board->daemon->child);
	talkpaths_run(all, 10000);
	costs.idle_percent = (cpu_ms_of(board->daemon->child) - start_ms) / 100;
	costs.resident_mb = resident_mb_of(board->daemon->child);

	start_ms = cpu_ms_of(board->daemon->child);
	key_in_turn(board, true, delays_ms);
	costs.call_us = (cpu_ms_of(board->daemon->child) - start_ms) * 1000 / (KEY_UPS * KEYERS);

	talkpaths_ramp_up(all->paths, KEYERS, 7000);
	start_ms = cpu_ms_of(board->daemon->child);
	talkpaths_run(all, 6000);
	costs.frame_us = (cpu_ms_of(board->daemon->child) - start_ms) * AUDIO_FRAME_MS / 6 / KEYERS;
	daemon_stop(board->daemon);
	printf("  with %5u: %.2f%% of a core and %.0f MB at rest, %.0f us for a short call, %.0f us for a frame\n",
	       idle_talkgroups, costs.idle_percent, costs.resident_mb, costs.call_us,
	       costs.frame_us);
	return costs;
}

E2E_TEST(idle_talkgroups)
{
	struct costs without, with;

	puts("Idle talkgroups, each affiliated to");
	without = costs_beside(0);
	with = costs_beside(IDLE_TALKGROUPS);
	print_against("CPU at rest", with.idle_percent, "%", 1);
	/* Runs differ by this much anyway. */
	print_against("CPU for a call, with them / without", with.call_us / without.call_us, "",
		      1.1);
	print_against("CPU for a frame, with them / without", with.frame_us / without.frame_us, "",
		      1.1);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(two_hundred_talkpaths),
		E2E(key_up_under_load),
		E2E(idle_talkgroups),
	};

	cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
