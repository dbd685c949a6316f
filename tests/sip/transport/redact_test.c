/* What a trace hides, and what it must leave. */
#include "sip/transport/redact.h"
#include "tests/support/test.h"

static void assert_masked(const char *message, const char *expected)
{
	char *masked = sip_mask_secrets(NULL, message);

	assert_string_equal(masked, expected);
	talloc_free(masked);
}

TEST(credentials_go_with_their_continuation_lines)
{
	assert_masked(
		"Via: a\nproxy-authorization : Digest x,\n\tresponse=\"1\"\nCSeq: 1\nAuthorization:Bearer t",
		"Via: a\nproxy-authorization : ***\nCSeq: 1\nAuthorization:***");
}

TEST(a_token_goes_however_it_is_wrapped)
{
	assert_masked(
		"<mcptt-access-token type=\"Normal\">\n<mcpttString>t</mcpttString></mcptt-access-token><a/>",
		"<mcptt-access-token type=\"Normal\">***</mcptt-access-token><a/>");
	assert_masked("<m:mcptt-access-token>t</m:mcptt-access-token>",
		      "<m:mcptt-access-token>***</m:mcptt-access-token>");
	assert_masked("<mcptt-access-token>cut sho", "<mcptt-access-token>***");
}

TEST(keys_and_passwords_in_uris_go)
{
	assert_masked("a=crypto:1 AES inline:k\na=ptime:20\nk=clear:k\n",
		      "a=crypto:***\na=ptime:20\nk=***\n");
	assert_masked("To: <sips:a:secret@b:5061>\n", "To: <sips:a:***@b:5061>\n");
	assert_masked("Content-Type: application/mikey\n\nkey\n--b--\n",
		      "Content-Type: application/mikey\n\n***\n--b--\n");
}

TEST(the_rest_stays)
{
	static const char plain[] =
		"INVITE sip:a@b:5060 SIP/2.0\nContact: <sip:[::1]:5060>\nk: timer\n"
		"WWW-Authenticate: Digest realm=\"r\"\n\n<a:b>sip:</a:b><";

	assert_masked(plain, plain);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(credentials_go_with_their_continuation_lines),
		cmocka_unit_test(a_token_goes_however_it_is_wrapped),
		cmocka_unit_test(keys_and_passwords_in_uris_go),
		cmocka_unit_test(the_rest_stays),
	};

	return test_main(tests, argc, argv);
}
