/* Who waits for which document, and each document's way from the loop to a worker and back. */
#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <talloc.h>

#include "iwf/status/internal.h"
#include "state/clock.h"

/* The pause between two slices. With none, the loop would not get to look at its sockets. */
#define SLICE_PAUSE_MS 1

/* Someone who has asked for a document. */
struct waiter {
	struct llist_head in_list;
	status_done_fn *done;
	void *user;
};

/* A snapshot that a worker is writing out. It is from malloc, since it may outlive the status. */
struct job {
	uv_work_t work;
	struct queue *queue; /* NULL once nobody wants the result */
	struct status_snapshot *snapshot;
	struct status_text *text;
};

/* The requests for one kind of document. One is made at a time, for all who asked before it began.
 */
struct queue {
	struct status *status;
	enum status_document document;
	struct llist_head served;	/* waiters who get the document that is being made */
	struct llist_head waiting;	/* waiters who asked too late for it */
	struct status_snapshot *taking; /* while slices are being copied */
	struct job *job;
	struct osmo_timer_list timer;
};

struct status {
	uv_loop_t *loop;
	const struct gateway_parts *parts;
	struct status_tally tally;
	struct queue queues[STATUS_DOCUMENTS];
};

struct status_text *status_text_hold(struct status_text *text)
{
	atomic_fetch_add(&text->holders, 1);
	return text;
}

void status_text_release(struct status_text *text)
{
	if (text && atomic_fetch_sub(&text->holders, 1) == 1) {
		free(text->bytes);
		free(text);
	}
}

/* Writes the snapshot's document, and frees the snapshot. The caller holds the result. */
static struct status_text *write_out(struct status_snapshot *snapshot)
{
	struct status_text *text = calloc(1, sizeof(*text));
	FILE *out = text ? open_memstream(&text->bytes, &text->length) : NULL;

	OSMO_ASSERT(out);
	atomic_init(&text->holders, 1);
	if (snapshot->document == STATUS_FULL)
		status_write_full(out, snapshot);
	else if (snapshot->document == STATUS_WALL)
		status_write_wall(out, snapshot);
	else if (snapshot->document == STATUS_METRICS)
		status_write_metrics(out, snapshot);
	else
		status_write_health(out, snapshot);
	text->unhealthy = snapshot->document == STATUS_HEALTH && !status_is_healthy(snapshot);
	OSMO_ASSERT(!fclose(out));
	status_snapshot_free(snapshot);
	return text;
}

static void answer(struct llist_head *waiters, struct status_text *text)
{
	struct waiter *waiter;

	while ((waiter = llist_first_entry_or_null(waiters, struct waiter, in_list))) {
		llist_del(&waiter->in_list);
		waiter->done(waiter->user, text);
		talloc_free(waiter);
	}
}

static void finish(struct queue *queue, struct status_text *text)
{
	LLIST_HEAD(served);

	llist_splice_init(&queue->served, &served);
	if (!llist_empty(&queue->waiting))
		clock_timer_start(&queue->timer, SLICE_PAUSE_MS);
	answer(&served, text);
}

static void work(uv_work_t *request)
{
	struct job *job = request->data;

	job->text = write_out(job->snapshot);
}

static void on_written(uv_work_t *request, int result)
{
	struct job *job = request->data;

	(void)result;
	if (job->queue) {
		job->queue->job = NULL;
		finish(job->queue, job->text);
	}
	status_text_release(job->text);
	free(job);
}

static void hand_over(struct queue *queue, struct status_snapshot *snapshot)
{
	struct job *job = calloc(1, sizeof(*job));

	OSMO_ASSERT(job);
	job->work.data = job;
	job->queue = queue;
	job->snapshot = snapshot;
	queue->job = job;
	OSMO_ASSERT(!uv_queue_work(queue->status->loop, &job->work, work, on_written));
}

static void take_slice(void *data)
{
	struct queue *queue = data;
	struct status_snapshot *snapshot = queue->taking;

	if (!snapshot) {
		llist_splice_init(&queue->waiting, &queue->served);
		snapshot = queue->taking = status_snapshot_new(queue->document);
	}
	if (!status_snapshot_continue(snapshot, queue->status->parts)) {
		clock_timer_start(&queue->timer, SLICE_PAUSE_MS);
		return;
	}
	queue->taking = NULL;
	snapshot->tally = queue->status->tally;
	/* Health is one line, so it is written here and need not wait for a free worker. */
	if (queue->document == STATUS_HEALTH) {
		struct status_text *text = write_out(snapshot);

		finish(queue, text);
		status_text_release(text);
	} else {
		hand_over(queue, snapshot);
	}
}

void status_ask(struct status *status, enum status_document document, status_done_fn *done,
		void *user)
{
	struct queue *queue = &status->queues[document];
	struct waiter *waiter = talloc(status, struct waiter);

	OSMO_ASSERT(waiter);
	*waiter = (struct waiter){ .done = done, .user = user };
	llist_add_tail(&waiter->in_list, &queue->waiting);
	if (!queue->job && !osmo_timer_pending(&queue->timer))
		take_slice(queue);
}

static int status_destroy(struct status *status)
{
	status_tally_stop();
	for (struct queue *queue = status->queues; queue < status->queues + STATUS_DOCUMENTS;
	     queue++) {
		osmo_timer_del(&queue->timer);
		status_snapshot_free(queue->taking);
		if (queue->job)
			queue->job->queue = NULL;
		answer(&queue->served, NULL);
		answer(&queue->waiting, NULL);
	}
	return 0;
}

struct status *status_open(void *ctx, uv_loop_t *loop, const struct gateway_parts *parts)
{
	struct status *status = talloc_zero(ctx, struct status);

	OSMO_ASSERT(status);
	status->loop = loop;
	status->parts = parts;
	for (int i = 0; i < STATUS_DOCUMENTS; i++) {
		struct queue *queue = &status->queues[i];

		queue->status = status;
		queue->document = i;
		INIT_LLIST_HEAD(&queue->served);
		INIT_LLIST_HEAD(&queue->waiting);
		osmo_timer_setup(&queue->timer, take_slice, queue);
	}
	status_tally_start(&status->tally);
	talloc_set_destructor(status, status_destroy);
	return status;
}
