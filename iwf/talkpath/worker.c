#include "iwf/talkpath/worker.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <pthread.h>
#include <signal.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "state/clock.h"

/*
 * Each worker is checked this often. Checks are counted, and not time, so that a main thread which
 * was itself held up does not blame the workers.
 */
#define CHECK_MS 1000
#define CHECKS_TO_HANG (WORKER_HUNG_MS / CHECK_MS)
/* The longest waits of the main thread: in worker_wait(), and in workers_free_closed(). */
#define WAIT_MS 5000
#define PORT_WAIT_MS 100

struct message {
	struct llist_head in_queue;
	struct worker_object *object;
	worker_fn *run;
	alignas(int64_t) char args[];
};

struct worker {
	struct workers *workers;
	uv_loop_t *loop; /* own_loop, or with no threads the main one */

	pthread_mutex_t lock; /* for the next four */
	pthread_cond_t progress;
	struct llist_head commands;
	uint64_t done; /* how many commands it has carried out */
	pid_t thread_id;
	atomic_bool has_commands;
	atomic_bool stopping;

	/* The main thread's. */
	pthread_t thread;
	uint64_t posted;     /* how many commands it has been sent */
	uint64_t checked;    /* what `posted` was at the first check that is still unanswered */
	unsigned int missed; /* how many checks in a row have found it behind */
	bool hung;
	unsigned int links;

	/* The thread's own, though any thread may send to `wake`. */
	uv_loop_t own_loop;
	uv_async_t wake;
	uv_timer_t alarm;
};

/* What the workers send. One queue serves them all, so an object that moves keeps its order. */
struct events {
	pthread_mutex_t lock;
	struct llist_head queue;
	unsigned int count;
	uv_async_t wake;
};

struct workers {
	struct worker *each[WORKERS_MAX];
	unsigned int threads;
	unsigned int next;    /* whose turn it is in workers_pick() */
	unsigned int closing; /* how many objects are closed and not yet freed */
	workers_health_fn *health;
	void *user;
	struct events *events;
	/* With threads it checks them. With none, it runs the messages. */
	struct osmo_timer_list timer;
};

/* The calling thread's way back to the main thread, if it is a worker. */
static _Thread_local struct events *own_events;

static unsigned int worker_total(const struct workers *workers)
{
	return OSMO_MAX(workers->threads, 1);
}

static struct message *message_new(void *object, worker_fn *run, const void *args, size_t size)
{
	struct message *message = malloc(sizeof(*message) + size);

	OSMO_ASSERT(message);
	message->object = object;
	message->run = run;
	if (size)
		memcpy(message->args, args, size);
	return message;
}

static void post(struct worker *worker, struct message *message)
{
	worker->posted++;
	pthread_mutex_lock(&worker->lock);
	llist_add_tail(&message->in_queue, &worker->commands);
	worker->has_commands = true;
	pthread_mutex_unlock(&worker->lock);
	if (worker->workers->threads)
		uv_async_send(&worker->wake);
	else
		clock_timer_start(&worker->workers->timer, 0);
}

void worker_command(void *object, worker_fn *command, const void *args, size_t size)
{
	post(((struct worker_object *)object)->worker, message_new(object, command, args, size));
}

void worker_event(void *object, worker_fn *event, const void *args, size_t size)
{
	struct workers *inline_workers =
		own_events ? NULL : ((struct worker_object *)object)->worker->workers;
	struct events *events = own_events ? own_events : inline_workers->events;
	struct message *message = message_new(object, event, args, size);

	pthread_mutex_lock(&events->lock);
	llist_add_tail(&message->in_queue, &events->queue);
	events->count++;
	pthread_mutex_unlock(&events->lock);
	if (inline_workers)
		clock_timer_start(&inline_workers->timer, 0);
	else
		uv_async_send(&events->wake);
}

static void run_commands(struct worker *worker)
{
	struct message *message, *next;
	unsigned int count = 0;
	LLIST_HEAD(commands);

	if (!worker->has_commands)
		return;
	pthread_mutex_lock(&worker->lock);
	llist_splice_init(&worker->commands, &commands);
	worker->has_commands = false;
	pthread_mutex_unlock(&worker->lock);
	llist_for_each_entry_safe(message, next, &commands, in_queue) {
		if (message->run)
			message->run(message->object, message->args);
		free(message);
		count++;
	}
	pthread_mutex_lock(&worker->lock);
	worker->done += count;
	pthread_cond_signal(&worker->progress);
	pthread_mutex_unlock(&worker->lock);
}

/* An event with no function is the answer to worker_close(). */
static void deliver(struct workers *workers, struct message *message)
{
	struct worker_object *object = message->object;

	if (!message->run) {
		workers->closing--;
		object->release(object);
	} else if (!object->closed) {
		object->in_event = true;
		message->run(object, message->args);
		object->in_event = false;
	}
	free(message);
}

