/*
 * The one event loop of a process. sofia-sip hides its descriptor, so its loop is the outer one and
 * carries libuv and libosmocore's timers. It also points every timer at the monotonic clock.
 */
#pragma once

#include <stdbool.h>
#include <uv.h>

struct sip_loop;

/* Free it with talloc, after everything that uses it. Returns NULL if descriptors have run out. */
struct sip_loop *sip_loop_new(void *ctx);

uv_loop_t *sip_loop_uv(struct sip_loop *loop);

void sip_loop_run(struct sip_loop *loop);
void sip_loop_stop(struct sip_loop *loop);
