/* Which MCPTT IDs are valid, and which name the same user or group. */
#include <errno.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

#include "sip/mcptt/body/id.h"
#include "tests/support/test.h"

static void assert_pairs(const char *const (*pairs)[2], size_t count, bool equal)
{
	for (size_t i = 0; i < count; i++) {
		assert_true(mcptt_id_is_valid(pairs[i][0]) && mcptt_id_is_valid(pairs[i][1]));
		if (mcptt_id_equal(pairs[i][0], pairs[i][1]) != equal)
			fail_msg("%s and %s", pairs[i][0], pairs[i][1]);
	}
}

TEST(one_id_has_many_spellings)
{
	static const char *const pairs[][2] = {
		{ "sip:Al@MC.example", "SIP:%41l@mc.example;user=phone" },
		{ "sip:al@mc.example", "sips:al@mc.example:5061" },
		{ "sip:a%3cb@mc.example", "sip:a%3Cb@mc.example" },
		{ "tel:+15550123", "TEL:+1-(555).0123" },
		{ "tel:+15550123", "tel:%2B1555%30123" },
		{ "tel:g001", "tel:G001" },
		{ "tel:70-4a;phone-context=MC.example.", "tel:704A;Phone-Context=mc.example" },
		{ "tel:7042;phone-context=+1-555;ext=1-2", "tel:7042;ext=12;phone-context=+1555" },
	};

	assert_pairs(pairs, ARRAY_SIZE(pairs), true);
}

TEST(different_ids_never_merge)
{
	static const char *const pairs[][2] = {
		{ "sip:Al@mc.example", "sip:al@mc.example" },
		{ "tel:+15550123", "tel:+15550124" },
		{ "tel:+15550123", "tel:15550123" },
		{ "tel:+15550123", "sip:+15550123@mc.example;user=phone" },
		{ "tel:+15550123", "tel:+15550123;ext=1" },
		{ "tel:+1;ext=1", "tel:+1%3Bext=1" },
		{ "tel:g001", "tel:g002" },
		{ "tel:unit1-11", "tel:unit11-1" },
		{ "tel:7042;phone-context=a.example", "tel:7042;phone-context=b.example" },
		{ "tel:7042;phone-context=a-b.cc", "tel:7042;phone-context=ab.cc" },
		{ "tel:7042;phone-context=a.example", "tel:7042" },
	};

	assert_pairs(pairs, ARRAY_SIZE(pairs), false);
}

TEST(what_is_no_id_is_refused_with_its_cause)
{
	static const char *const bad[] = { "",	      "1234",	   "tel:",	 "tel:+",
					   "tel:--",  "tel:1 2",   "tel:1>",	 "tel:1\r\nX:y",
					   "tel:1%2", "tel:1;",	   "tel:;ext=1", "tel:1@b",
					   "sip:a@",  "mailto:a@b" };
	char *longest = talloc_asprintf(NULL, "tel:%0251d", 0);
	struct mcptt_id id;
	const char *why;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		assert_int_equal(mcptt_id_parse(&id, bad[i], &why), -EINVAL);
		assert_non_null(why);
		assert_false(mcptt_id_equal(bad[i], bad[i]));
	}
	assert_true(mcptt_id_is_valid(longest));
	assert_false(mcptt_id_is_valid(talloc_asprintf(longest, "%s0", longest)));
	assert_false(mcptt_id_is_valid("tel:1;a;b;c;d;e;f;g;h;i;j;k;l;m;n;o;p;q"));
	talloc_free(longest);
}

TEST(keys_keep_the_form_that_stores_hold)
{
	struct mcptt_id id;

	assert_int_equal(mcptt_id_parse(&id, "sip:Fire-1@MC.example;x=y", NULL), 0);
	assert_string_equal(id.key, "Fire-1@mc.example");
	assert_int_equal(mcptt_id_parse(&id, "tel:+1-555;b=2;A=1", NULL), 0);
	assert_string_equal(id.key, "tel:+1555;a=1;b=2");
	assert_string_equal(id.name, "+1555");
	assert_false(mcptt_id_is_in_domain("tel:+1555", id.domain));
	assert_true(mcptt_id_is_in_domain("sip:a@MC.example", "mc.example"));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(one_id_has_many_spellings),
		cmocka_unit_test(different_ids_never_merge),
		cmocka_unit_test(what_is_no_id_is_refused_with_its_cause),
		cmocka_unit_test(keys_keep_the_form_that_stores_hold),
	};

	return test_main(tests, argc, argv);
}
