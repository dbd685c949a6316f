/*
 * Frees libuv handles. libuv needs a handle until its close completes, which is after its owner has
 * been freed. So handles come from malloc, and not from talloc.
 */
#pragma once

#include <stdlib.h>
#include <uv.h>

/* Frees a handle that came from malloc. Give it to uv_close() as the callback. */
static inline void handle_free(uv_handle_t *handle)
{
	free(handle);
}
