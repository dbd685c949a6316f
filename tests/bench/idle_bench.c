/*
 * What idle talkgroups cost. Two daemons, one with them and one without, carry the same load at the
 * same time, since runs in turn differ by more than the cost that is looked for.
 */
#include <stdio.h>

#include "tests/bench/figures.h"
#include "tests/bench/switchboard.h"

#define IDLE_TALKGROUPS 10000
#define PATHS 20
#define ROUNDS 5
#define ROUND_MS 5000
#define CALL_STEP_MS 50
#define TRANSACTIONS_GONE_MS 40000
/* Two daemons with the same files differ by half of this. */
#define SAME_COST 1.05

enum {
	WITHOUT,
	WITH,
	BOARDS
};

/* Returns how many times it did what is measured. */
typedef unsigned int load_fn(struct switchboard **boards);

static void run_both(struct switchboard **boards, unsigned int ms)
{
	for (int64_t until_ms = world_now_ms() + ms; world_now_ms() < until_ms;) {
		for (int i = 0; i < BOARDS; i++)
			talkpaths_run(boards[i]->all, 1);
	}
}

static unsigned int rest(struct switchboard **boards)
{
	run_both(boards, ROUND_MS);
	return ROUND_MS;
}

static unsigned int make_short_calls(struct switchboard **boards)
{
	for (unsigned int call = 0; call < ROUND_MS / CALL_STEP_MS; call++) {
		for (int i = 0; i < BOARDS; i++) {
			talkpath_talk(boards[i]->lines[call % PATHS].path, 3);
			switchboard_hang_up(&boards[i]->lines[(call + PATHS / 4) % PATHS]);
			run_both(boards, CALL_STEP_MS / BOARDS);
		}
	}
	return ROUND_MS / CALL_STEP_MS;
}

static unsigned int talk(struct switchboard **boards)
{
	for (int i = 0; i < BOARDS; i++) {
		for (unsigned int path = 0; path < PATHS; path++)
			talkpath_talk(boards[i]->lines[path].path, ROUND_MS / AUDIO_FRAME_MS);
	}
	run_both(boards, ROUND_MS + 500);
	for (int i = 0; i < BOARDS; i++)
		assert_int_equal(transit_of(boards[i]->all->paths, PATHS, 0).lost, 0);
	return PATHS * ROUND_MS / AUDIO_FRAME_MS;
}

/* The median of the rounds, in microseconds for each thing done, beyond `rest_us` each millisecond.
 */
static void measure(struct switchboard **boards, load_fn *load, const double *rest_us,
		    double *costs)
{
	double rounds[BOARDS][ROUNDS];

	for (int round = 0; round < ROUNDS; round++) {
		int64_t began_ms = world_now_ms();
		unsigned int done;

		for (int i = 0; i < BOARDS; i++)
			costs[i] = cpu_ms_of(boards[i]->daemon->child);
		done = load(boards);
		for (int i = 0; i < BOARDS; i++)
			rounds[i][round] =
				((cpu_ms_of(boards[i]->daemon->child) - costs[i]) * 1000 -
				 rest_us[i] * (double)(world_now_ms() - began_ms)) /
				done;
	}
	for (int i = 0; i < BOARDS; i++)
		costs[i] = percentile(rounds[i], ROUNDS, 50);
}

static void compare(struct switchboard **boards, load_fn *load, const double *rest_us,
		    const char *what)
{
	double us[BOARDS];

	measure(boards, load, rest_us, us);
	print_against(textf("CPU for %s: %.0f / %.0f us", what, us[WITH], us[WITHOUT]),
		      us[WITH] / us[WITHOUT], "", SAME_COST);
}

E2E_TEST(idle_talkgroups)
{
	struct switchboard *boards[BOARDS];
	double rest_us[BOARDS];

	for (int i = BOARDS - 1; i >= 0; i--) {
		boards[i] = switchboard_new(talkpaths_new(PATHS, 0));
		switchboard_start(boards[i], i == WITH ? IDLE_TALKGROUPS : 0);
	}
	run_both(boards, TRANSACTIONS_GONE_MS);
	printf("%d idle talkgroups, each affiliated to, the median of %d rounds: with / without\n",
	       IDLE_TALKGROUPS, ROUNDS);
	measure(boards, rest, (double[BOARDS]){ 0 }, rest_us);
	print_against(textf("CPU at rest, in %.0f / %.0f MB",
			    resident_mb_of(boards[WITH]->daemon->child),
			    resident_mb_of(boards[WITHOUT]->daemon->child)),
		      rest_us[WITH] / 10, "%", 1);
	compare(boards, make_short_calls, rest_us, "a short call");
	compare(boards, talk, rest_us, "a frame");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		E2E(idle_talkgroups),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
