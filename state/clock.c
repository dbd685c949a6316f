#include "state/clock.h"

#include <stdbool.h>
#include <time.h>

static bool is_wall_fake;
static int64_t fake_wall_lead_ms; /* how far the fake time of day is ahead of clock_now_ms() */

/*
 * libosmocore keeps each thread's timers in a tree, sorted by their time, but can only fire them by
 * its own clock. This timer has the time 0 and never fires, so the one after it is the next due.
 */
static _Thread_local struct osmo_timer_list first_timer;

static int64_t ms_of(const struct timeval *time)
{
	return (int64_t)time->tv_sec * 1000 + time->tv_usec / 1000;
}

int64_t clock_now_ms(void)
{
	struct timespec own;
	struct timeval shared;

	if (first_timer.active) {
		clock_gettime(CLOCK_MONOTONIC, &own);
		return (int64_t)own.tv_sec * 1000 + own.tv_nsec / 1000000;
	}
	osmo_gettimeofday(&shared, NULL);
	return ms_of(&shared);
}

void clock_timer_start(struct osmo_timer_list *timer, int64_t after_ms)
{
	int64_t ms = after_ms > 0 ? after_ms : 0;

	if (after_ms == CLOCK_NEVER) {
		osmo_timer_del(timer);
	} else if (first_timer.active) {
		ms += clock_now_ms();
		timer->timeout = (struct timeval){ ms / 1000, ms % 1000 * 1000 };
		osmo_timer_add(timer);
	} else {
		osmo_timer_schedule(timer, (int)(ms / 1000), (int)(ms % 1000) * 1000);
	}
}

void clock_thread_start(void)
{
	osmo_timer_add(&first_timer);
}

int64_t clock_thread_run_timers(void)
{
	/* Those that fall due meanwhile wait for the next call, so that the sockets get a turn. */
	int64_t began_ms = clock_now_ms(), wait_ms;
	struct rb_node *node;

	while ((node = rb_next(&first_timer.node))) {
		struct osmo_timer_list *timer = rb_entry(node, struct osmo_timer_list, node);

		if (ms_of(&timer->timeout) > began_ms) {
			wait_ms = ms_of(&timer->timeout) - clock_now_ms();
			return wait_ms > 0 ? wait_ms : 0;
		}
		osmo_timer_del(timer);
		timer->cb(timer->data);
	}
	return -1;
}

int64_t clock_wall_ms(void)
{
	struct timespec now;

	if (is_wall_fake)
		return clock_now_ms() + fake_wall_lead_ms;
	clock_gettime(CLOCK_REALTIME, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void clock_wall_fake(int64_t now_ms)
{
	is_wall_fake = now_ms != 0;
	fake_wall_lead_ms = now_ms - clock_now_ms();
}
