/* Counters and histograms, kept by watching the log's events whatever the log's level. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define TALLY_MAX_COUNTERS 40
#define TALLY_MAX_HISTOGRAMS 3
#define TALLY_BUCKETS 11

struct histogram {
	uint64_t buckets[TALLY_BUCKETS]; /* not cumulative */
	uint64_t count;
	uint64_t sum_ms;
};

/* Plain numbers, so that a copy can go to another thread. */
struct tally {
	int64_t started_s; /* since 1970 */
	uint64_t errors;
	bool reload_rejected; /* the latest */
	uint64_t counters[TALLY_MAX_COUNTERS];
	struct histogram histograms[TALLY_MAX_HISTOGRAMS];
};

/* Takes the log's one observer, until tally_stop(). */
void tally_start(struct tally *tally);
void tally_stop(void);

/* In Prometheus's text format. Every series is there from the start. */
void tally_write(FILE *out, const struct tally *tally);
