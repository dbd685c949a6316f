#include "iwf/mcptt/file_watch.h"

#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <talloc.h>

#include "media/net/handle.h"

#define POLL_MS 500

struct file_watch {
	uv_fs_poll_t *handle; /* libuv needs it until it is closed */
	file_watch_fn *changed;
	void *user;
};

static void on_change(uv_fs_poll_t *handle, int status, const uv_stat_t *before,
		      const uv_stat_t *now)
{
	struct file_watch *watch = handle->data;

	(void)status;
	(void)before;
	(void)now;
	watch->changed(watch->user);
}

static int watch_destroy(struct file_watch *watch)
{
	uv_close((uv_handle_t *)watch->handle, handle_free);
	return 0;
}

struct file_watch *file_watch_new(void *ctx, uv_loop_t *loop, const char *path,
				  file_watch_fn *changed, void *user)
{
	struct file_watch *watch = talloc(ctx, struct file_watch);
	uv_fs_poll_t *handle = malloc(sizeof(*handle));

	OSMO_ASSERT(watch && handle);
	*watch = (struct file_watch){ handle, changed, user };
	uv_fs_poll_init(loop, handle);
	handle->data = watch;
	uv_fs_poll_start(handle, on_change, path, POLL_MS);
	talloc_set_destructor(watch, watch_destroy);
	return watch;
}
