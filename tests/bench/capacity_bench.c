/* How much the daemon carries, and how fast it answers a key-up meanwhile. */
#include <stdio.h>

#include "tests/bench/figures.h"
#include "tests/bench/switchboard.h"

#define KEYERS 40
#define KEY_UPS 10 /* of each keyer and kind */
#define KEYER_STEP_MS 25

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

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(two_hundred_talkpaths),
		E2E(key_up_under_load),
	};

	cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
