/* Writes the log's lines to standard error, syslog or a file. Any of these calls may block. */
#pragma once

#include "iwf/log/log.h"

/* An open destination. */
struct log_destination {
	int fd;		 /* -1 for syslog */
	bool is_journal; /* whether it is systemd's journal, which takes each line's level */
	bool is_torn;	 /* whether the last line was written only in part */
};

/* Opens "stderr", "syslog" or the file at a path. Returns 0 or a negative errno. */
int log_destination_open(struct log_destination *destination, const char *to);

/* Closes the destination if it is a file. */
void log_destination_close(struct log_destination *destination);

/* Writes one line, and adds its line end. Returns 0 or a negative errno. */
int log_destination_write(struct log_destination *destination, enum log_level level,
			  const char *line);
