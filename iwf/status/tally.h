/* Counters and histograms, kept by watching the log's events whatever the log's level. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define STATUS_TALLY_MAX_COUNTERS 40
#define STATUS_TALLY_MAX_HISTOGRAMS 3
#define STATUS_TALLY_BUCKETS 11

struct status_histogram {
	uint64_t buckets[STATUS_TALLY_BUCKETS]; /* not cumulative */
	uint64_t count;
	uint64_t sum_ms;
};

/* Plain numbers, so that a copy can go to another thread. */
struct status_tally {
	int64_t started_s; /* since 1970 */
	uint64_t errors;
	bool reload_rejected; /* the latest */
	uint64_t counters[STATUS_TALLY_MAX_COUNTERS];
	struct status_histogram histograms[STATUS_TALLY_MAX_HISTOGRAMS];
};

/* Takes the log's one observer, until status_tally_stop(). */
void status_tally_start(struct status_tally *tally);
void status_tally_stop(void);

/* In Prometheus's text format. Every series is there from the start. */
void status_tally_write(FILE *out, const struct status_tally *tally);
