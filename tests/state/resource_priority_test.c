/* Every combination of states and indicators, against tables written from the clauses. */
#include "state/resource_priority.h"

#include "tests/support/test.h"

#define N URGENCY_NORMAL
#define P URGENCY_IMMINENT_PERIL
#define E URGENCY_EMERGENCY

/*
 * TS 24.379 6.2.8.1.2: emergency in MEGC 2 or 3, or MEG 2. In MEG 3 the clause also asks for
 * normal, and a cancel is under way, so it is not emergency. N here leaves the choice to the next
 * table.
 */
static const enum urgency by_emergency[3][4] = {
	/* MEG 1 2  3  4 */
	{ N, E, N, N }, /* MEGC 1 */
	{ E, E, N, E }, /* MEGC 2 */
	{ E, E, N, E }, /* MEGC 3 */
};

/*
 * TR 24.883 106.2.8.1.12: imminent peril in MIGC 2 or 3, or MIG 2; normal in MIG 1 or 3. Where both
 * hold, or in a pair that one user's own machines cannot reach, the group's state decides.
 */
static const enum urgency by_peril[3][4] = {
	/* MIG 1 2  3  4 */
	{ N, P, N, N }, /* MIGC 1 */
	{ N, P, N, P }, /* MIGC 2 */
	{ N, P, N, N }, /* MIGC 3 */
};

#define COMBINATIONS (2 * 4 * 3 * 4 * 3)

static struct priority_states combination(unsigned int n)
{
	return (struct priority_states){ n % 2,		 1 + n / 2 % 4, 1 + n / 8 % 3,
					 1 + n / 24 % 4, 1 + n / 96,	MEA_NO_ALERT };
}

static void check_all(struct indicators indicators, int expected)
{
	for (unsigned int n = 0; n < COMBINATIONS; n++) {
		struct priority_states s = combination(n);
		enum urgency level = resource_priority_level(&s, &indicators);
		enum urgency by_states = urgency_max(by_emergency[s.megc - 1][s.meg - 1],
						     by_peril[s.migc - 1][s.mig - 1]);

		if (level != (expected < 0 ? by_states : (enum urgency)expected))
			fail_msg("MEG %d MEGC %d MIG %d MIGC %d gave %s", s.meg, s.megc, s.mig,
				 s.migc, urgency_name(level));
	}
}

TEST(with_no_indicator_the_states_decide)
{
	check_all((struct indicators){ 0 }, -1);
	check_all((struct indicators){ .alert = INDICATOR_FALSE }, -1);
}

TEST(a_request_for_emergency_is_at_emergency_priority)
{
	for (enum indicator peril = INDICATOR_ABSENT; peril <= INDICATOR_TRUE; peril++)
		check_all(
			(struct indicators){ .emergency = INDICATOR_TRUE, .imminent_peril = peril },
			E);
}

TEST(a_request_for_imminent_peril_is_at_that_priority)
{
	check_all((struct indicators){ .imminent_peril = INDICATOR_TRUE }, P);
	check_all((struct indicators){ .emergency = INDICATOR_FALSE,
				       .imminent_peril = INDICATOR_TRUE },
		  P);
}

TEST(a_cancel_is_at_normal_priority_in_every_state)
{
	check_all((struct indicators){ .emergency = INDICATOR_FALSE }, N);
	check_all((struct indicators){ .imminent_peril = INDICATOR_FALSE }, N);
	check_all((struct indicators){ .emergency = INDICATOR_FALSE,
				       .imminent_peril = INDICATOR_FALSE },
		  N);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(with_no_indicator_the_states_decide),
		cmocka_unit_test(a_request_for_emergency_is_at_emergency_priority),
		cmocka_unit_test(a_request_for_imminent_peril_is_at_that_priority),
		cmocka_unit_test(a_cancel_is_at_normal_priority_in_every_state),
	};

	return test_main(tests, argc, argv);
}
