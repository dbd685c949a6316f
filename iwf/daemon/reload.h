/*
 * Reloads the configuration. It reads the files on another thread, and then applies all of the
 * changes or none. Free the reloader with talloc before the parts that it changes. A reload that is
 * under way is then given up.
 */
#pragma once

#include <uv.h>

#include "iwf/config/config.h"
#include "iwf/control/exit_status.h"
#include "iwf/log/writer.h"
#include "iwf/parts/parts.h"

/* What a reloader works on. All of it must outlive the reloader. */
struct reloader_setup {
	uv_loop_t *loop;
	const char *path;	 /* of iwf.conf */
	struct config *running;	 /* the copy of *storage that the parts point at */
	struct config **storage; /* a talloc root, which each reload replaces */
	struct gateway_parts *parts;
	struct log_writer *log;
};

/* Receives a reload's outcome. The message has a line for each difference, or for each fault. */
typedef void reload_done_fn(void *user, enum exit_status status, const char *message);

/* Makes a reloader under ctx. The setup is copied. */
struct reloader *reloader_new(void *ctx, const struct reloader_setup *setup);

/*
 * Asks for a reload. If one is under way another follows it, so the files are always read after
 * this call. `cause` is for the log, and is not copied. `done`, unless it is NULL, is called once.
 */
void reloader_request(struct reloader *reloader, const char *cause, reload_done_fn *done,
		      void *user);
