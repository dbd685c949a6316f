#include "iwf/log/writer.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <time.h>

#include "iwf/log/destination.h"
#include "state/clock.h"

#define FLUSH_TIMEOUT_S 1
#define REPORT_MS 1000

/* A line's rank decides how soon it is dropped. It is its level, but alerts outrank them all. */
#define RANK_ALERT (LEVEL_ERROR + 1)

/* How many bytes may wait before a line of each rank is dropped. */
static const size_t room[] = { [LEVEL_DEBUG] = 1 << 20,
			       [LEVEL_INFO] = 2 << 20,
			       [LEVEL_WARNING] = 3 << 20,
			       [LEVEL_ERROR] = 4 << 20,
			       [RANK_ALERT] = 16 << 20 };

struct item {
	struct llist_head in_queue;
	bool is_destination; /* the text says where the lines after it go */
	enum log_level level;
	unsigned int rank;
	size_t size;
	char text[];
};

struct losses {
	unsigned long of_rank[ARRAY_SIZE(room)];
	unsigned long lines;
	int error; /* of the last write that failed, or 0 if there was only no room */
};

/* What the two threads share. It comes from malloc, since a stuck thread outlives the writer. */
struct queue {
	struct log_destination destination; /* the thread's own; the rest is under the lock */
	pthread_mutex_t lock;
	pthread_cond_t filled;
	struct llist_head items;
	size_t bytes;
	bool closing;
	bool failing; /* the last write failed */
	struct losses losses;
	int open_error;
};

struct log_writer {
	struct queue *queue;
	pthread_t thread;
	char *to;
	struct osmo_timer_list report_timer;
};

static void count_loss(struct losses *losses, unsigned int rank)
{
	losses->of_rank[rank]++;
	losses->lines++;
}

static int move_to(struct queue *queue, const char *to)
{
	struct log_destination next;
	int rc = log_destination_open(&next, to);

	if (rc)
		return rc;
	log_destination_close(&queue->destination);
	queue->destination = next;
	return 0;
}

/*
 * Writes a line, or changes the destination. It is called with the lock held, and releases the lock
 * while it may block.
 */
static void carry_out(struct queue *queue, const struct item *item)
{
	int rc;

	pthread_mutex_unlock(&queue->lock);
	rc = item->is_destination
		     ? move_to(queue, item->text)
		     : log_destination_write(&queue->destination, item->level, item->text);
	pthread_mutex_lock(&queue->lock);
	if (item->is_destination) {
		queue->open_error = -rc;
		return;
	}
	queue->failing = rc;
	if (rc) {
		count_loss(&queue->losses, item->rank);
		queue->losses.error = -rc;
	}
}

static void *run(void *data)
{
	struct queue *queue = data;

	pthread_mutex_lock(&queue->lock);
	while (!queue->closing || !llist_empty(&queue->items)) {
		struct item *item = llist_first_entry_or_null(&queue->items, struct item, in_queue);

		if (!item) {
			pthread_cond_wait(&queue->filled, &queue->lock);
			continue;
		}
		llist_del(&item->in_queue);
		queue->bytes -= item->size;
		carry_out(queue, item);
		free(item);
	}
	pthread_mutex_unlock(&queue->lock);
	return NULL;
}

static void enqueue(struct queue *queue, const struct item *head, const char *text)
{
	size_t length = strlen(text) + 1, size = sizeof(*head) + length;
	struct item *item = NULL;

	pthread_mutex_lock(&queue->lock);
	if (queue->bytes < room[head->rank])
		item = malloc(size);
	if (item) {
		*item = *head;
		item->size = size;
		memcpy(item->text, text, length);
		llist_add_tail(&item->in_queue, &queue->items);
		queue->bytes += item->size;
		pthread_cond_signal(&queue->filled);
	} else {
		count_loss(&queue->losses, head->rank);
	}
	pthread_mutex_unlock(&queue->lock);
}

static void submit(void *user, enum log_level level, const char *event, const char *line)
{
	struct log_writer *writer = user;
	unsigned int rank = strstr(event, "alert") ? RANK_ALERT : level;

	enqueue(writer->queue, &(struct item){ .level = level, .rank = rank }, line);
}