/* Delivers the events that wait now. They are taken one by one, as each may deliver others. */
static void deliver_all(struct workers *workers)
{
	struct events *events = workers->events;

	pthread_mutex_lock(&events->lock);
	for (unsigned int left = events->count; left && events->count; left--) {
		struct message *message =
			llist_first_entry(&events->queue, struct message, in_queue);

		llist_del(&message->in_queue);
		events->count--;
		pthread_mutex_unlock(&events->lock);
		deliver(workers, message);
		pthread_mutex_lock(&events->lock);
	}
	pthread_mutex_unlock(&events->lock);
}

/* Delivers the events of one object, or for NULL those of every closed object. */
static void deliver_some(struct workers *workers, const struct worker_object *only)
{
	struct events *events = workers->events;
	struct message *message, *next;
	LLIST_HEAD(chosen);

	pthread_mutex_lock(&events->lock);
	llist_for_each_entry_safe(message, next, &events->queue, in_queue) {
		if (only ? message->object == only
			 : message->object->closed && !message->object->in_event) {
			llist_move_tail(&message->in_queue, &chosen);
			events->count--;
		}
	}
	pthread_mutex_unlock(&events->lock);
	llist_for_each_entry_safe(message, next, &chosen, in_queue)
		deliver(workers, message);
}

void worker_deliver(void *object)
{
	deliver_some(((struct worker_object *)object)->worker->workers, object);
}

static void on_events(uv_async_t *handle)
{
	deliver_all(handle->data);
}

static void run_inline(void *data)
{
	struct workers *workers = data;

	run_commands(workers->each[0]);
	deliver_all(workers);
}

static struct timespec deadline_after(unsigned int ms)
{
	uint64_t ns = uv_hrtime() + (uint64_t)ms * 1000000;

	return (struct timespec){ (time_t)(ns / 1000000000), (long)(ns % 1000000000) };
}

static int wait_until(struct worker *worker, const struct timespec *deadline)
{
	int rc = worker->hung ? ETIMEDOUT : 0;

	if (!worker->workers->threads)
		run_commands(worker);
	pthread_mutex_lock(&worker->lock);
	while (worker->done != worker->posted && !rc)
		rc = pthread_cond_timedwait(&worker->progress, &worker->lock, deadline);
	rc = worker->done == worker->posted ? 0 : -ETIMEDOUT;
	pthread_mutex_unlock(&worker->lock);
	return rc;
}

static void set_hung(struct worker *worker, bool hung)
{
	struct workers *workers = worker->workers;

	for (unsigned int i = 0; hung != worker->hung && i < workers->threads; i++) {
		if (workers->each[i] == worker) {
			worker->hung = hung;
			workers->health(workers->user, i + 1, hung);
		}
	}
}

int worker_wait(struct worker *worker)
{
	struct timespec deadline = deadline_after(WAIT_MS);
	int rc = wait_until(worker, &deadline);

	if (rc)
		set_hung(worker, true);
	return rc;
}

bool workers_free_closed(struct workers *workers)
{
	struct timespec deadline = deadline_after(PORT_WAIT_MS);

	if (!workers->closing)
		return false;
	for (unsigned int i = 0; i < worker_total(workers); i++)
		wait_until(workers->each[i], &deadline);
	deliver_some(workers, NULL);
	return true;
}

static void answer_close(void *object, const void *args)
{
	worker_fn *command = *(worker_fn *const *)args;

	command(object, NULL);
	worker_event(object, NULL, NULL, 0);
}

void worker_close(void *object, worker_fn *command, void (*release)(void *object))
{
	struct worker_object *base = object;

	base->closed = true;
	base->release = release;
	base->worker->workers->closing++;
	worker_command(object, answer_close, WORKER_ARGS(command));
}

/* Sends each worker an empty command, and sees whether it has carried out the last one. */
static void check_workers(void *data)
{
	struct workers *workers = data;

	for (unsigned int i = 0; i < workers->threads; i++) {
		struct worker *worker = workers->each[i];
		bool behind;

		pthread_mutex_lock(&worker->lock);
		behind = worker->done < worker->checked;
		pthread_mutex_unlock(&worker->lock);
		worker->missed = behind ? worker->missed + 1 : 0;
		if (!behind) {
			post(worker, message_new(NULL, NULL, NULL, 0));
			worker->checked = worker->posted;
		}
		if (!behind || worker->missed >= CHECKS_TO_HANG)
			set_hung(worker, behind);
	}
	clock_timer_start(&workers->timer, CHECK_MS);
}

/* The alarm may ring before libuv has begun to wait, and must end that wait all the same. */
static void on_alarm(uv_timer_t *alarm)
{
	uv_stop(alarm->loop);
}

static void close_loop(struct worker *worker)
{
	uv_close((uv_handle_t *)&worker->wake, NULL);
	uv_close((uv_handle_t *)&worker->alarm, NULL);
	uv_run(worker->loop, UV_RUN_NOWAIT);
	uv_loop_close(worker->loop);
}

/*
 * A round reads the sockets, and then takes the commands. So speech that came ahead of a Floor Idle
 * is taken ahead of the command that ends its over.
 */
