/* The body of every test program's main(). */
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/test.h"

static const struct CMUnitTest *closing_test;

void test_main_close_with(const struct CMUnitTest *test)
{
	closing_test = test;
}

static bool is_named(const struct CMUnitTest *test, char *const *patterns, size_t pattern_count)
{
	for (size_t i = 0; i < pattern_count; i++) {
		if (!fnmatch(patterns[i], test->name, 0))
			return true;
	}
	return false;
}

/* Returns the first pattern that names no test, or NULL if each names one. */
static const char *unused_pattern(const struct CMUnitTest *tests, size_t count, char **patterns)
{
	for (; *patterns; patterns++) {
		bool is_used = false;

		for (size_t i = 0; i < count; i++)
			is_used |= is_named(&tests[i], patterns, 1);
		if (!is_used)
			return *patterns;
	}
	return NULL;
}

int test_main_run(const struct CMUnitTest *tests, size_t count, int argc, char **argv)
{
	const char *unused = unused_pattern(tests, count, argv + 1);
	struct CMUnitTest *chosen;
	size_t chosen_count = 0;
	int failed;

	if (unused) {
		fprintf(stderr, "%s has no test named '%s'. Its tests are:\n", argv[0], unused);
		for (size_t i = 0; i < count; i++)
			fprintf(stderr, "  %s\n", tests[i].name);
		return EXIT_FAILURE;
	}
	chosen = talloc_array(NULL, struct CMUnitTest, count);
	for (size_t i = 0; i < count; i++) {
		if (argc == 1 || is_named(&tests[i], argv + 1, argc - 1))
			chosen[chosen_count++] = tests[i];
	}
	failed = _cmocka_run_group_tests(argv[0], chosen, chosen_count, NULL, NULL);
	talloc_free(chosen);
	if (closing_test)
		failed += _cmocka_run_group_tests(argv[0], closing_test, 1, NULL, NULL);
	return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
