/* The time of day, for what outlives a restart or is shown. Timers follow state/clock.h. */
#pragma once

#include <stdint.h>
#include <time.h>

static inline int64_t wall_clock_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
