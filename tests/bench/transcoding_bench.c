/* The daemon and rtpengine in turn, on the same speech: G.711 to AMR-WB 12.65 and back. */
#include <signal.h>
#include <stdio.h>

#include "tests/bench/figures.h"
#include "tests/bench/rtpengine.h"
#include "tests/bench/switchboard.h"

#define PATHS 50
#define ROUNDS 3
#define WARM_UP_MS 1000
#define MEASURED_MS 4000

enum measure {
	MEDIAN,
	P99,
	CPU,
	MEMORY,
	SOUND,
	MEASURES
};

struct comparison {
	const char *name;
	unsigned int encoding;
	double targets[MEASURES]; /* as a share of rtpengine's figure. 0: not compared */
};

static const struct {
	const char *name;
	const char *unit;
} measures[MEASURES] = { { "packet in to out, median", "ms" },
			 { "packet in to out, 99th percentile", "ms" },
			 { "CPU for each frame", "us" },
			 { "resident memory", "MB" },
			 { "delay of the sound", "ms" } };

static double sound_delay_ms(const struct talkpaths *all)
{
	double delays[PATHS / 2];

	for (size_t i = 0; i < ARRAY_SIZE(delays); i++)
		delays[i] = echo_delay_ms(&all->paths[i]);
	return percentile(delays, ARRAY_SIZE(delays), 50);
}

static void play(struct talkpaths *all, const struct child *child, bool echo, double *figures)
{
	struct transit transit;
	double cpu_ms;

	for (unsigned int i = 0; echo && i < PATHS / 2; i++)
		talkpath_echo(&all->paths[i], &all->paths[i + PATHS / 2]);
	talkpaths_ramp_up(all->paths, echo ? PATHS / 2 : PATHS,
			  TALKPATHS_RAMP_MS * PATHS + WARM_UP_MS + MEASURED_MS);
	talkpaths_run(all, WARM_UP_MS);
	cpu_ms = cpu_ms_of(child);
	talkpaths_run(all, MEASURED_MS);
	figures[CPU] = (cpu_ms_of(child) - cpu_ms) * 1000 * AUDIO_FRAME_MS / MEASURED_MS / PATHS;
	figures[MEMORY] = resident_mb_of(child);
	talkpaths_run(all, TALKPATHS_RAMP_MS * PATHS + 100);

	transit = transit_of(all->paths, PATHS, WARM_UP_MS / AUDIO_FRAME_MS);
	if (transit.lost)
		printf("  (%s lost %zu of %zu frames in one round)\n", child->name, transit.lost,
		       transit.frames);
	figures[MEDIAN] = transit.median_ms;
	figures[P99] = transit.p99_ms;
	figures[SOUND] = echo ? sound_delay_ms(all) : 0;
}

static void run_once(const struct comparison *run, bool ours, double *figures)
{
	struct talkpaths *all = talkpaths_new(run->encoding, PATHS - run->encoding);
	struct switchboard *board = ours ? switchboard_new(all) : NULL;
	struct child *rtpengine = ours ? NULL : rtpengine_start(all);

	if (ours)
		switchboard_start(board, 0);
	play(all, ours ? board->daemon->child : rtpengine, run->targets[SOUND] > 0, figures);
	if (ours) {
		daemon_stop(board->daemon);
	} else {
		child_signal(rtpengine, SIGKILL);
		child_wait(rtpengine);
	}
}

static void compare(const struct comparison *run)
{
	double figures[2][MEASURES][ROUNDS], once[MEASURES];

	for (int turn = 0; turn < 2 * ROUNDS; turn++) {
		run_once(run, turn % 2, once);
		for (enum measure measure = 0; measure < MEASURES; measure++)
			figures[turn % 2][measure][turn / 2] = once[measure];
	}
	printf("%s, %d talkpaths, the median of %d rounds: iwf / rtpengine\n", run->name, PATHS,
	       ROUNDS);
	for (enum measure measure = 0; measure < MEASURES; measure++) {
		double theirs = percentile(figures[0][measure], ROUNDS, 50);
		double ours = percentile(figures[1][measure], ROUNDS, 50);

		if (run->targets[measure] > 0)
			print_against(textf("%s: %.2f / %.2f %s", measures[measure].name, ours,
					    theirs, measures[measure].unit),
				      ours / theirs, "", run->targets[measure]);
	}
}

E2E_TEST(encoding)
{
	compare(&(struct comparison){ "PCMU to AMR-WB", PATHS, { 0.02, 0.08, 0.30, 0.5 } });
}

E2E_TEST(decoding)
{
	compare(&(struct comparison){ "AMR-WB to PCMU", 0, { 0.02, 0.08, 0.60, 0.5 } });
}

E2E_TEST(there_and_back)
{
	compare(&(struct comparison){ "There and back", PATHS / 2, { [SOUND] = 0.4 } });
}

/* The comparison above has no jitter buffer. This is what a site gets that changes nothing. */
E2E_TEST(there_and_back_by_default)
{
	struct talkpaths *all = talkpaths_new(PATHS / 2, PATHS / 2);
	struct switchboard *board = switchboard_new(all);
	double figures[MEASURES];

	board->link_settings = "";
	switchboard_start(board, 0);
	play(all, board->daemon->child, true, figures);
	printf("There and back, %d talkpaths, with default settings: the sound takes %.1f ms\n",
	       PATHS, figures[SOUND]);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		E2E(encoding),
		E2E(decoding),
		E2E(there_and_back),
		E2E(there_and_back_by_default),
	};

	cmocka_set_test_filter(argc > 1 ? argv[1] : "*");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
