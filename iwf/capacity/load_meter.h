/* Measures how near the gateway is to the limit of its processors. Free it with talloc. */
#pragma once

#include "iwf/talkpath/worker.h"

struct load_meter;

/* Makes a meter, and times the speech encoder. Call it on the loop's thread. */
struct load_meter *load_meter_new(void *ctx, struct workers *workers);

/*
 * Returns the load since the last reading, from 0 to 1: the share of the time that the
 * busiest thread or the processors as a whole were busy, whichever is most. Call it on the
 * loop's thread.
 */
double load_meter_read(struct load_meter *meter);

/* Returns the load that encoding one more stream would add, as timed when the meter was made. */
double load_meter_stream_cost(const struct load_meter *meter);
