#include "sip/transport/loop.h"

#include <sofia-sip/su_wait.h>

#include "sip/transport/internal.h"

#define LONGEST_WAIT_MS 1000

/* Exported by sofia-sip but not declared: it sees every reading of the clock, and may change it. */
extern void (*_su_time)(su_time_t *now); /* NOLINT(bugprone-reserved-identifier) */

struct sip_loop {
	su_root_t *root;
	uv_loop_t uv;
	uv_async_t waker;
	int registration;
	bool stopping;
};

/*
 * sofia-sip reads the clock before it delivers anything, so this also keeps libosmocore's current.
 * Whole milliseconds stop sofia-sip from spinning through the last one of each timer.
 */
static void read_clock(su_time_t *now)
{
	uint64_t ms = uv_hrtime() / 1000000;

	osmo_gettimeofday_override_time =
		(struct timeval){ (time_t)(ms / 1000), (suseconds_t)(ms % 1000 * 1000) };
	if (now)
		*now = (su_time_t){ SU_TIME_EPOCH + ms / 1000, ms % 1000 * 1000 };
}

/* libuv's events are run from the top of the loop. Ending the wait is all that is needed here. */
static int on_uv_ready(su_root_magic_t *magic, su_wait_t *wait, su_wakeup_arg_t *arg)
{
	(void)magic;
	(void)wait;
	(void)arg;
	return 0;
}

static void close_handle(uv_handle_t *handle, void *unused)
{
	(void)unused;
	if (!uv_is_closing(handle))
		uv_close(handle, NULL);
}

static int loop_destroy(struct sip_loop *loop)
{
	su_root_deregister(loop->root, loop->registration);
	su_root_destroy(loop->root);
	uv_walk(&loop->uv, close_handle, NULL);
	uv_run(&loop->uv, UV_RUN_DEFAULT);
	uv_loop_close(&loop->uv);
	su_deinit();
	return 0;
}

struct sip_loop *sip_loop_new(void *ctx)
{
	struct sip_loop *loop = talloc_zero(ctx, struct sip_loop);
	su_wait_t wait = SU_WAIT_INIT;

	OSMO_ASSERT(loop);
	osmo_gettimeofday_override = true;
	_su_time = read_clock;
	read_clock(NULL);

	if (su_init() || !(loop->root = su_root_create(NULL)) || uv_loop_init(&loop->uv)) {
		su_root_destroy(loop->root);
		talloc_free(loop);
		return NULL;
	}
	su_root_threading(loop->root, 0);
	uv_async_init(&loop->uv, &loop->waker, NULL);
	su_wait_create(&wait, uv_backend_fd(&loop->uv), SU_WAIT_IN);
	loop->registration = su_root_register(loop->root, &wait, on_uv_ready, NULL, 0);
	talloc_set_destructor(loop, loop_destroy);
	return loop;
}

uv_loop_t *sip_loop_uv(struct sip_loop *loop)
{
	return &loop->uv;
}

su_root_t *sip_loop_root(struct sip_loop *loop)
{
	return loop->root;
}

void sip_loop_wake(struct sip_loop *loop)
{
	uv_async_send(&loop->waker);
}

static int wait_ms(struct sip_loop *loop)
{
	int uv_ms = uv_backend_timeout(&loop->uv);
	int ms = uv_ms < 0 ? LONGEST_WAIT_MS : OSMO_MIN(uv_ms, LONGEST_WAIT_MS);
	const struct timeval *nearest;

	osmo_timers_prepare();
	nearest = osmo_timers_nearest();
	if (nearest && nearest->tv_sec == 0)
		ms = OSMO_MIN(ms, (int)(nearest->tv_usec + 999) / 1000);
	return ms;
}

void sip_loop_run(struct sip_loop *loop)
{
	for (loop->stopping = false; !loop->stopping;) {
		read_clock(NULL);
		uv_run(&loop->uv, UV_RUN_NOWAIT);
		read_clock(NULL);
		osmo_timers_update();
		read_clock(NULL);
		su_root_step(loop->root, loop->stopping ? 0 : wait_ms(loop));
	}
}

void sip_loop_stop(struct sip_loop *loop)
{
	loop->stopping = true;
}
