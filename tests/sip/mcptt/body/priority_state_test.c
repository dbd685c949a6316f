/* The priority state body, and the locations in it. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sip/mcptt/body/priority_state.h"
#include "tests/support/mutate.h"
#include "tests/support/test.h"

#define WHO "<user>sip:a@x.org</user><origin>sip:x.org</origin>"
#define WHEN "<raised>2026-01-01T10:00:00Z</raised>"

static void *ctx;

static struct state_target targets[] = { { "sip:fire-1@mc.example.com", "mc.example.com", true },
					 { "sip:chief@mc.example.com", NULL, false } };
static const struct state_alert full = { "id-1",
					 "sip:0A7C@lmr.example.org",
					 "0A7C",
					 "Feuer & <Rettung> Z\xc3\xbcrich",
					 "sip:iwf@lmr.example.org",
					 1767261600123,
					 { true, -33.5, 151.25 },
					 targets,
					 2,
					 true,
					 "sip:boss@x.org",
					 1767261660000 };

static char *encode(const struct state_alert *alert)
{
	return priority_state_encode(ctx, &(struct priority_state){ &alert, 1, true });
}

static struct priority_state *decode(const char *text, size_t length)
{
	const char *why;
	struct priority_state *state = priority_state_decode(ctx, text, length, &why);

	assert_int_equal(!state, why != NULL);
	return state;
}

static struct priority_state *decode_alert(const char *id, const char *elements)
{
	const char *text = talloc_asprintf(
		ctx,
		"<priority-state xmlns=\"urn:x-iwf:priority-state:1\"><alert id=\"%s\">%s</alert></priority-state>",
		id, elements);

	return decode(text, strlen(text));
}

TEST(an_alert_comes_back_as_it_went)
{
	const char *text = encode(&full);
	const struct priority_state *read = decode(text, strlen(text));

	OSMO_ASSERT(read);
	assert_contains(text, "<raised>2026-01-01T10:00:00.123Z</raised>");
	assert_true(read->count == 1 && read->more);
	assert_string_equal(read->alerts[0]->organisation, full.organisation);
	assert_string_equal(encode(read->alerts[0]), text);
}

TEST(times_have_zones_and_may_come_from_a_clock_that_was_never_set)
{
	assert_int_equal(decode_alert("a", WHO "<raised>2026-01-01T12:00:00.5+02:00</raised>")
				 ->alerts[0]
				 ->raised_ms,
			 1767261600500);
	assert_int_equal(decode_alert("a", WHO "<raised>1970-01-01T00:00:42Z</raised>")
				 ->alerts[0]
				 ->raised_ms,
			 42000);
}

TEST(what_is_no_alert_is_refused_but_a_bad_position_is_not)
{
	char *many = talloc_strdup(ctx, WHO WHEN);

	assert_false(
		decode_alert("a", WHO WHEN "<location latitude=\"nan\" longitude=\"0\"/><later/>")
			->alerts[0]
			->location.known);
	assert_null(decode_alert("", WHO WHEN));
	assert_null(decode_alert("a b", WHO WHEN));
	assert_null(decode_alert("a", WHEN));
	assert_null(decode_alert("a", WHO));
	assert_null(decode_alert("a", WHO "<raised>1969-12-31T23:59:59Z</raised>"));
	assert_null(decode_alert("a", WHO "<raised>2026-01-01T10:00:00</raised>"));
	assert_null(decode_alert("a", WHO WHEN "<group>fire</group>"));
	assert_null(decode_alert("a", WHO WHEN "<cancelled>2026-01-01T10:00:00Z</cancelled>"));
	assert_null(decode("<presence/>", 11));
	for (int i = 0; i < PRIORITY_STATE_MAX_TARGETS; i++)
		many = talloc_asprintf_append(many, "<notify>sip:%d@x.org</notify>", i);
	assert_non_null(decode_alert("a", many));
	assert_null(decode_alert("a", talloc_strdup_append(many, "<group>sip:g@x.org</group>")));
}

/* An alert that is taken goes into the store in this form, and must come out of it again. */
TEST(whatever_is_taken_from_damaged_bodies_can_be_read_again)
{
	const char *valid = encode(&full), *place = location_encode(ctx, &full.location);
	unsigned int taken = 0;

	random_seed(14);
	for (int i = 0; i < 10000; i++) {
		size_t length = strlen(valid);
		char *data = mutate(valid, &length);
		struct priority_state *read = decode(data, length);
		struct location location;

		if (read && read->count) {
			const char *again = encode(read->alerts[0]);

			assert_non_null(decode(again, strlen(again)));
			taken++;
		}
		free(data);
		length = strlen(place);
		data = mutate(place, &length);
		location = location_decode(data, length);
		assert_true(fabs(location.latitude) <= 90 && fabs(location.longitude) <= 180);
		free(data);
	}
	assert_true(taken > 0);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_alert_comes_back_as_it_went),
		cmocka_unit_test(times_have_zones_and_may_come_from_a_clock_that_was_never_set),
		cmocka_unit_test(what_is_no_alert_is_refused_but_a_bad_position_is_not),
		cmocka_unit_test(whatever_is_taken_from_damaged_bodies_can_be_read_again),
	};
	int failed;

	ctx = talloc_new(NULL);
	failed = test_main(tests, argc, argv);
	talloc_free(ctx);
	return failed;
}
