/*
 * Reads the configuration again, on another thread, and applies all of it or none. Free it with
 * talloc before the parts that it changes; a reload that is under way is then given up.
 */
#pragma once

#include <uv.h>

#include "iwf/config/config.h"
#include "iwf/control/exit_status.h"
#include "iwf/log/writer.h"
#include "iwf/parts/parts.h"

struct reloader_setup {
	uv_loop_t *loop;
	const char *path;
	struct config *running;	 /* a copy of *storage, which the parts use */
	struct config **storage; /* it has no talloc parent, and is replaced by each reload */
	struct gateway_parts *parts;
	struct log_writer *log;
};

/* The message has a line for each difference, or for each fault. */
typedef void reload_done_fn(void *user, enum exit_status status, const char *message);

struct reloader *reloader_new(void *ctx, const struct reloader_setup *setup);

/* The files are read after this call. `done` may be NULL, and else comes once. */
void reloader_request(struct reloader *reloader, const char *cause, reload_done_fn *done,
		      void *user);
