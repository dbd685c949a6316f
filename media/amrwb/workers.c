#include "media/amrwb/workers.h"

#include <osmocom/core/utils.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <talloc.h>
#include <time.h>

#include "media/net/handle.h"

/* Waking a thread costs more than a short wait for one that is awake. */
#define JOBS_FOR_EACH_THREAD 2
/*
 * In a crowd of jobs, waking for each would add a twentieth to their cost. So a thread that has run
 * out naps, and then runs the batch that has gathered.
 */
#define CROWD_JOBS 30
#define CROWD_WINDOW_NS 20000000
#define NAP_NS 1000000
#define BATCH_JOBS 8

struct workers {
	uv_async_t *report; /* from malloc: libuv needs it until the close completes */
	pthread_t threads[WORKERS_MAX];
	unsigned int count;

	pthread_mutex_t lock; /* for the rest, and for the progress and place of each job */
	pthread_cond_t work_queued;
	pthread_cond_t job_run;
	struct llist_head queued;
	struct llist_head run;
	unsigned int backlog; /* runs that are queued or have begun */
	unsigned int awake;
	unsigned int wake_ups; /* given, and not yet taken */
	uint64_t busy_ns;
	uint64_t window_ends_ns;
	unsigned int jobs_in_window;
	bool crowded;
	bool closing;
};

static void count_job(struct workers *workers, uint64_t began_ns, uint64_t ended_ns)
{
	workers->busy_ns += ended_ns - began_ns;
	if (ended_ns >= workers->window_ends_ns) {
		workers->crowded = workers->jobs_in_window >= CROWD_JOBS &&
				   ended_ns < workers->window_ends_ns + CROWD_WINDOW_NS;
		workers->window_ends_ns = ended_ns + CROWD_WINDOW_NS;
		workers->jobs_in_window = 0;
	}
	workers->jobs_in_window++;
}

static void run_next(struct workers *workers)
{
	struct job *job = llist_first_entry(&workers->queued, struct job, in_list);
	uint64_t began_ns;

	llist_del_init(&job->in_list);
	job->running = true;
	pthread_mutex_unlock(&workers->lock);
	began_ns = uv_hrtime();
	job->run(job);
	pthread_mutex_lock(&workers->lock);
	count_job(workers, began_ns, uv_hrtime());
	workers->backlog--;
	job->running = false;
	pthread_cond_signal(&workers->job_run);
	if (--job->runs_left)
		llist_add_tail(&job->in_list, &workers->queued);
	else if (job->done)
		llist_add_tail(&job->in_list, &workers->run);
}

/* The loop is woken once for a batch. */
static void run_batch(struct workers *workers)
{
	for (int i = 0; i < BATCH_JOBS && !llist_empty(&workers->queued); i++)
		run_next(workers);
	if (llist_empty(&workers->run))
		return;
	pthread_mutex_unlock(&workers->lock);
	uv_async_send(workers->report);
	pthread_mutex_lock(&workers->lock);
}

static void nap(struct workers *workers)
{
	pthread_mutex_unlock(&workers->lock);
	nanosleep(&(struct timespec){ .tv_nsec = NAP_NS }, NULL);
	pthread_mutex_lock(&workers->lock);
}

static void *work(void *data)
{
	struct workers *workers = data;

	pthread_setname_np(pthread_self(), "iwf-codec");
	pthread_mutex_lock(&workers->lock);
	while (!workers->closing) {
		if (!workers->wake_ups) {
			pthread_cond_wait(&workers->work_queued, &workers->lock);
			continue;
		}
		workers->wake_ups--;
		while (!llist_empty(&workers->queued)) {
			run_batch(workers);
			/* One is enough to gather them. */
			if (workers->crowded && workers->awake == 1 &&
			    llist_empty(&workers->queued))
				nap(workers);
		}
		workers->awake--;
	}
	pthread_mutex_unlock(&workers->lock);
	return NULL;
}

static void report(struct job *job)
{
	if (job->done)
		job->done(job);
}

