#include "iwf/log/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <syslog.h>
#include <talloc.h>
#include <time.h>
#include <unistd.h>

#define FLUSH_TIMEOUT_S 1

/* How many bytes may wait before a line of each level is dropped. Errors go last. */
static const size_t room[] = { [LEVEL_DEBUG] = 256 << 10,
			       [LEVEL_INFO] = 2 << 20,
			       [LEVEL_WARNING] = 3 << 20,
			       [LEVEL_ERROR] = 4 << 20 };

struct line {
	struct llist_head in_queue;
	enum log_level level;
	size_t length;
	char text[];
};

/* From malloc: a thread that is stuck in a write outlives the writer. */
struct queue {
	int fd; /* -1 for syslog */
	pthread_mutex_t lock;
	pthread_cond_t filled;
	struct llist_head lines;
	size_t bytes;
	bool closing;
};

struct log_writer {
	struct queue *queue;
	pthread_t thread;
	unsigned long dropped;
};

static void write_line(int fd, const struct line *line)
{
	static const int priorities[] = { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERR };

	if (fd < 0) {
		syslog(priorities[line->level], "%.*s", (int)line->length - 1, line->text);
		return;
	}
	for (size_t done = 0; done < line->length;) {
		ssize_t written = write(fd, line->text + done, line->length - done);

		if (written >= 0)
			done += written;
		else if (errno == EAGAIN)
			poll(&(struct pollfd){ .fd = fd, .events = POLLOUT }, 1, -1);
		else if (errno != EINTR)
			return;
	}
}

static void *run(void *data)
{
	struct queue *queue = data;

	pthread_mutex_lock(&queue->lock);
	while (!queue->closing || !llist_empty(&queue->lines)) {
		struct line *line = llist_first_entry_or_null(&queue->lines, struct line, in_queue);

		if (!line) {
			pthread_cond_wait(&queue->filled, &queue->lock);
			continue;
		}
		llist_del(&line->in_queue);
		queue->bytes -= line->length;
		pthread_mutex_unlock(&queue->lock);
		write_line(queue->fd, line);
		free(line);
		pthread_mutex_lock(&queue->lock);
	}
	pthread_mutex_unlock(&queue->lock);
	return NULL;
}

static void submit(void *user, enum log_level level, const char *text)
{
	struct log_writer *writer = user;
	struct queue *queue = writer->queue;
	size_t length = strlen(text) + 1;
	unsigned long dropped;
	struct line *line;
	bool caught_up;

	pthread_mutex_lock(&queue->lock);
	caught_up = queue->bytes < room[LEVEL_DEBUG];
	line = queue->bytes < room[level] ? malloc(sizeof(*line) + length) : NULL;
	if (line) {
		line->level = level;
		line->length = length;
		memcpy(line->text, text, length - 1);
		line->text[length - 1] = '\n';
		llist_add_tail(&line->in_queue, &queue->lines);
		queue->bytes += length;
		pthread_cond_signal(&queue->filled);
	}
	pthread_mutex_unlock(&queue->lock);

	writer->dropped += !line;
	if (!caught_up || !line || !writer->dropped)
		return;
	dropped = writer->dropped;
	writer->dropped = 0;
	log_event(LEVEL_ERROR, "log.dropped", LOG_NUMBER("lines", (int64_t)dropped),
		  LOG_TEXT("reason", "the log's reader or disk was too slow"));
}

static int writer_destroy(struct log_writer *writer)
{
	struct queue *queue = writer->queue;
	struct timespec deadline;

	log_configure(&(struct log_config){ 0 }, NULL, NULL);
	pthread_mutex_lock(&queue->lock);
	queue->closing = true;
	pthread_cond_signal(&queue->filled);
	pthread_mutex_unlock(&queue->lock);

	clock_gettime(CLOCK_REALTIME, &deadline);
	deadline.tv_sec += FLUSH_TIMEOUT_S;
	if (pthread_timedjoin_np(writer->thread, NULL, &deadline))
		return 0;
	if (queue->fd > STDERR_FILENO)
		close(queue->fd);
	free(queue);
	return 0;
}

int log_writer_start(struct log_writer **out, void *ctx, const struct log_config *config)
{
	struct log_writer *writer;
	struct queue *queue;
	int fd = STDERR_FILENO;

	if (!strcmp(config->to, "syslog")) {
		openlog("iwf", LOG_PID, LOG_DAEMON);
		fd = -1;
	} else if (strcmp(config->to, "stderr") != 0) {
		fd = open(config->to, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0640);
		if (fd < 0)
			return -errno;
	}
	writer = talloc_zero(ctx, struct log_writer);
	queue = malloc(sizeof(*queue));
	OSMO_ASSERT(writer && queue);
	*queue = (struct queue){ fd,
				 PTHREAD_MUTEX_INITIALIZER,
				 PTHREAD_COND_INITIALIZER,
				 LLIST_HEAD_INIT(queue->lines),
				 0,
				 false };
	writer->queue = queue;
	OSMO_ASSERT(!pthread_create(&writer->thread, NULL, run, queue));
	talloc_set_destructor(writer, writer_destroy);
	log_configure(config, submit, writer);
	*out = writer;
	return 0;
}
