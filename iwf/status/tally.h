/* Counters and histograms, kept by watching the log's events whatever the log's level. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* Room for the tables in tally.c. */
#define STATUS_TALLY_MAX_COUNTERS 40
#define STATUS_TALLY_MAX_HISTOGRAMS 3
#define STATUS_TALLY_BUCKETS 11

/* Times that have been observed. */
struct status_histogram {
	/* Each counts only the times above the bound before it. */
	uint64_t buckets[STATUS_TALLY_BUCKETS];
	uint64_t count;
	uint64_t sum_ms;
};

/* All that has been counted. It holds plain numbers, so that a copy can go to another thread. */
struct status_tally {
	int64_t started_s;    /* when the gateway started, in seconds since 1970 */
	uint64_t errors;      /* events at the level of an error */
	bool reload_rejected; /* the latest reload was refused */
	uint64_t counters[STATUS_TALLY_MAX_COUNTERS];
	struct status_histogram histograms[STATUS_TALLY_MAX_HISTOGRAMS];
};

/* Starts to count events. The log has one observer, so only one tally can run at a time. */
void status_tally_start(struct status_tally *tally);

/* Stops the counting. */
void status_tally_stop(void);

/* Writes the tally in Prometheus's text format. Every series is there, even while it is zero. */
void status_tally_write(FILE *out, const struct status_tally *tally);
