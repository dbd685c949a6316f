/* The bodies that only a client sends or reads. */
#include <string.h>

#include "sip/mcptt/body/info.h"
#include "sip/mcptt/body/poc_settings.h"
#include "sip/mcptt/body/presence.h"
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

TEST(the_settings_hold_the_answer_mode)
{
	char *text = poc_settings_encode(NULL, &(struct poc_settings){ "urn:uuid:1", false });

	assert_contains(text, "xmlns=\"urn:oma:params:xml:ns:poc:poc-settings\"");
	assert_contains(text, "<answer-mode>automatic</answer-mode>");
	talloc_free(text);
}

TEST(the_draft_form_reads_back_without_its_group)
{
	struct mcptt_info info = { .draft = true,
				   .request_uri = "sip:g@mc.ex",
				   .commencement_mode = "manual",
				   .indicators.emergency = INDICATOR_TRUE };
	char *text = mcptt_info_encode(NULL, &info);
	const char *why;

	assert_contains(text, "<mcpttclient-Params>");
	assert_int_equal(mcptt_info_decode(&info, NULL, text, strlen(text), &why), 0);
	assert_int_equal(info.indicators.emergency, INDICATOR_TRUE);
	assert_int_equal(mcptt_commencement_parse(info.commencement_mode), COMMENCEMENT_MANUAL);
	assert_string_equal(info.request_uri, "");
	talloc_free(text);
}

TEST(a_token_is_escaped)
{
	char *text = mcptt_info_encode(NULL, &(struct mcptt_info){ .access_token = "a<&b" });

	assert_contains(text, "<mcpttString>a&lt;&amp;b</mcpttString>");
	talloc_free(text);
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
		cmocka_unit_test(a_resource_list_gives_its_entry_without_the_header_fields),
		cmocka_unit_test(the_settings_hold_the_answer_mode),
		cmocka_unit_test(the_draft_form_reads_back_without_its_group),
		cmocka_unit_test(a_token_is_escaped),
		cmocka_unit_test(a_group_that_is_being_left_is_not_listed),
	};

	return test_main(tests, argc, argv);
}