static void log_losses(const struct losses *losses)
{
	unsigned long alerts = losses->of_rank[RANK_ALERT], errors = losses->of_rank[LEVEL_ERROR];

	log_event(LEVEL_ERROR, "log.dropped", LOG_NUMBER("lines", (int64_t)losses->lines),
		  LOG_NUMBER_IF(errors, "errors", (int64_t)errors),
		  LOG_NUMBER_IF(alerts, "alerts", (int64_t)alerts),
		  LOG_TEXT("reason", losses->error ? strerror(losses->error)
						   : "the log's reader or disk was too slow"));
}

/* Logs lost lines and failures. It waits until lines get through, or the report would be lost. */
static void report(struct log_writer *writer, bool is_last)
{
	struct queue *queue = writer->queue;
	struct losses losses = { 0 };
	int open_error;

	pthread_mutex_lock(&queue->lock);
	if (is_last || (queue->bytes < room[LEVEL_DEBUG] && !queue->failing)) {
		losses = queue->losses;
		queue->losses = (struct losses){ 0 };
	}
	open_error = queue->open_error;
	queue->open_error = 0;
	pthread_mutex_unlock(&queue->lock);

	if (losses.lines)
		log_losses(&losses);
	if (open_error)
		log_event(LEVEL_ERROR, "log.failed", LOG_TEXT("to", writer->to),
			  LOG_TEXT("reason", strerror(open_error)));
}

static void on_report_due(void *data)
{
	struct log_writer *writer = data;

	report(writer, false);
	clock_timer_start(&writer->report_timer, REPORT_MS);
}

static int writer_destroy(struct log_writer *writer)
{
	struct queue *queue = writer->queue;
	struct timespec deadline;

	osmo_timer_del(&writer->report_timer);
	report(writer, true);
	log_configure(&(struct log_config){ 0 }, NULL, NULL);
	pthread_mutex_lock(&queue->lock);
	queue->closing = true;
	pthread_cond_signal(&queue->filled);
	pthread_mutex_unlock(&queue->lock);

	clock_gettime(CLOCK_REALTIME, &deadline);
	deadline.tv_sec += FLUSH_TIMEOUT_S;
	if (pthread_timedjoin_np(writer->thread, NULL, &deadline))
		return 0;
	log_destination_close(&queue->destination);
	free(queue);
	return 0;
}

int log_writer_start(struct log_writer **out, void *ctx, const struct log_config *config)
{
	struct log_destination destination;
	int rc = log_destination_open(&destination, config->to);
	struct log_writer *writer;
	struct queue *queue;

	if (rc)
		return rc;
	writer = talloc_zero(ctx, struct log_writer);
	queue = malloc(sizeof(*queue));
	OSMO_ASSERT(writer && queue);
	*queue = (struct queue){ .destination = destination,
				 .lock = PTHREAD_MUTEX_INITIALIZER,
				 .filled = PTHREAD_COND_INITIALIZER,
				 .items = LLIST_HEAD_INIT(queue->items) };
	writer->queue = queue;
	writer->to = talloc_strdup(writer, config->to);
	OSMO_ASSERT(!pthread_create(&writer->thread, NULL, run, queue));
	osmo_timer_setup(&writer->report_timer, on_report_due, writer);
	clock_timer_start(&writer->report_timer, REPORT_MS);
	talloc_set_destructor(writer, writer_destroy);
	log_configure(config, submit, writer);
	*out = writer;
	return 0;
}

void log_writer_reopen(struct log_writer *writer)
{
	enqueue(writer->queue, &(struct item){ .is_destination = true, .rank = RANK_ALERT },
		writer->to);
}

void log_writer_configure(struct log_writer *writer, const struct log_config *config)
{
	log_configure(config, submit, writer);
	if (!strcmp(writer->to, config->to))
		return;
	osmo_talloc_replace_string(writer, &writer->to, config->to);
	log_writer_reopen(writer);
}
