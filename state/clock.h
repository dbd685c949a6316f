/*
 * The gateway's two clocks. Timers follow the monotonic one, which is libosmocore's: the event loop
 * keeps it current, and tests drive it by hand. The wall clock gives the time of day, for what is
 * shown or outlives a restart.
 */
#pragma once

#include <osmocom/core/timer.h>
#include <stdint.h>

/* The duration written `never`. */
#define CLOCK_NEVER UINT32_MAX

/* Reads the monotonic clock. Only the difference between two readings has a meaning. */
static inline int64_t clock_now_ms(void)
{
	struct timeval now;

	osmo_gettimeofday(&now, NULL);
	return (int64_t)now.tv_sec * 1000 + now.tv_usec / 1000;
}

/* Reads the time of day, in milliseconds since 1970. It may jump, so no timer follows it. */
int64_t clock_wall_ms(void);

/*
 * Sets the time of day, for a test. From then on it moves with the monotonic clock, and another
 * call makes it jump. With 0, the system's time of day is used again.
 */
void clock_wall_fake(int64_t now_ms);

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
