#include "iwf/log/destination.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

static const int priorities[] = { [LEVEL_DEBUG] = LOG_DEBUG,
				  [LEVEL_INFO] = LOG_INFO,
				  [LEVEL_WARNING] = LOG_WARNING,
				  [LEVEL_ERROR] = LOG_ERR };

/*
 * Says whether standard error goes to the journal. $JOURNAL_STREAM alone does not prove it, since
 * it may be inherited, so the device and inode in it are compared (systemd.exec(5)).
 */
static bool stderr_is_journal(void)
{
	const char *named = getenv("JOURNAL_STREAM");
	struct stat status;
	char actual[48];

	if (!named || fstat(STDERR_FILENO, &status))
		return false;
	snprintf(actual, sizeof(actual), "%ju:%ju", (uintmax_t)status.st_dev,
		 (uintmax_t)status.st_ino);
	return !strcmp(named, actual);
}

int log_destination_open(struct log_destination *destination, const char *to)
{
	*destination = (struct log_destination){ .fd = -1 };
	if (!strcmp(to, "syslog")) {
		openlog("iwf", LOG_PID, LOG_DAEMON);
		return 0;
	}
	if (!strcmp(to, "stderr")) {
		destination->fd = STDERR_FILENO;
		destination->is_journal = stderr_is_journal();
		return 0;
	}
	/* With O_NONBLOCK, opening a pipe that nobody reads fails instead of waiting. */
	destination->fd = open(to, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0640);
	return destination->fd < 0 ? -errno : 0;
}

void log_destination_close(struct log_destination *destination)
{
	if (destination->fd > STDERR_FILENO)
		close(destination->fd);
}

static int write_all(struct log_destination *destination, const char *text, size_t length)
{
	while (length) {
		ssize_t written = write(destination->fd, text, length);

		if (written > 0) {
			destination->is_torn = text[written - 1] != '\n';
			text += written;
			length -= written;
		} else if (errno == EAGAIN) {
			poll(&(struct pollfd){ .fd = destination->fd, .events = POLLOUT }, 1, -1);
		} else if (errno != EINTR) {
			return -errno;
		}
	}
	return 0;
}

int log_destination_write(struct log_destination *destination, enum log_level level,
			  const char *line)
{
	char prefix[8] = "", *text;
	int length, rc;

	if (destination->fd < 0) {
		syslog(priorities[level], "%s", line);
		return 0;
	}
	if (destination->is_journal)
		snprintf(prefix, sizeof(prefix), "<%d>", priorities[level]);
	length = asprintf(&text, "%s%s%s\n", destination->is_torn ? "\n" : "", prefix, line);
	if (length < 0)
		return -ENOMEM;
	rc = write_all(destination, text, length);
	free(text);
	return rc;
}
