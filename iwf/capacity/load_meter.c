#include "iwf/capacity/load_meter.h"

#include <fcntl.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <sched.h>
#include <stdlib.h>
#include <talloc.h>
#include <time.h>
#include <unistd.h>

#include "media/amrwb/codec.h"

#define TRIAL_FRAMES 10
#define TRIAL_MODE 2
/* A stream costs this much more than its encoder, for the packets that it takes and sends. */
#define STREAM_OVERHEAD 1.25
/*
 * While the gateway uses less than this share of one processor, time spent waiting for a processor
 * is other programs' doing, and is not counted as load.
 */
#define LEAST_OWN_USE 0.25

struct times {
	double wall_s;
	double process_s;
	double loop_s;
	double loop_waiting_s;
	double workers_s;
};

struct load_meter {
	struct workers *workers;
	int schedstat_fd;
	double frame_s;
	struct times last;
};

static double seconds_on(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int processors(void)
{
	cpu_set_t allowed;

	return sched_getaffinity(0, sizeof(allowed), &allowed) ? 1 : CPU_COUNT(&allowed);
}

/*
 * Returns how long the loop's thread has waited for a processor that others had, or that a quota
 * withheld. That is the second number in the kernel's schedstat file.
 */
static double loop_waiting_s(const struct load_meter *meter)
{
	char text[96] = "", *rest;

	if (pread(meter->schedstat_fd, text, sizeof(text) - 1, 0) <= 0)
		return 0;
	strtoull(text, &rest, 10);
	return (double)strtoull(rest, NULL, 10) / 1e9;
}

double load_meter_read(struct load_meter *meter)
{
	struct times last = meter->last,
		     now = { seconds_on(CLOCK_MONOTONIC), seconds_on(CLOCK_PROCESS_CPUTIME_ID),
			     seconds_on(CLOCK_THREAD_CPUTIME_ID), loop_waiting_s(meter),
			     (double)workers_busy_ns(meter->workers) / 1e9 };
	double wall_s = now.wall_s - last.wall_s, own_s = now.process_s - last.process_s;
	double loop_s = now.loop_s - last.loop_s + now.loop_waiting_s - last.loop_waiting_s;
	double busy_s = own_s / processors();

	meter->last = now;
	if (own_s >= LEAST_OWN_USE * wall_s)
		busy_s = fmax(busy_s, fmax(loop_s, now.workers_s - last.workers_s));
	return wall_s > 0 ? fmin(busy_s / wall_s, 1) : 0;
}

double load_meter_stream_cost(const struct load_meter *meter)
{
	int sharers = OSMO_MIN(processors(), OSMO_MAX((int)workers_count(meter->workers), 1));

	return STREAM_OVERHEAD * meter->frame_s * 1000 / AUDIO_FRAME_MS / sharers;
}

/*
 * Times the slower of the two encoders, which a reload may switch to. With the fast one the cost of
 * a new stream is overestimated, but only until the readings have measured that stream.
 */
static double time_encoder(void *ctx)
{
	struct amrwb_encoder *encoder = amrwb_encoder_new_of_kind(ctx, AMRWB_ENCODER_REFERENCE);
	struct amrwb_frame encoded;
	struct audio_frame noise;
	double least_s = INFINITY;

	for (int i = 0; i < TRIAL_FRAMES; i++) {
		double began_s;

		uv_random(NULL, NULL, &noise, sizeof(noise), 0, NULL);
		began_s = seconds_on(CLOCK_THREAD_CPUTIME_ID);
		amrwb_encode(encoder, &noise, TRIAL_MODE, &encoded);
		least_s = fmin(least_s, seconds_on(CLOCK_THREAD_CPUTIME_ID) - began_s);
	}
	talloc_free(encoder);
	return least_s;
}

static int meter_destroy(struct load_meter *meter)
{
	if (meter->schedstat_fd >= 0)
		close(meter->schedstat_fd);
	return 0;
}

struct load_meter *load_meter_new(void *ctx, struct workers *workers)
{
	struct load_meter *meter = talloc_zero(ctx, struct load_meter);

	OSMO_ASSERT(meter);
	meter->workers = workers;
	meter->schedstat_fd = open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC);
	meter->frame_s = time_encoder(meter);
	talloc_set_destructor(meter, meter_destroy);
	load_meter_read(meter);
	return meter;
}
