/* The body in which a client publishes its answer mode. */
#include <string.h>

#include "sip/mcptt/body/poc_settings.h"
#include "tests/support/test.h"

TEST(the_settings_hold_the_answer_mode)
{
	char *text = poc_settings_encode(NULL, &(struct poc_settings){ "urn:uuid:1", false });

	assert_contains(text, "xmlns=\"urn:oma:params:xml:ns:poc:poc-settings\"");
	assert_contains(text, "<answer-mode>automatic</answer-mode>");
	talloc_free(text);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_settings_hold_the_answer_mode),
	};

	return test_main(tests, argc, argv);
}
