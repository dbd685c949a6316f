#include "tests/gateway/rig/threads.h"

#include <osmocom/core/utils.h>
#include <string.h>
#include <uv.h>

#include "tests/gateway/rig/wrap.h"

#define MAX_JOBS 64

/* The one thread that the gateway starts through libuv. */
static struct writer {
	uv_thread_cb run; /* NULL while there is none */
	void *data;
	uv_sem_t its_turn;
	uv_sem_t loops_turn;
	bool has_work;
} writer;
static _Thread_local bool is_writer;

static struct job {
	uv_work_t *request;
	uv_work_cb work;
	uv_after_work_cb after;
} jobs[MAX_JOBS];
static size_t job_count;

__typeof__(uv_thread_create) start_writer WRAPS(uv_thread_create);
__typeof__(uv_thread_create) real_thread_create REAL(uv_thread_create);
__typeof__(uv_thread_join) join_writer WRAPS(uv_thread_join);
__typeof__(uv_thread_join) real_thread_join REAL(uv_thread_join);
__typeof__(uv_cond_signal) wake_writer WRAPS(uv_cond_signal);
__typeof__(uv_cond_wait) give_turn WRAPS(uv_cond_wait);
__typeof__(uv_cond_timedwait) give_turn_untimed WRAPS(uv_cond_timedwait);
__typeof__(uv_queue_work) keep_job WRAPS(uv_queue_work);

static bool run_writer(void)
{
	if (!writer.run || !writer.has_work)
		return false;
	writer.has_work = false;
	uv_sem_post(&writer.its_turn);
	uv_sem_wait(&writer.loops_turn);
	return true;
}

static void writer_main(void *unused)
{
	(void)unused;
	is_writer = true;
	uv_sem_wait(&writer.its_turn);
	writer.run(writer.data);
	writer.run = NULL;
	uv_sem_post(&writer.loops_turn);
}

int start_writer(uv_thread_t *thread, uv_thread_cb run, void *data)
{
	OSMO_ASSERT(!writer.run);
	writer = (struct writer){ .run = run, .data = data, .has_work = true };
	OSMO_ASSERT(!uv_sem_init(&writer.its_turn, 0) && !uv_sem_init(&writer.loops_turn, 0));
	return real_thread_create(thread, writer_main, NULL);
}

int join_writer(uv_thread_t *thread)
{
	run_writer();
	return real_thread_join(thread);
}

void wake_writer(uv_cond_t *condition)
{
	(void)condition;
	writer.has_work |= !is_writer;
}

/* A thread that waits for a condition gives the other one its turn. */
void give_turn(uv_cond_t *condition, uv_mutex_t *lock)
{
	(void)condition;
	uv_mutex_unlock(lock);
	if (is_writer) {
		uv_sem_post(&writer.loops_turn);
		uv_sem_wait(&writer.its_turn);
	} else {
		OSMO_ASSERT(run_writer());
	}
	uv_mutex_lock(lock);
}

/* These waits are for a disk in trouble, which the rig's never is. */
int give_turn_untimed(uv_cond_t *condition, uv_mutex_t *lock, uint64_t timeout_ns)
{
	(void)timeout_ns;
	give_turn(condition, lock);
	return 0;
}

int keep_job(uv_loop_t *loop, uv_work_t *request, uv_work_cb work, uv_after_work_cb after)
{
	OSMO_ASSERT(job_count < MAX_JOBS);
	request->loop = loop;
	jobs[job_count++] = (struct job){ request, work, after };
	return 0;
}

bool threads_take_turns(void)
{
	bool had_work = run_writer() || job_count;

	while (job_count) {
		struct job job = jobs[0];

		memmove(jobs, jobs + 1, --job_count * sizeof(*jobs));
		job.work(job.request);
		if (job.after)
			job.after(job.request, 0);
	}
	return had_work;
}
