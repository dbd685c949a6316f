/* The time of day, real and fake. */
#include <time.h>

#include "state/clock.h"
#include "tests/support/test.h"

TEST(a_fake_time_of_day_moves_with_the_fake_clock)
{
	const int64_t noon_ms = 1700049600000;
	int64_t monotonic_ms;

	fake_clock_start();
	clock_wall_fake(noon_ms);
	fake_clock_advance(250);
	assert_int_equal(clock_wall_ms(), noon_ms + 250);

	monotonic_ms = clock_now_ms();
	clock_wall_fake(noon_ms - 3600000);
	assert_int_equal(clock_wall_ms(), noon_ms - 3600000);
	assert_int_equal(clock_now_ms(), monotonic_ms);
}

TEST(the_real_time_of_day_comes_back)
{
	time_t before = time(NULL);

	clock_wall_fake(1000);
	clock_wall_fake(0);
	assert_true(clock_wall_ms() / 1000 >= before);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_fake_time_of_day_moves_with_the_fake_clock),
		cmocka_unit_test(the_real_time_of_day_comes_back),
	};

	return test_main(tests, argc, argv);
}
