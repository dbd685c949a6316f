/* The simulation's command line. docs/testing.md explains it. */
#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>

#include "tests/simulation/run.h"

#define USAGE                                                                  \
	"usage: simulate FIRST[-LAST] [--steps LIST] [--keep-going] [-v]...\n" \
	"  --steps LIST  play only these steps, and print the trace\n"         \
	"  --keep-going  print one line for each failing seed, and go on\n"    \
	"  -v            print the trace; twice, with the log; three times, with whole messages"

struct options {
	uint64_t first;
	uint64_t last;
	const char *steps;
	bool keep_going;
	enum run_detail detail;
};

static struct options read_options(int argc, char **argv)
{
	static const struct option known[] = { { "steps", required_argument, NULL, 's' },
					       { "keep-going", no_argument, NULL, 'k' },
					       { 0 } };
	struct options options = { 0 };
	char *end;

	for (int letter; (letter = getopt_long(argc, argv, "v", known, NULL)) != -1;) {
		if (letter == 's')
			options.steps = optarg;
		else if (letter == 'k')
			options.keep_going = true;
		else if (letter == 'v')
			options.detail++;
		else
			errx(2, USAGE);
	}
	if (optind != argc - 1)
		errx(2, USAGE);
	options.first = options.last = strtoull(argv[optind], &end, 10);
	if (*end == '-')
		options.last = strtoull(end + 1, &end, 10);
	if (*end || !options.first || options.last < options.first)
		errx(2, USAGE);
	if (options.steps && !options.detail)
		options.detail = DETAIL_STORY;
	return options;
}

int main(int argc, char **argv)
{
	struct options options = read_options(argc, argv);
	uint64_t seeds = 0, failed = 0, steps = 0, checked = 0, digest = 0;

	for (uint64_t seed = options.first; seed <= options.last; seed++) {
		struct run_result result;
		struct plan plan;

		plan_draw(&plan, seed);
		if (options.steps && plan_keep_steps(&plan, options.steps))
			errx(2, "--steps takes a list such as 3,7c,12");
		result = run_plan(&plan, options.detail);
		seeds++;
		steps += result.steps;
		checked += result.checked;
		digest = digest * 31 + result.digest;
		if (!result.broken)
			continue;
		failed++;
		printf("Seed %" PRIu64 " breaks invariant %d: %s\n", seed, result.broken,
		       result.reason);
		if (options.keep_going)
			continue;
		if (!options.detail) {
			run_shrink(&plan, result.broken);
			run_explain(&plan, argv[0]);
		}
		break;
	}
	printf("%" PRIu64 " seeds, %" PRIu64 " steps, %" PRIu64 " priorities checked, %" PRIu64
	       " failed; digest %016" PRIx64 "\n",
	       seeds, steps, checked, failed, digest);
	return failed != 0;
}
