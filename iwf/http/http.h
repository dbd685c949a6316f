/*
 * The read-only HTTP port: /metrics, /healthz, /status.json and the wall page. It is served by a
 * thread of its own, so no client can hold up the loop, and it still answers when the loop is
 * stuck. Free it with talloc, after the status that it asks and in the same turn.
 */
#pragma once

#include "iwf/status/status.h"
#include "media/net/address.h"

struct http;

/* The address is not kept. */
int http_open(struct http **out, void *ctx, uv_loop_t *loop, const struct osmo_sockaddr *address,
	      struct status *status);
