#include "tests/simulation/run.h"

#include <err.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/simulation/stage.h"
#include "tests/simulation/story.h"

/* A run takes a fraction of a second of the processor, so this much means that it hangs. */
#define LONGEST_RUN_S 300

/* The store is written often, so memory is the better place for it. */
static const char *folder_parent(void)
{
	const char *chosen = getenv("TMPDIR");

	return chosen ? chosen : access("/dev/shm", W_OK) ? "/tmp" : "/dev/shm";
}

struct run_result run_plan(const struct plan *plan, enum run_detail detail)
{
	struct run_result result, *shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE,
						 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	char folder[256];
	int status;
	pid_t child;

	snprintf(folder, sizeof(folder), "%s/iwf-simulation-XXXXXX", folder_parent());
	fflush(NULL);
	if (shared == MAP_FAILED || !mkdtemp(folder) || (child = fork()) < 0)
		err(1, "a run cannot be started in %s", folder);
	if (!child) {
		/* cmocka would catch these, and go on to its next test in this process. */
		signal(SIGSEGV, SIG_DFL);
		signal(SIGPIPE, SIG_IGN);
		alarm(LONGEST_RUN_S);
		stage_open(shared, detail);
		story_play(plan, folder, shared);
		_exit(0);
	}
	OSMO_ASSERT(waitpid(child, &status, 0) == child);
	result = *shared;
	munmap(shared, sizeof(*shared));
	test_remove_tree(folder);
	if (status) {
		result.broken = INVARIANT_ALIVE;
		snprintf(result.reason, sizeof(result.reason), "the process ended with %s %d",
			 WIFSIGNALED(status) ? "signal" : "status",
			 WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status));
	}
	return result;
}

/* Gives `count` steps a lesser use, and keeps that if the plan still fails. */
static bool try_lessening(struct plan *plan, enum invariant broken, int first, int count,
			  enum step_use use)
{
	struct plan tried = *plan;
	bool differs = false;

	for (int i = first; i < OSMO_MIN(first + count, PLAN_STEPS); i++) {
		differs |= tried.steps[i].use < use;
		tried.steps[i].use = OSMO_MAX(tried.steps[i].use, use);
	}
	if (!differs || run_plan(&tried, DETAIL_NONE).broken != broken)
		return false;
	*plan = tried;
	return true;
}

static bool lessen_all(struct plan *plan, enum invariant broken, enum step_use use)
{
	bool changed = false;

	for (int count = PLAN_STEPS; count; count /= 2) {
		for (int first = (PLAN_STEPS - 1) / count * count; first >= 0; first -= count)
			changed |= try_lessening(plan, broken, first, count, use);
	}
	return changed;
}

void run_shrink(struct plan *plan, enum invariant broken)
{
	do
		lessen_all(plan, broken, STEP_LEFT_OUT);
	while (lessen_all(plan, broken, STEP_WITHOUT_FAULTS));
}

void run_explain(const struct plan *plan, const char *simulator)
{
	struct run_result result = run_plan(plan, DETAIL_STORY);

	printf("Seed %" PRIu64 " breaks invariant %d: %s\nTo replay it: %s %" PRIu64 " --steps ",
	       plan->seed, result.broken, result.reason, simulator, plan->seed);
	plan_print_steps(plan, stdout);
	printf("\n\n");
}
