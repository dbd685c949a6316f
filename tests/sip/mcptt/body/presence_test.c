/* The bodies that carry affiliation. */
#include "sip/mcptt/body/presence.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

static const char notify[] = "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='sip:fire@mc'"
			     " xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0'>"
			     "<tuple id='sip:1@lmr'><status><m:affiliation client='a'/>"
			     "<m:affiliation client='b' status='deaffiliating'/>"
			     "<m:affiliation client='c' status='affiliated'/></status></tuple>"
			     "<tuple id='sip:2@lmr'><status/></tuple><tuple id='sip:3@lmr'/>"
			     "<m:p-id>iwf-7d41c09e</m:p-id></presence>";

TEST(only_affiliated_clients_are_listed)
{
	struct presence *presence = presence_decode(NULL, notify, strlen(notify));

	assert_string_equal(presence->entity, "sip:fire@mc");
	assert_string_equal(presence->publication_id, "iwf-7d41c09e");
	assert_int_equal(presence->count, 2);
	assert_string_equal(presence->entries[0].affiliate, "a");
	assert_string_equal(presence->entries[1].affiliate, "c");
	assert_string_equal(presence->entries[1].tuple, "sip:1@lmr");
	assert_null(presence_decode(presence, notify, strlen(notify) - 1));
	assert_null(presence_decode(presence, "<other/>", 8));
	talloc_free(presence);
}

TEST(what_we_send_is_escaped_and_reads_back)
{
	static const struct presence_entry clients[] = {
		{ .tuple = "sip:gone@lmr" }, { .tuple = "sip:a&b@lmr", .affiliate = "\"<" }
	};
	char *text = presence_encode(NULL, &(struct presence){ .entity = "sip:fire@mc",
							       .publication_id = "",
							       .entries = clients,
							       .count = 2 });
	struct presence *presence = presence_decode(text, text, strlen(text));

	assert_contains(text, "sip:gone@lmr");
	assert_lacks(text, "p-id");
	assert_int_equal(presence->count, 1);
	assert_string_equal(presence->entries[0].tuple, "sip:a&b@lmr");
	assert_string_equal(presence->entries[0].affiliate, "\"<");
	assert_contains(presence_filter_encode(text, "sip:a&b@lmr"), "sip:a&amp;b@lmr");
	talloc_free(text);
}

TEST(a_damaged_body_that_is_taken_can_be_sent_on)
{
	random_seed(1);
	for (int i = 0; i < 3000; i++) {
		size_t length = strlen(notify);
		char *bad = mutate(notify, &length);
		struct presence *first = presence_decode(NULL, bad, length);

		if (first) {
			char *text = presence_encode(first, first);

			assert_int_equal(presence_decode(first, text, strlen(text))->count,
					 first->count);
		}
		talloc_free(first);
		free(bad);
	}
}

TEST(a_group_that_is_being_left_is_not_listed)
{
	static const char text[] = "<presence xmlns='urn:ietf:params:xml:ns:pidf' "
				   "xmlns:m='urn:3gpp:ns:mcpttPresInfo:1.0'><tuple id='c'><status>"
				   "<m:affiliation group='sip:1@g' status='deaffiliating'/>"
				   "<m:affiliation group='sip:2@g' status='affiliating'/>"
				   "<m:affiliation group='sip:3@g' status='affiliated'/>"
				   "</status></tuple></presence>";
	struct presence *presence = presence_decode(NULL, text, strlen(text));

	assert_int_equal(presence->count, 2);
	assert_string_equal(presence->entries[0].affiliate, "sip:2@g");
	assert_true(presence->entries[0].under_way);
	assert_false(presence->entries[1].under_way);
	talloc_free(presence);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_affiliated_clients_are_listed),
		cmocka_unit_test(what_we_send_is_escaped_and_reads_back),
		cmocka_unit_test(a_damaged_body_that_is_taken_can_be_sent_on),
		cmocka_unit_test(a_group_that_is_being_left_is_not_listed),
	};

	return test_main(tests, argc, argv);
}
