/* Tells when a file has been changed, replaced, made or removed. Free it with talloc. */
#pragma once

#include <uv.h>

/* Reports that the file is not as it was. */
typedef void file_watch_fn(void *user);

struct file_watch;

/* Starts to look at the file twice a second. The watch belongs to ctx. */
struct file_watch *file_watch_new(void *ctx, uv_loop_t *loop, const char *path,
				  file_watch_fn *changed, void *user);
