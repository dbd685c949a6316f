/* How much the daemon carries, and how fast it answers a key-up meanwhile. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/bench/figures.h"
#include "tests/bench/stations.h"
#include "tests/bench/switchboard.h"

#define MEASURED_MS 15000
#define HELD_MS 1000
#define BESIDE 250 /* talkpaths, while key-ups are timed or the main thread is held */
#define KEYERS 40
#define KEY_UPS 10 /* of each keyer and kind */
#define KEYER_STEP_MS 25

static void print_transit(const struct talkpaths *all)
{
	struct transit transit = transit_of(all->paths, all->count, 0);

	printf("  %zu frames, %zu lost, %zu over 20 ms late\n"
	       "  median %.2f ms, 99th percentile %.2f ms, worst %.2f ms\n",
	       transit.frames, transit.lost, transit.late, transit.median_ms, transit.p99_ms,
	       transit.worst_ms);
	print_against("frames lost or late", (double)(transit.lost + transit.late), "", 0);
}

/* Carries this many talkpaths, half each way. $TALKPATHS gives another number, to find the limit.
 */
static void carry(unsigned int count, bool p25)
{
	const char *asked = getenv("TALKPATHS");
	unsigned int half = (asked ? strtoul(asked, NULL, 10) : count) / 2;
	struct talkpaths *all = talkpaths_new(half, half);
	struct switchboard *board = switchboard_new(all);
	unsigned int ramp_ms = TALKPATHS_RAMP_MS * all->count;
	double cpu_ms, main_ms;

	if (p25)
		stations_open(all);
	switchboard_start(board, 0);
	talkpaths_ramp_up(all->paths, all->count, MEASURED_MS + 2 * ramp_ms);
	cpu_ms = cpu_ms_of(board->daemon->child);
	main_ms = daemon_loop_cpu_ms(board->daemon);
	talkpaths_run(all, MEASURED_MS);
	cpu_ms = cpu_ms_of(board->daemon->child) - cpu_ms;
	main_ms = daemon_loop_cpu_ms(board->daemon) - main_ms;
	talkpaths_run(all, 2 * ramp_ms + 200);
	printf("%u talkpaths on %s links, half each way: %.0f%% of a core, %.0f MB\n", all->count,
	       p25 ? "P25" : "G.711", 100 * cpu_ms / MEASURED_MS,
	       resident_mb_of(board->daemon->child));
	print_transit(all);
	print_against("the main thread's share of the gateway's CPU", 100 * main_ms / cpu_ms, "%",
		      5);
}

E2E_TEST(five_hundred_talkpaths)
{
	carry(500, false);
}

E2E_TEST(three_hundred_p25_talkpaths)
{
	carry(300, true);
}

E2E_TEST(main_thread_held)
{
	struct talkpaths *all = talkpaths_new(BESIDE / 2, BESIDE / 2);
	struct switchboard *board = switchboard_new(all);
	unsigned int talk_ms = TALKPATHS_RAMP_MS * BESIDE + 3 * HELD_MS;

	switchboard_start(board, 0);
	talkpaths_ramp_up(all->paths, BESIDE, talk_ms);
	talkpaths_run(all, HELD_MS / 2);
	daemon_hold_thread(board->daemon->child->pid);
	talkpaths_run(all, HELD_MS);
	daemon_release_thread(board->daemon->child->pid);
	talkpaths_run(all, talk_ms - HELD_MS);
	printf("%d talkpaths, with the main thread held for %d ms\n", BESIDE, HELD_MS);
	print_transit(all);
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
	struct talkpaths *all = talkpaths_new(KEYERS + BESIDE / 2, BESIDE / 2);
	struct switchboard *board = switchboard_new(all);

	switchboard_start(board, 0);
	talkpaths_ramp_up(all->paths + KEYERS, BESIDE, 30000);
	printf("%d key-ups of each kind beside %d talkpaths\n", KEY_UPS * KEYERS, BESIDE);
	print_key_ups(board, true);
	print_key_ups(board, false);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(five_hundred_talkpaths),
		E2E(three_hundred_p25_talkpaths),
		E2E(main_thread_held),
		E2E(key_up_under_load),
	};

	cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
