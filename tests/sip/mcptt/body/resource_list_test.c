/* The resource list that names a group. */
#include <string.h>

#include "sip/mcptt/body/resource_list.h"
#include "tests/support/test.h"

TEST(a_resource_list_gives_its_entry_without_the_header_fields)
{
	char *text = resource_list_encode(NULL, "sip:g@mc.ex?a=1&body=2");
	char uri[SIP_URI_SIZE];

	assert_contains(text, "uri=\"sip:g@mc.ex?a=1&amp;body=2\"");
	resource_list_decode(uri, text, strlen(text));
	assert_string_equal(uri, "sip:g@mc.ex");
	resource_list_decode(uri, text, strlen(text) / 2);
	assert_string_equal(uri, "");
	talloc_free(text);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_resource_list_gives_its_entry_without_the_header_fields),
	};

	return test_main(tests, argc, argv);
}
