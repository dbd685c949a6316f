/*
 * The one clock that every timer and time stamp follows. It is libosmocore's, which the event loop
 * points at the monotonic clock and tests drive by hand.
 */
#pragma once

#include <osmocom/core/timer.h>
#include <stdint.h>

/* The duration written `never`. */
#define CLOCK_NEVER UINT32_MAX

static inline int64_t clock_now_ms(void)
{
	struct timeval now;

	osmo_gettimeofday(&now, NULL);
	return (int64_t)now.tv_sec * 1000 + now.tv_usec / 1000;
}

/* (Re)starts a timer. One that is already due fires in this round of the loop. */
static inline void clock_timer_start(struct osmo_timer_list *timer, int64_t after_ms)
{
	if (after_ms == CLOCK_NEVER)
		osmo_timer_del(timer);
	else if (after_ms <= 0)
		osmo_timer_schedule(timer, 0, 0);
	else
		osmo_timer_schedule(timer, (int)(after_ms / 1000), (int)(after_ms % 1000) * 1000);
}
