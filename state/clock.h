/*
 * The gateway's two clocks. Timers follow the monotonic one, which is libosmocore's: the event loop
 * keeps it current, and tests drive it by hand. The wall clock gives the time of day, for what is
 * shown or outlives a restart.
 *
 * A timer belongs to the thread that started it. libosmocore has only one clock, which stands still
 * while the main thread sleeps or hangs, so any other thread with timers calls
 * clock_thread_start().
 */
#pragma once

#include <osmocom/core/timer.h>
#include <stdint.h>

/* The duration written `never`. */
#define CLOCK_NEVER UINT32_MAX

/* Reads the monotonic clock. Only the difference between two readings has a meaning. */
int64_t clock_now_ms(void);

/* Reads the time of day, in milliseconds since 1970. It may jump, so no timer follows it. */
int64_t clock_wall_ms(void);

/*
 * Sets the time of day, for a test. From then on it moves with the monotonic clock, and another
 * call makes it jump. With 0, the system's time of day is used again.
 */
void clock_wall_fake(int64_t now_ms);

/* (Re)starts a timer. One that is already due fires in this round of the loop. */
void clock_timer_start(struct osmo_timer_list *timer, int64_t after_ms);

/* Makes the calling thread read the system's monotonic clock, and run its own timers. */
void clock_thread_start(void);

/*
 * Fires the timers that are due on a thread that has called clock_thread_start(). Returns the time
 * until the next one, or -1 if there is none.
 */
int64_t clock_thread_run_timers(void);