void job_start(struct job *job, struct workers *workers)
{
	unsigned int jobs_each;
	bool wake;

	OSMO_ASSERT(!job->workers || !job->done);
	if (!workers || !workers->count) {
		job->run(job);
		report(job);
		return;
	}
	job->workers = workers;
	pthread_mutex_lock(&workers->lock);
	if (!job->runs_left++)
		llist_add_tail(&job->in_list, &workers->queued);
	jobs_each = workers->crowded ? BATCH_JOBS : JOBS_FOR_EACH_THREAD;
	wake = ++workers->backlog > workers->awake * jobs_each && workers->awake < workers->count;
	workers->awake += wake;
	workers->wake_ups += wake;
	pthread_mutex_unlock(&workers->lock);
	if (wake)
		pthread_cond_signal(&workers->work_queued);
}

/* Returns how many runs it still needs. */
static unsigned int take_back(struct job *job)
{
	struct workers *workers = job->workers;
	unsigned int left;

	pthread_mutex_lock(&workers->lock);
	while (job->running)
		pthread_cond_wait(&workers->job_run, &workers->lock);
	left = job->runs_left;
	job->runs_left = 0;
	workers->backlog -= left;
	llist_del(&job->in_list);
	pthread_mutex_unlock(&workers->lock);
	job->workers = NULL;
	return left;
}

void job_finish(struct job *job)
{
	if (!job->workers)
		return;
	for (unsigned int left = take_back(job); left; left--)
		job->run(job);
	report(job);
}

void job_cancel(struct job *job)
{
	if (job->workers)
		take_back(job);
}

/* One at a time, since what one job leads to may cancel another. */
static void on_report(uv_async_t *handle)
{
	struct workers *workers = handle->data;

	for (;;) {
		struct job *job;

		pthread_mutex_lock(&workers->lock);
		job = llist_first_entry_or_null(&workers->run, struct job, in_list);
		pthread_mutex_unlock(&workers->lock);
		if (!job)
			return;
		job_finish(job);
	}
}

uint64_t workers_busy_ns(struct workers *workers)
{
	uint64_t ns;

	pthread_mutex_lock(&workers->lock);
	ns = workers->busy_ns;
	pthread_mutex_unlock(&workers->lock);
	return workers->count ? ns / workers->count : 0;
}

unsigned int workers_count(const struct workers *workers)
{
	return workers->count;
}

static int workers_destroy(struct workers *workers)
{
	pthread_mutex_lock(&workers->lock);
	workers->closing = true;
	pthread_cond_broadcast(&workers->work_queued);
	pthread_mutex_unlock(&workers->lock);
	for (unsigned int i = 0; i < workers->count; i++)
		pthread_join(workers->threads[i], NULL);
	uv_close((uv_handle_t *)workers->report, handle_free);
	return 0;
}

struct workers *workers_new(void *ctx, uv_loop_t *loop, unsigned int threads)
{
	struct workers *workers = talloc(ctx, struct workers);
	sigset_t all, before;

	OSMO_ASSERT(workers);
	*workers = (struct workers){ .report = malloc(sizeof(*workers->report)),
				     .lock = PTHREAD_MUTEX_INITIALIZER,
				     .work_queued = PTHREAD_COND_INITIALIZER,
				     .job_run = PTHREAD_COND_INITIALIZER,
				     .queued = LLIST_HEAD_INIT(workers->queued),
				     .run = LLIST_HEAD_INIT(workers->run) };
	OSMO_ASSERT(workers->report && !uv_async_init(loop, workers->report, on_report));
	workers->report->data = workers;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	pthread_mutex_lock(&workers->lock);
	while (workers->count < OSMO_MIN(threads, WORKERS_MAX) &&
	       !pthread_create(&workers->threads[workers->count], NULL, work, workers))
		workers->count++;
	pthread_mutex_unlock(&workers->lock);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	talloc_set_destructor(workers, workers_destroy);
	return workers;
}
