/* SIP URIs as identities and as next hops. */
#include "sip/transport/uri.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "media/net/address.h"
#include "tests/support/mutate.h"
#include "tests/support/test.h"

static struct sip_uri uri;

TEST(the_user_is_case_sensitive_and_the_host_is_not)
{
	assert_true(sip_uri_equal("sip:Al@MC.example", "SIP:Al@mc.example;user=phone"));
	assert_true(sip_uri_equal("sip:%41l@mc.example", "sip:Al@mc.example"));
	assert_false(sip_uri_equal("sip:Al@mc.example", "sip:al@mc.example"));
	assert_false(sip_uri_equal("", ""));
}

TEST(a_hop_is_numeric_and_on_udp_or_tcp)
{
	assert_int_equal(sip_uri_parse_hop(&uri, "sip:192.0.2.1", NULL), 0);
	assert_string_equal(address_format(&uri.hop).text, "192.0.2.1:5060");
	assert_int_equal(uri.transport, SIP_UDP);
	assert_int_equal(sip_uri_parse_hop(&uri, "sip:c@[2001:db8::1]:5070;transport=TCP", NULL),
			 0);
	assert_string_equal(address_format(&uri.hop).text, "[2001:db8::1]:5070");
	assert_int_equal(uri.transport, SIP_TCP);
	assert_int_equal(sip_uri_parse_hop(&uri, "sip:mc.example", NULL), -EINVAL);
	assert_int_equal(sip_uri_parse_hop(&uri, "sips:192.0.2.1", NULL), -EINVAL);
	assert_int_equal(sip_uri_parse_hop(&uri, "sip:192.0.2.1;transport=sctp", NULL), -EINVAL);
	assert_int_equal(sip_uri_parse_hop(&uri, "sip:192.0.2.1;transport=websocket", NULL),
			 -EINVAL);
}

TEST(what_is_no_sip_uri_is_refused)
{
	static const char *const bad[] = { "1234",	     "tel:1234",  "sip:",
					   "sip:a@",	     "sip:a b@c", "sip:a@b\r\nX: y",
					   "sip:a@b>",	     "sip:a@b:0", "sip:a@b:65536",
					   "sip:\xc3\xa9@b", "sip:a@[::1" };
	char *longest = talloc_asprintf(NULL, "sip:%0249d@b", 0);

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		if (!sip_uri_parse(&uri, bad[i], NULL))
			fail_msg("took %s", bad[i]);
	}
	assert_int_equal(sip_uri_parse(&uri, longest, NULL), 0);
	assert_int_equal(sip_uri_parse(&uri, talloc_asprintf(longest, "%sc", longest), NULL),
			 -EINVAL);
	talloc_free(longest);
}

TEST(a_damaged_uri_that_is_taken_is_safe_in_a_header)
{
	static const char valid[] = "sip:radio%2d1@[2001:db8::1]:5070;transport=tcp";

	random_seed(1);
	for (int i = 0; i < 20000; i++) {
		size_t length = strlen(valid);
		char *bad = mutate(valid, &length), *text = strndup(bad, length);

		if (!sip_uri_parse(&uri, text, NULL)) {
			assert_null(strpbrk(text, "\r\n <>\""));
			assert_null(strpbrk(uri.key, "\r\n <>\""));
			assert_true(*uri.host && sip_uri_equal(text, text));
		}
		free(bad);
		free(text);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_user_is_case_sensitive_and_the_host_is_not),
		cmocka_unit_test(a_hop_is_numeric_and_on_udp_or_tcp),
		cmocka_unit_test(what_is_no_sip_uri_is_refused),
		cmocka_unit_test(a_damaged_uri_that_is_taken_is_safe_in_a_header),
	};

	return test_main(tests, argc, argv);
}