static void *work(void *data)
{
	struct worker *worker = data;

	pthread_setname_np(pthread_self(), "iwf-media");
	clock_thread_start();
	own_events = worker->workers->events;
	pthread_mutex_lock(&worker->lock);
	worker->thread_id = gettid();
	pthread_cond_signal(&worker->progress);
	pthread_mutex_unlock(&worker->lock);
	while (!worker->stopping) {
		int64_t wait_ms = clock_thread_run_timers();

		uv_update_time(worker->loop);
		if (wait_ms < 0)
			uv_timer_stop(&worker->alarm);
		else
			uv_timer_start(&worker->alarm, on_alarm, wait_ms, 0);
		uv_run(worker->loop, UV_RUN_ONCE);
		run_commands(worker);
	}
	return NULL;
}

static struct worker *worker_new(struct workers *workers, uv_loop_t *loop)
{
	struct worker *worker = calloc(1, sizeof(*worker));
	pthread_condattr_t monotonic;

	OSMO_ASSERT(worker);
	worker->workers = workers;
	worker->loop = loop ? loop : &worker->own_loop;
	INIT_LLIST_HEAD(&worker->commands);
	pthread_mutex_init(&worker->lock, NULL);
	pthread_condattr_init(&monotonic);
	pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
	pthread_cond_init(&worker->progress, &monotonic);
	pthread_condattr_destroy(&monotonic);
	return worker;
}

/* Returns a worker whose thread runs, or NULL if the system has no thread or descriptor for it. */
static struct worker *start_thread(struct workers *workers)
{
	struct worker *worker = worker_new(workers, NULL);
	sigset_t all, before;
	int rc;

	if (uv_loop_init(worker->loop)) {
		free(worker);
		return NULL;
	}
	uv_async_init(worker->loop, &worker->wake, NULL);
	uv_timer_init(worker->loop, &worker->alarm);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	rc = pthread_create(&worker->thread, NULL, work, worker);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (rc) {
		close_loop(worker);
		free(worker);
		return NULL;
	}
	pthread_mutex_lock(&worker->lock);
	while (!worker->thread_id)
		pthread_cond_wait(&worker->progress, &worker->lock);
	pthread_mutex_unlock(&worker->lock);
	return worker;
}

static void free_events(uv_handle_t *handle)
{
	free(container_of((uv_async_t *)handle, struct events, wake));
}

/* A hung thread is left running with all that it can reach, for the process is about to end. */
static int workers_destroy(struct workers *workers)
{
	for (unsigned int i = 0; i < worker_total(workers); i++)
		worker_wait(workers->each[i]);
	deliver_all(workers);
	osmo_timer_del(&workers->timer);
	uv_close((uv_handle_t *)&workers->events->wake, workers_hung(workers) ? NULL : free_events);
	for (unsigned int i = 0; i < worker_total(workers); i++) {
		struct worker *worker = workers->each[i];

		worker->stopping = true;
		if (worker->hung)
			continue;
		if (workers->threads) {
			uv_async_send(&worker->wake);
			pthread_join(worker->thread, NULL);
			close_loop(worker);
		}
		free(worker);
	}
	return 0;
}

struct workers *workers_new(void *ctx, uv_loop_t *loop, unsigned int threads,
			    workers_health_fn *health, void *user)
{
	struct workers *workers = talloc_zero(ctx, struct workers);
	struct events *events = calloc(1, sizeof(*events));

	OSMO_ASSERT(workers && events && !uv_async_init(loop, &events->wake, on_events));
	pthread_mutex_init(&events->lock, NULL);
	INIT_LLIST_HEAD(&events->queue);
	events->wake.data = workers;
	workers->events = events;
	workers->health = health;
	workers->user = user;
	while (workers->threads < OSMO_MIN(threads, WORKERS_MAX) &&
	       (workers->each[workers->threads] = start_thread(workers)))
		workers->threads++;
	osmo_timer_setup(&workers->timer, workers->threads ? check_workers : run_inline, workers);
	if (workers->threads)
		clock_timer_start(&workers->timer, CHECK_MS);
	else
		workers->each[0] = worker_new(workers, loop);
	talloc_set_destructor(workers, workers_destroy);
	return workers;
}

unsigned int workers_count(const struct workers *workers)
{
	return workers->threads;
}

unsigned int workers_hung(const struct workers *workers)
{
	unsigned int hung = 0;

	for (unsigned int i = 0; i < workers->threads; i++)
		hung += workers->each[i]->hung;
	return hung;
}

pid_t workers_thread(const struct workers *workers, unsigned int index, clockid_t *cpu_clock)
{
	pthread_getcpuclockid(workers->each[index]->thread, cpu_clock);
	return workers->each[index]->thread_id;
}

struct worker *workers_pick(struct workers *workers)
{
	unsigned int total = worker_total(workers), first = workers->next++;
	struct worker *best = workers->each[first % total];

	for (unsigned int i = 1; i < total; i++) {
		struct worker *other = workers->each[(first + i) % total];

		if (other->hung != best->hung ? best->hung : other->links < best->links)
			best = other;
	}
	return best;
}

uv_loop_t *worker_loop(struct worker *worker)
{
	return worker->loop;
}

void worker_count_link(struct worker *worker, int change)
{
	worker->links += change;
}
