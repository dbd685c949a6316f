/* What the benchmarks read off a process and off the talkpaths, and how they print it. */
#pragma once

#include "tests/bench/talkpaths.h"
#include "tests/e2e/harness/child.h"

/* All its threads, with the kernel's work for them. */
double cpu_ms_of(const struct child *child);
double resident_mb_of(const struct child *child);

/* Sorts them. */
double percentile(double *values, size_t count, double percent);

struct transit {
	double median_ms;
	double p99_ms;
	double worst_ms;
	size_t frames;
	size_t lost;
	size_t late; /* by more than 20 ms */
};

/* From packet in to packet out, for these paths, leaving out each one's first `skipped` frames. */
struct transit transit_of(const struct talkpath *paths, size_t count, size_t skipped);

/* How long a sound takes from going into the path to coming out of its echo. */
double echo_delay_ms(const struct talkpath *path);

/* A line that says whether the figure is at most its target. A miss does not stop the run. */
void print_against(const char *what, double figure, const char *unit, double target);
