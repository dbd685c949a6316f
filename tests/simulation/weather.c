#include "tests/simulation/weather.h"

#include "tests/support/test.h"

#define HALVINGS 8

static const struct weather *now;

void weather_set(const struct weather *weather, uint64_t seed)
{
	now = weather;
	random_seed(seed);
}

bool weather_brings(enum fault fault)
{
	if (!now || (fault == FAULT_DENIAL && !now->percent[fault]))
		return false;
	return random_below(100) < now->percent[fault];
}

unsigned int weather_draw_wait_ms(unsigned int longest_ms)
{
	unsigned int limit_ms = longest_ms >> random_below(HALVINGS);

	return limit_ms - random_below(limit_ms / 2 + 1);
}
