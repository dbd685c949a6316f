/* Where the log's lines go: standard error, syslog or a file. Any of these calls may block. */
#pragma once

#include "iwf/log/log.h"

struct log_destination {
	int fd; /* -1 for syslog */
	bool is_journal;
	bool is_torn; /* the last line was written only in part */
};

/* `to` is as in struct log_config. */
int log_destination_open(struct log_destination *destination, const char *to);
void log_destination_close(struct log_destination *destination);

int log_destination_write(struct log_destination *destination, enum log_level level,
			  const char *line);
