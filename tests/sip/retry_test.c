/* The retry policy: its table of outcomes, and its waits. */
#include "sip/retry.h"

#include "tests/support/test.h"

static enum retry_verdict judge(int status, uint32_t after_ms)
{
	return retry_judge((struct retry_outcome){ .status = status, .after_ms = after_ms });
}

TEST(each_outcome_is_passing_or_final)
{
	static const int passing[] = { 408, 429, 480, 486, 491, 500, 502, 503, 504, 580, 600 };
	static const int final[] = { 302, 400, 401, 403, 415, 481, 488, 501, 505, 513, 604, 606 };
	static const int passing_with_a_time[] = { 404, 413, 603 };

	assert_int_equal(judge(200, 0), RETRY_ACCEPTED);
	assert_int_equal(judge(202, 1000), RETRY_ACCEPTED);
	for (size_t i = 0; i < ARRAY_SIZE(passing); i++)
		assert_int_equal(judge(passing[i], 0), RETRY_NOT_NOW);
	for (size_t i = 0; i < ARRAY_SIZE(final); i++)
		assert_int_equal(judge(final[i], 1000), RETRY_FINAL);
	for (size_t i = 0; i < ARRAY_SIZE(passing_with_a_time); i++) {
		assert_int_equal(judge(passing_with_a_time[i], 0), RETRY_FINAL);
		assert_int_equal(judge(passing_with_a_time[i], 1000), RETRY_NOT_NOW);
	}
	assert_int_equal(retry_judge((struct retry_outcome){ .status = 403, .unanswered = true }),
			 RETRY_NOT_NOW);
}

TEST(urgent_waits_double_up_to_four_seconds)
{
	static const uint32_t waits_ms[] = { 500, 1000, 2000, 4000, 4000 };
	struct retry retry = { 0 };

	fake_clock_start();
	for (size_t i = 0; i < ARRAY_SIZE(waits_ms); i++)
		assert_int_equal(
			retry_urgent_wait_ms(&retry, (struct retry_outcome){ .status = 503 }),
			waits_ms[i]);
	assert_int_equal(retry_held_ms(&retry), 0);
}

TEST(retry_after_is_obeyed_for_a_minute_at_most)
{
	struct retry retry = { 0 };

	fake_clock_start();
	assert_int_equal(retry_urgent_wait_ms(&retry, (struct retry_outcome){ 503, false, 7000 }),
			 7000);
	fake_clock_advance(2000);
	assert_int_equal(retry_held_ms(&retry), 5000);
	assert_int_equal(
		retry_urgent_wait_ms(&retry, (struct retry_outcome){ 503, false, 3600000 }), 60000);
}

TEST(a_routine_refusal_is_repeated_seldom)
{
	struct retry retry = { 0 };

	fake_clock_start();
	assert_int_equal(retry_routine_wait_ms(&retry, (struct retry_outcome){ .status = 503 }),
			 1000);
	assert_int_equal(retry_routine_wait_ms(&retry, (struct retry_outcome){ .status = 403 }),
			 15000);
	assert_int_equal(retry_routine_wait_ms(&retry, (struct retry_outcome){ .status = 403 }),
			 30000);
	assert_int_equal(retry_routine_wait_ms(&retry, (struct retry_outcome){ .status = 408 }),
			 4000);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_outcome_is_passing_or_final),
		cmocka_unit_test(urgent_waits_double_up_to_four_seconds),
		cmocka_unit_test(retry_after_is_obeyed_for_a_minute_at_most),
		cmocka_unit_test(a_routine_refusal_is_repeated_seldom),
	};

	return test_main(tests, argc, argv);
}
