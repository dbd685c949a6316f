/* The mcptt-info body (TS 24.379 annex F.1). */
#include "sip/mcptt/body/info.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define BODY(params)                                                         \
	"<mcpttinfo xmlns='urn:3gpp:ns:mcpttInfo:1.0'><mcptt-Params>" params \
	"</mcptt-Params></mcpttinfo>"

static const struct mcptt_info full = {
	.session_type = "prearranged",
	.request_uri = "sip:fire-1@mc.example.com",
	.calling_user = "sip:a&b@lmr.example.org",
	.calling_group = "sip:g@mc.example.com",
	.indicators = { INDICATOR_TRUE, INDICATOR_FALSE, INDICATOR_FALSE, INDICATOR_TRUE },
	.broadcast = INDICATOR_TRUE,
	.organisation = "<Fire> & \"Rescue\"",
	.originated_by = "sip:o@mc.example.com",
	.client_id = "urn:uuid:6f1c2a90",
	.alert_received = INDICATOR_TRUE,
};
static struct mcptt_info info;

static int decode(const char *text)
{
	const char *why;

	return mcptt_info_decode(&info, NULL, text, strlen(text), &why);
}

TEST(elements_are_sent_in_the_schemas_order_and_form)
{
	static const char *const order[] = {
		"<session-type>prearranged<",
		"<mcptt-request-uri type=\"Normal\"><mcpttURI>",
		"<mcptt-calling-user-id type=\"Normal\"><mcpttURI>sip:a&amp;b@",
		"<mcptt-calling-group-id type=\"Normal\"><mcpttURI>",
		"<emergency-ind type=\"Normal\"><mcpttBoolean>true<",
		"<alert-ind type=\"Normal\"><mcpttBoolean>false<",
		"<imminentperil-ind type=\"Normal\"><mcpttBoolean>false<",
		"<broadcast-ind>true<",
		"<mc-org>&lt;Fire",
		"<originated-by type=\"Normal\"><mcpttURI>",
		"<mcptt-client-id type=\"Normal\"><mcpttString>",
		"<alert-ind-rcvd type=\"Normal\"><mcpttBoolean>",
		"<anyExt><emergency-ind-rcvd type=\"Normal\"><mcpttBoolean>",
	};
	char *text = mcptt_info_encode(NULL, &full);
	const char *at = text;

	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		assert_contains(at, order[i]);
		at = strstr(at, order[i]);
		OSMO_ASSERT(at);
	}
	assert_int_equal(decode(text), 0);
	assert_memory_equal(&info, &full, sizeof(info));
	assert_lacks(mcptt_info_encode(text, &(struct mcptt_info){ 0 }), "-ind");
	talloc_free(text);
}

TEST(any_order_bare_values_and_unknown_elements_are_taken)
{
	assert_int_equal(
		decode(BODY("<imminentperil-ind> 1 </imminentperil-ind><new/>"
			    "<x:alert-ind xmlns:x='urn:other'>true</x:alert-ind>"
			    "<emergency-ind>\n<mcpttBoolean>0</mcpttBoolean>\n</emergency-ind>"
			    "<mcptt-calling-user-id>sip:a@b</mcptt-calling-user-id>")),
		0);
	assert_int_equal(info.indicators.imminent_peril, INDICATOR_TRUE);
	assert_int_equal(info.indicators.emergency, INDICATOR_FALSE);
	assert_int_equal(info.indicators.alert, INDICATOR_ABSENT);
	assert_string_equal(info.calling_user, "sip:a@b");
	assert_int_equal(
		decode("<m:mcpttinfo xmlns:m='urn:3gpp:ns:mcpttInfo:1.0'><m:mcptt-Params>"
		       "<m:emergency-ind>true</m:emergency-ind></m:mcptt-Params></m:mcpttinfo>"),
		0);
	assert_int_equal(info.indicators.emergency, INDICATOR_TRUE);
}

