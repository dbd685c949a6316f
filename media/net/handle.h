/* A libuv handle from malloc, which libuv needs until its close completes and so outlives its
 * owner. */
#pragma once

#include <stdlib.h>
#include <uv.h>

/* For uv_close(). */
static inline void handle_free(uv_handle_t *handle)
{
	free(handle);
}
