/* The protections that docs/security.md says the program is built with, as readelf finds them. */
#include <string.h>

#include "tests/e2e/harness/child.h"
#include "tests/e2e/harness/world.h"

E2E_TEST(the_program_is_hardened)
{
	struct child *readelf =
		child_start(WORDS("readelf", "--wide", "--segments", "--dynamic", "--dyn-syms",
				  textf("%s/iwf", child_bin_folder())));
	const char *found;

	assert_int_equal(child_wait(readelf), 0);
	found = child_out(readelf);
	assert_contains(found, "NOW PIE");
	assert_contains(found, "GNU_RELRO");
	assert_lacks(found, " RWE ");
	assert_contains(found, "__stack_chk_fail");
#ifdef __OPTIMIZE__
	/* A build with a sanitizer is not fortified. */
	if (!strstr(found, "san_"))
		assert_contains(found, "printf_chk");
#endif
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = { E2E(the_program_is_hardened) };

	return test_main(tests, argc, argv);
}