TEST(a_dtd_and_unreadable_values_are_refused)
{
	char *text = talloc_asprintf(NULL, BODY("<originated-by>%0256d</originated-by>"), 0);

	assert_int_equal(decode(text), -EBADMSG);
	talloc_free(text);
	assert_int_equal(decode("<!DOCTYPE mcpttinfo [<!ENTITY a 'b'>]>" BODY("")), -EBADMSG);
	assert_int_equal(decode(BODY("<emergency-ind>maybe</emergency-ind>")), -EBADMSG);
	assert_int_equal(decode(BODY("<unclosed>")), -EBADMSG);
	assert_int_equal(decode("<mcpttinfo xmlns='urn:other'/>"), -EBADMSG);
	assert_int_equal(decode(""), -EBADMSG);
}

TEST(an_element_may_have_64_attributes)
{
	char *list = talloc_strdup(NULL, "");

	for (int i = 0; i < 64; i++)
		list = talloc_asprintf_append(list, " a%d=''", i);
	assert_int_equal(decode(talloc_asprintf(list, BODY("<x%s/>"), list)), 0);
	assert_int_equal(decode(talloc_asprintf(list, BODY("<x%s b=''/>"), list)), -EBADMSG);
	talloc_free(list);
}

TEST(encrypted_content_is_told_apart_with_or_without_its_type)
{
	assert_int_equal(decode(BODY("<emergency-ind type='Encrypted'>x</emergency-ind>")),
			 -EACCES);
	assert_int_equal(decode(BODY("<mcptt-request-uri>"
				     "<EncryptedData xmlns='http://www.w3.org/2001/04/xmlenc#'>"
				     "QUJD</EncryptedData></mcptt-request-uri>")),
			 -EACCES);
}

TEST(a_damaged_body_that_is_taken_can_be_sent_on)
{
	char *valid = mcptt_info_encode(NULL, &full);

	random_seed(1);
	for (int i = 0; i < 3000; i++) {
		size_t length = strlen(valid);
		char *bad = mutate(valid, &length);
		const char *why = NULL;

		if (mcptt_info_decode(&info, valid, bad, length, &why)) {
			assert_non_null(why);
		} else {
			struct indicators first = info.indicators;

			assert_int_equal(decode(mcptt_info_encode(valid, &info)), 0);
			assert_memory_equal(&info.indicators, &first, sizeof(first));
		}
		free(bad);
	}
	talloc_free(valid);
}

TEST(the_draft_form_reads_back_without_its_group)
{
	struct mcptt_info draft = { .draft = true,
				    .request_uri = "sip:g@mc.ex",
				    .commencement_mode = "manual",
				    .indicators.emergency = INDICATOR_TRUE };
	char *text = mcptt_info_encode(NULL, &draft);
	const char *why;

	assert_contains(text, "<mcpttclient-Params>");
	assert_int_equal(mcptt_info_decode(&draft, NULL, text, strlen(text), &why), 0);
	assert_int_equal(draft.indicators.emergency, INDICATOR_TRUE);
	assert_int_equal(mcptt_commencement_parse(draft.commencement_mode), COMMENCEMENT_MANUAL);
	assert_string_equal(draft.request_uri, "");
	talloc_free(text);
}

TEST(a_token_is_escaped)
{
	char *text = mcptt_info_encode(NULL, &(struct mcptt_info){ .access_token = "a<&b" });

	assert_contains(text, "<mcpttString>a&lt;&amp;b</mcpttString>");
	talloc_free(text);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(elements_are_sent_in_the_schemas_order_and_form),
		cmocka_unit_test(any_order_bare_values_and_unknown_elements_are_taken),
		cmocka_unit_test(a_dtd_and_unreadable_values_are_refused),
		cmocka_unit_test(an_element_may_have_64_attributes),
		cmocka_unit_test(encrypted_content_is_told_apart_with_or_without_its_type),
		cmocka_unit_test(a_damaged_body_that_is_taken_can_be_sent_on),
		cmocka_unit_test(the_draft_form_reads_back_without_its_group),
		cmocka_unit_test(a_token_is_escaped),
	};

	return test_main(tests, argc, argv);
}
