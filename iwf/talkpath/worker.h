/*
 * The workers: threads that carry speech, each with its own event loop, timers and sockets. The
 * main thread decides, and sends a worker commands. The worker carries them out, and sends events
 * back. Both are messages: a function, the object that it is about, and a copy of its arguments.
 * Messages keep their order, and none is dropped. With no threads, the same messages run on the
 * main loop.
 *
 * An object lives on one worker. The main thread allocates it, and it is freed only after the
 * worker has answered its last command. So no message ever names an object that has gone.
 */
#pragma once

#include <stdbool.h>
#include <uv.h>

#define WORKERS_MAX 64
/* A worker that has taken no command for this long is hung. */
#define WORKER_HUNG_MS 2000

struct workers;
struct worker;

/* Tells that a worker, numbered from 1, has hung or has come back. */
typedef void workers_health_fn(void *user, unsigned int number, bool hung);

/*
 * Starts this many threads, or fewer if the system refuses more. `loop` is the main thread's. Free
 * the workers with talloc, after closing every object on them.
 */
struct workers *workers_new(void *ctx, uv_loop_t *loop, unsigned int threads,
			    workers_health_fn *health, void *user);

/* Returns how many threads there are. With 0, the main loop does their work. */
unsigned int workers_count(const struct workers *workers);

/* Returns how many of them are hung. */
unsigned int workers_hung(const struct workers *workers);

/* Returns the kernel's ID of a thread, from 0 to workers_count() - 1, and sets its CPU clock. */
pid_t workers_thread(const struct workers *workers, unsigned int index, clockid_t *cpu_clock);

/* Returns the worker that has the fewest links, or among equals the next in turn. */
struct worker *workers_pick(struct workers *workers);

/*
 * Waits a short time for the workers to let go of the objects that have been closed, and frees
 * those, so that their ports can be bound again. Returns whether there were any.
 */
bool workers_free_closed(struct workers *workers);

/* The rest is for the objects of this folder. */

/* The first member of each object. Only the main thread writes it. */
struct worker_object {
	struct worker *worker;
	bool closed;		       /* its owner has let go, and gets no more events */
	bool in_event;		       /* one of its events is being delivered */
	void (*release)(void *object); /* frees it, once the worker has let go */
};

/* A command or an event. `args` is valid only during the call. */
typedef void worker_fn(void *object, const void *args);

/* Has `command` run on the object's worker. Call it on the main thread. */
void worker_command(void *object, worker_fn *command, const void *args, size_t size);

/*
 * Has `event` run on the main thread, unless the object has been closed by then. Call it on the
 * object's worker.
 */
void worker_event(void *object, worker_fn *event, const void *args, size_t size);

/* Gives a value as the last two arguments of those. */
#define WORKER_ARGS(value) &(value), sizeof(value)

/*
 * Waits until the worker has carried out every command so far, after which the main thread may read
 * what they wrote. It is for the start, a reload and the stop. Returns 0, or -ETIMEDOUT if the
 * worker is hung.
 */
int worker_wait(struct worker *worker);

/* Delivers the object's waiting events now, ahead of all others. */
void worker_deliver(void *object);

/*
 * Closes an object. `command` is its last, and gets NULL for `args`. After that has run, `release`
 * frees the object on the main thread.
 */
void worker_close(void *object, worker_fn *command, void (*release)(void *object));

/* Returns the loop on which the worker's sockets are opened. */
uv_loop_t *worker_loop(struct worker *worker);

/* Adds to the count of a worker's links, or with -1 takes from it. Call it on the main thread. */
void worker_count_link(struct worker *worker, int change);
