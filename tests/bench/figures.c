#include "tests/bench/figures.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define LATE_MS 20
#define PIECE_FRAMES 100
#define LONGEST_LAG_FRAMES 10
/* A transcoder may keep the end of a talkspurt to itself, waiting for more. */
#define TAIL_FRAMES 3

double cpu_ms_of(const struct child *child)
{
	struct timespec time;
	clockid_t clock;

	assert_int_equal(clock_getcpuclockid(child->pid, &clock), 0);
	assert_int_equal(clock_gettime(clock, &time), 0);
	return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

double resident_mb_of(const struct child *child)
{
	const char *line =
		strstr(world_read(world, textf("/proc/%d/status", child->pid)), "VmRSS:");

	OSMO_ASSERT(line);
	return strtod(line + strlen("VmRSS:"), NULL) / 1024;
}

static int compare(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

double percentile(double *values, size_t count, double percent)
{
	assert_true(count > 0);
	qsort(values, count, sizeof(*values), compare);
	return values[(size_t)ceil((double)count * percent / 100) - 1];
}

struct transit transit_of(const struct talkpath *paths, size_t count, size_t skipped)
{
	double *delays = talloc_array(world, double, count *TALKPATH_MAX_FRAMES);
	struct transit transit = { 0 };
	size_t timed = 0;

	for (const struct talkpath *path = paths; path < paths + count; path++) {
		for (size_t i = skipped; i + TAIL_FRAMES < path->sent; i++, transit.frames++) {
			/* One that left before it came is filling for a frame that was too late. */
			if (path->out_ns[i] < path->in_ns[i]) {
				transit.lost++;
				continue;
			}
			delays[timed] = (double)(path->out_ns[i] - path->in_ns[i]) / NS_PER_MS;
			transit.late += delays[timed++] > LATE_MS;
		}
	}
	transit.median_ms = percentile(delays, timed, 50);
	transit.p99_ms = percentile(delays, timed, 99);
	transit.worst_ms = percentile(delays, timed, 100);
	talloc_free(delays);
	return transit;
}

/* The sound's place in the stream of packets, and then the packets' own delay. */
double echo_delay_ms(const struct talkpath *path)
{
	const struct talkpath *echo = path->echo;
	size_t first = path->sent / 2;
	struct audio_frame piece[PIECE_FRAMES];
	double delays[PIECE_FRAMES];
	struct speech_match match;

	for (size_t i = 0; i < PIECE_FRAMES; i++) {
		piece[i] = *talkpath_speech(path, first + i);
		delays[i] = (double)(echo->out_ns[first + i] - path->in_ns[first + i]) / NS_PER_MS;
	}
	match = speech_find(piece, PIECE_FRAMES, echo->heard + first - LONGEST_LAG_FRAMES,
			    PIECE_FRAMES + 2 * LONGEST_LAG_FRAMES);
	if (match.likeness < 0.6)
		world_fail("the speech of talkpath %u did not come back (likeness %.2f)",
			   path->index, match.likeness);
	return (double)match.at_sample * 1000 / AUDIO_RATE_HZ -
	       LONGEST_LAG_FRAMES * AUDIO_FRAME_MS + percentile(delays, PIECE_FRAMES, 50);
}

void print_against(const char *what, double figure, const char *unit, double target)
{
	printf("  %-58s %8.3f %-3s target %-5g %s\n", what, figure, unit, target,
	       figure <= target ? "met" : "MISSED");
}
