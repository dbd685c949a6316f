/*
 * The one event loop of a process. sofia-sip hides its descriptor, so its loop is the outer one and
 * carries libuv and libosmocore's timers. It also points every timer at the monotonic clock.
 */
#pragma once

#include <stdbool.h>
#include <uv.h>

struct sip_loop;

/*
 * Makes the loop. Free it with talloc, after everything that uses it. Returns NULL if descriptors
 * have run out.
 */
struct sip_loop *sip_loop_new(void *ctx);

/* Returns the libuv loop that runs inside this one. */
uv_loop_t *sip_loop_uv(struct sip_loop *loop);

/* Runs the loop until sip_loop_stop() is called. */
void sip_loop_run(struct sip_loop *loop);
/* Makes sip_loop_run() return at the end of the current round. */
void sip_loop_stop(struct sip_loop *loop);
