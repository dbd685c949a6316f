/*
 * Threads that take work off the event loop. Everything here is called on the loop's thread, and
 * only a job's `run` is called elsewhere. Free the pool with talloc, after its jobs' owners.
 */
#pragma once

#include <osmocom/core/linuxlist.h>
#include <stdbool.h>
#include <uv.h>

#define WORKERS_MAX 64

/* Embed it in its owner, zeroed but for these two. */
struct job {
	void (*run)(struct job *job);
	/* May be NULL, which spares the loop a wake-up. It may not free the job. */
	void (*done)(struct job *job);

	/* The module's own. */
	struct workers *workers; /* NULL unless it is under way */
	struct llist_head in_list;
	unsigned int runs_left;
	bool running;
};

struct workers;

/* There may be fewer threads than were asked for, if the system refuses more. */
struct workers *workers_new(void *ctx, uv_loop_t *loop, unsigned int threads);

/*
 * With no threads, or for NULL `workers`, the job is done before this returns. One with no `done`
 * may be started again while it is under way, and is then run once more, afterwards.
 */
void job_start(struct job *job, struct workers *workers);
/* If it is under way, it is done before this returns: here, unless a thread has begun it. */
void job_finish(struct job *job);
/* The same, but `done` does not come, and `run` may not. */
void job_cancel(struct job *job);

/* How long the average thread has been at work, waits for a processor included. */
uint64_t workers_busy_ns(struct workers *workers);
unsigned int workers_count(const struct workers *workers);
