#include "iwf/capacity/load_meter.h"

#include <fcntl.h>
#include <math.h>
#include <osmocom/core/utils.h>
#include <sched.h>
#include <stdio.h>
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

/* The main thread, or a worker. */
struct thread {
	clockid_t cpu_clock;
	int schedstat_fd;
	double last_busy_s;
};

struct load_meter {
	struct thread threads[1 + WORKERS_MAX];
	unsigned int workers;
	double frame_s; /* what encoding a frame takes */
	double last_wall_s;
	double last_process_s;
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
 * Returns how long a thread has waited for a processor that others had, or that a quota withheld.
 * That is the second number in the kernel's schedstat file.
 */
static double waiting_s(const struct thread *thread)
{
	char text[96] = "", *rest;

	if (pread(thread->schedstat_fd, text, sizeof(text) - 1, 0) <= 0)
		return 0;
	strtoull(text, &rest, 10);
	return (double)strtoull(rest, NULL, 10) / 1e9;
}

/* Returns how long the busiest thread has run or waited to, since the last call. */
static double read_busiest_s(struct load_meter *meter)
{
	double most_s = 0;

	for (unsigned int i = 0; i <= meter->workers; i++) {
		struct thread *thread = &meter->threads[i];
		double busy_s = seconds_on(thread->cpu_clock) + waiting_s(thread);

		most_s = fmax(most_s, busy_s - thread->last_busy_s);
		thread->last_busy_s = busy_s;
	}
	return most_s;
}

double load_meter_read(struct load_meter *meter)
{
	double wall_s = seconds_on(CLOCK_MONOTONIC) - meter->last_wall_s;
	double own_s = seconds_on(CLOCK_PROCESS_CPUTIME_ID) - meter->last_process_s;
	double busiest_s = read_busiest_s(meter), busy_s = own_s / processors();

	meter->last_wall_s += wall_s;
	meter->last_process_s += own_s;
	if (own_s >= LEAST_OWN_USE * wall_s)
		busy_s = fmax(busy_s, busiest_s);
	return wall_s > 0 ? fmin(busy_s / wall_s, 1) : 0;
}

double load_meter_stream_cost(const struct load_meter *meter)
{
	int sharers = OSMO_MIN(processors(), OSMO_MAX((int)meter->workers, 1));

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
	for (unsigned int i = 0; i <= meter->workers; i++) {
		if (meter->threads[i].schedstat_fd >= 0)
			close(meter->threads[i].schedstat_fd);
	}
	return 0;
}

static int open_schedstat(pid_t thread)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/self/task/%d/schedstat", thread);
	return open(path, O_RDONLY | O_CLOEXEC);
}

struct load_meter *load_meter_new(void *ctx, struct workers *workers)
{
	struct load_meter *meter = talloc_zero(ctx, struct load_meter);

	OSMO_ASSERT(meter);
	meter->workers = workers_count(workers);
	meter->threads[0] = (struct thread){ CLOCK_THREAD_CPUTIME_ID, open_schedstat(gettid()), 0 };
	for (unsigned int i = 0; i < meter->workers; i++) {
		struct thread *thread = &meter->threads[1 + i];

		thread->schedstat_fd =
			open_schedstat(workers_thread(workers, i, &thread->cpu_clock));
	}
	meter->frame_s = time_encoder(meter);
	talloc_set_destructor(meter, meter_destroy);
	load_meter_read(meter);
	return meter;
}
