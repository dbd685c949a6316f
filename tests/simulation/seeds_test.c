/* A few seeds of the simulation: two for each attachment on each transport. CI runs more. */
#include "tests/simulation/run.h"
#include "tests/support/test.h"

#define SEEDS (4 * ATTACHMENTS)

/* Runs one seed and asserts that it holds. Returns how many priorities it checked. */
static unsigned int assert_seed_holds(int seed)
{
	struct run_result result;
	struct plan plan;

	plan_draw(&plan, seed);
	result = run_plan(&plan, DETAIL_NONE);
	if (result.broken) {
		run_shrink(&plan, result.broken);
		run_explain(&plan, "build/tests/simulation/simulate");
	}
	assert_int_equal(result.broken, INVARIANT_NONE);
	assert_int_equal(result.steps, PLAN_STEPS);
	return result.checked;
}

TEST(the_first_seeds_keep_every_invariant)
{
	unsigned int checked = 0;

	for (int seed = 1; seed <= SEEDS; seed++)
		checked += assert_seed_holds(seed);
	/* The watch on Resource-Priority hangs on a stand-in, which a new library might pass by. */
	assert_true(checked > SEEDS);
}

/* These reach races that are too rare for the 500 seeds of CI. In 8611, a hosting gateway is
 * killed while a cancelled alert is still on its way to a dispatcher. */
TEST(the_seeds_with_rare_races_keep_every_invariant)
{
	static const int seeds[] = { 3027, 3748, 4138, 5910, 8611 };

	for (size_t i = 0; i < sizeof(seeds) / sizeof(seeds[0]); i++)
		assert_seed_holds(seeds[i]);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_first_seeds_keep_every_invariant),
		cmocka_unit_test(the_seeds_with_rare_races_keep_every_invariant),
	};

	return test_main(tests, argc, argv);
}
