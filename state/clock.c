#include "state/clock.h"

#include <stdbool.h>
#include <time.h>

static bool is_wall_fake;
static int64_t fake_wall_lead_ms; /* how far the fake time of day is ahead of clock_now_ms() */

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
