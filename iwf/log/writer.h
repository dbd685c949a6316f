/*
 * Writes the log on a thread of its own, so that a slow disk or reader never stalls speech. Freeing
 * it with talloc writes out what is left.
 */
#pragma once

#include "iwf/log/log.h"

struct log_writer;

/*
 * Opens the destination, starts the thread, directs the log to it, and sets *out. Returns 0 or a
 * negative errno.
 */
int log_writer_start(struct log_writer **out, void *ctx, const struct log_config *config);

/* Applies new settings. Lines that are already waiting still go to the old destination. */
void log_writer_configure(struct log_writer *writer, const struct log_config *config);

/* Opens the file anew, for logrotate. If that fails, the log says so and stays where it was. */
void log_writer_reopen(struct log_writer *writer);
