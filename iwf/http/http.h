/*
 * The read-only HTTP port: /metrics, /healthz, /status.json and the wall page. It is served by a
 * thread of its own, so no client can hold up the loop, and it still answers when the loop is
 * stuck.
 */
#pragma once

#include "iwf/status/status.h"
#include "media/net/address.h"

struct http;

/*
 * Starts to listen at the address, which is not kept. Returns the port, or NULL with the cause in
 * *why. Free it with talloc, after the status and in the same turn of the loop.
 */
struct http *http_open(void *ctx, uv_loop_t *loop, const struct osmo_sockaddr *address,
		       struct status *status, const char **why);
