/* Tells when a file has been changed, replaced, made or removed. Free it with talloc. */
#pragma once

#include <uv.h>

typedef void file_watch_fn(void *user);

struct file_watch;

struct file_watch *file_watch_new(void *ctx, uv_loop_t *loop, const char *path,
				  file_watch_fn *changed, void *user);
