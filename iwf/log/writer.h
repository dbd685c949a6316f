/*
 * Writes the log on a thread of its own, so that a slow disk or reader never stalls speech. Freeing
 * it with talloc writes out what is left.
 */
#pragma once

#include "iwf/log/log.h"

struct log_writer;

/* Opens the destination and directs the log to it. */
int log_writer_start(struct log_writer **out, void *ctx, const struct log_config *config);

/* Takes new settings. The lines that wait still go to the old destination. */
void log_writer_configure(struct log_writer *writer, const struct log_config *config);

/* Opens the file anew, for logrotate. If that fails, the log says so and stays where it was. */
void log_writer_reopen(struct log_writer *writer);
