/* A few seeds of the simulation: two for each attachment on each transport. CI runs more. */
#include "tests/simulation/run.h"
#include "tests/support/test.h"

#define SEEDS (4 * ATTACHMENTS)

TEST(the_first_seeds_keep_every_invariant)
{
	unsigned int checked = 0;

	for (int seed = 1; seed <= SEEDS; seed++) {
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
		checked += result.checked;
	}
	/* The watch on Resource-Priority hangs on a stand-in, which a new library might pass by. */
	assert_true(checked > SEEDS);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_first_seeds_keep_every_invariant),
	};

	return test_main(tests, argc, argv);
}
