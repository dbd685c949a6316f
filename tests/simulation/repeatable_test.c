/* A seed gives the same run every time: the same packets from the gateway, at the same moments. */
#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/simulation/run.h"
#include "tests/support/test.h"

#define SEEDS (2 * ATTACHMENTS)
#define STEPS 40

/* The first steps of a seed, with those that use the other threads put in. */
static struct run_result run_seed(uint64_t seed)
{
	struct plan plan;

	plan_draw(&plan, seed);
	plan.steps[10].action = GATEWAY_RELOADS;
	plan.steps[20].action = GATEWAY_RESTARTS;
	plan.steps[30].action = GATEWAY_IS_KILLED;
	plan.steps[STEPS - 1].ends_round = true;
	for (int i = STEPS; i < PLAN_STEPS; i++)
		plan.steps[i].use = STEP_LEFT_OUT;
	return run_plan(&plan, DETAIL_NONE);
}

/* Starts a process that keeps taking the one processor which this one is then held to. */
static pid_t start_rival(void)
{
	cpu_set_t one;
	pid_t rival;

	CPU_ZERO(&one);
	CPU_SET(sched_getcpu(), &one);
	assert_int_equal(sched_setaffinity(0, sizeof(one), &one), 0);
	rival = fork();
	assert_true(rival >= 0);
	if (rival)
		return rival;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;)
		usleep(50);
}

TEST(a_seed_gives_the_same_run_on_a_busy_machine)
{
	struct run_result first[SEEDS];
	pid_t rival;

	for (int i = 0; i < SEEDS; i++)
		first[i] = run_seed(1 + i);
	rival = start_rival();
	for (int i = 0; i < SEEDS; i++) {
		struct run_result again = run_seed(1 + i);

		assert_int_not_equal(again.broken, INVARIANT_ALIVE);
		assert_int_equal(again.digest, first[i].digest);
		assert_int_equal(again.steps, first[i].steps);
		assert_int_not_equal(again.digest, first[(i + 1) % SEEDS].digest);
	}
	kill(rival, SIGKILL);
	waitpid(rival, NULL, 0);
}

/* Or else the test above would show nothing. */
TEST(the_digest_shows_a_step_that_comes_a_millisecond_later)
{
	struct plan plan;
	uint64_t digest;

	plan_draw(&plan, 1);
	assert_int_equal(plan_keep_steps(&plan, "0c,1c,99c"), 0);
	plan.steps[1].action = OPERATOR_RAISES_ALERT;
	digest = run_plan(&plan, DETAIL_NONE).digest;
	plan.steps[0].wait_ms++;
	assert_int_not_equal(run_plan(&plan, DETAIL_NONE).digest, digest);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_seed_gives_the_same_run_on_a_busy_machine),
		cmocka_unit_test(the_digest_shows_a_step_that_comes_a_millisecond_later),
	};

	return test_main(tests, argc, argv);
}
