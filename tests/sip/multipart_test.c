/* Splitting and joining multipart bodies (RFC 2046 5.1). */
#include "sip/multipart.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define MIXED "multipart/mixed;boundary=b1"

static const char nested[] =
	"preamble\r\n--b1\r\nContent-Type: application/sdp\r\n\r\nv=0\r\n\r\n"
	"--b1 \r\ncontent-type:\r\n multipart/related; boundary=\"b1x\"\r\n\r\n"
	"--b1x\nContent-ID: <a>\nCONTENT-TYPE : Text/XML; charset=utf-8\n\n<a/>\n--b1x--\r\n"
	"--b1\r\n\r\nplain\r\n--b1--\r\nepilogue";
static struct multipart parts;

static const char *split(const char *type, const char *body)
{
	const char *why = NULL;
	int rc = multipart_split(&parts, type, body, strlen(body), &why);

	assert_int_equal(rc < 0, why != NULL);
	return why;
}

static void assert_part(unsigned int i, const char *type, const char *text)
{
	assert_true(i < parts.count);
	assert_string_equal(parts.part[i].type, type);
	assert_int_equal(parts.part[i].length, strlen(text));
	assert_memory_equal(parts.part[i].data, text, strlen(text));
}

TEST(nesting_folding_bare_line_feeds_and_padding_are_read)
{
	assert_null(split(MIXED, nested));
	assert_int_equal(parts.count, 3);
	assert_part(0, "application/sdp", "v=0\r\n");
	assert_part(1, "text/xml", "<a/>");
	assert_part(2, "text/plain", "plain");
	assert_null(split("Application/SDP;x=y", "v=0"));
	assert_part(0, "application/sdp", "v=0");
}

TEST(a_header_that_only_starts_like_content_type_is_another)
{
	assert_null(split(MIXED,
			  "--b1\r\nContent-Type: a/b\r\nContent-Type-Note: c\r\n\r\nx\r\n--b1--"));
	assert_part(0, "a/b", "x");
}

TEST(broken_bodies_are_refused)
{
	char *many = talloc_strdup(NULL, "");

	assert_non_null(split(MIXED, "--b1--\r\n"));
	assert_non_null(split(MIXED, ""));
	assert_non_null(split(MIXED, "--b1\r\n\r\nunclosed"));
	assert_non_null(split(MIXED, "--b1\r\nno colon\r\n\r\nx\r\n--b1--"));
	assert_non_null(split("multipart/mixed", nested));
	assert_non_null(split("multipart/mixed;boundary=\"\"", nested));
	for (int i = 0; i <= MULTIPART_MAX_PARTS; i++)
		many = talloc_strdup_append(many, "--b1\r\n\r\nx\r\n");
	many = talloc_strdup_append(many, "--b1--");
	assert_contains(split(MIXED, many), "parts");
	talloc_free(many);
}

TEST(parts_may_be_nested_three_deep)
{
	void *ctx = talloc_new(NULL);
	const char *part = "\r\nx";

	for (int depth = 1; depth <= 4; depth++) {
		const char *type = talloc_asprintf(ctx, "multipart/mixed;boundary=b%d", depth);
		const char *body =
			talloc_asprintf(ctx, "--b%d\r\n%s\r\n--b%d--", depth, part, depth);

		if (depth <= 3)
			assert_null(split(type, body));
		else
			assert_contains(split(type, body), "nested too deeply");
		part = talloc_asprintf(ctx, "Content-Type: %s\r\n\r\n%s", type, body);
	}
	talloc_free(ctx);
}

TEST(what_is_joined_splits_again)
{
	struct multipart two = { 2,
				 { { "application/sdp", "v=0\r\n", 5, NULL },
				   { "a/b", "<a/>", 4, "recipient-list" } } };
	void *ctx = talloc_new(NULL);

	for (; two.count; two.count--) {
		char *type, *body = multipart_join(ctx, &two, &type);

		assert_null(split(type, body));
		assert_int_equal(parts.count, two.count);
		for (unsigned int i = 0; i < two.count; i++)
			assert_part(i, two.part[i].type, two.part[i].data);
	}
	talloc_free(ctx);
}

TEST(the_parts_of_a_damaged_body_lie_inside_it_in_order)
{
	random_seed(1);
	for (int round = 0; round < 20000; round++) {
		size_t length = strlen(nested);
		char *bad = mutate(nested, &length);
		const char *at = bad;

		if (!multipart_split(&parts, MIXED, bad, length, NULL)) {
			for (unsigned int i = 0; i < parts.count; i++) {
				assert_true(parts.part[i].data >= at &&
					    parts.part[i].length < length);
				at = parts.part[i].data + parts.part[i].length;
			}
			assert_true(parts.count && at <= bad + length);
		}
		free(bad);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(nesting_folding_bare_line_feeds_and_padding_are_read),
		cmocka_unit_test(a_header_that_only_starts_like_content_type_is_another),
		cmocka_unit_test(broken_bodies_are_refused),
		cmocka_unit_test(parts_may_be_nested_three_deep),
		cmocka_unit_test(what_is_joined_splits_again),
		cmocka_unit_test(the_parts_of_a_damaged_body_lie_inside_it_in_order),
	};

	return test_main(tests, argc, argv);
}
