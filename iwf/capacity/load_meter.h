/* How near the gateway is to the limit of its processors. Free it with talloc. */
#pragma once

#include "media/amrwb/workers.h"

struct load_meter;

struct load_meter *load_meter_new(void *ctx, struct workers *workers);

/*
 * From 0 to 1, since the last reading: the share of the time that the loop's thread, the workers or
 * the processors as a whole were busy, whichever is most. Call it on the loop's thread.
 */
double load_meter_read(struct load_meter *meter);

/* What one more stream to encode would add, as timed on this machine when the meter was made. */
double load_meter_stream_cost(const struct load_meter *meter);
