/* Acknowledged call set-up (TS 22.179 6.2.1.1), on the fake clock. */
#include <errno.h>

#include "state/ack_setup.h"

#include "tests/support/test.h"

#define TIMEOUT_MS 3000
#define NEVER CLOCK_NEVER

enum then {
	NOTHING,
	TIME_PASSES,
	CONVERTED,
	WAIVED
};

/* The tally is: acknowledged, awaited, required and awaited, required and refused. */
static const struct row {
	const char *name;
	int minimum;
	uint32_t timeout_ms;
	struct ack_tally tally;
	enum then then;
	enum ack_outcome if_proceed;
	enum ack_outcome if_abandon;
} rows[] = {
#define WAITS ACK_WAITING, ACK_WAITING
#define GOES ACK_PROCEED, ACK_PROCEED
#define FALLS_SHORT ACK_PROCEED_WITHOUT, ACK_ABANDON
#define GOES_WITHOUT ACK_PROCEED_WITHOUT, ACK_PROCEED_WITHOUT
	{ "none needed", 0, TIMEOUT_MS, { 0, 3, 0, 0 }, NOTHING, GOES },
	{ "none needed, nobody there", 0, TIMEOUT_MS, { 0, 0, 0, 0 }, NOTHING, GOES },
	{ "one under the minimum", 2, TIMEOUT_MS, { 1, 1, 0, 0 }, NOTHING, WAITS },
	{ "the minimum", 2, TIMEOUT_MS, { 2, 5, 0, 0 }, NOTHING, GOES },
	{ "over the minimum", 2, TIMEOUT_MS, { 3, 0, 0, 0 }, NOTHING, GOES },
	{ "a named member awaited", 0, TIMEOUT_MS, { 4, 1, 1, 0 }, NOTHING, WAITS },
	{ "the minimum without a named member", 2, TIMEOUT_MS, { 2, 1, 1, 0 }, NOTHING, WAITS },
	{ "timeout, a named member", 0, TIMEOUT_MS, { 4, 1, 1, 0 }, TIME_PASSES, FALLS_SHORT },
	{ "timeout, the minimum", 2, TIMEOUT_MS, { 1, 1, 0, 0 }, TIME_PASSES, FALLS_SHORT },
	{ "timeout, both", 2, TIMEOUT_MS, { 0, 2, 1, 0 }, TIME_PASSES, FALLS_SHORT },
	{ "never, a named member", 0, NEVER, { 4, 1, 1, 0 }, TIME_PASSES, WAITS },
	{ "never, more may affiliate", 2, NEVER, { 1, 0, 0, 0 }, TIME_PASSES, WAITS },
	{ "never, and a refusal", 0, NEVER, { 1, 0, 0, 1 }, NOTHING, FALLS_SHORT },
	{ "a named member refuses", 0, TIMEOUT_MS, { 1, 1, 0, 1 }, NOTHING, FALLS_SHORT },
	{ "one refuses, one is awaited",
	  0,
	  TIMEOUT_MS,
	  { 0, 1, 1, 1 },
	  NOTHING,
	  ACK_WAITING,
	  ACK_ABANDON },
	{ "one refuses, under the minimum",
	  2,
	  TIMEOUT_MS,
	  { 1, 1, 0, 1 },
	  NOTHING,
	  ACK_WAITING,
	  ACK_ABANDON },
	{ "too few, some awaited",
	  3,
	  TIMEOUT_MS,
	  { 1, 1, 0, 0 },
	  NOTHING,
	  ACK_WAITING,
	  ACK_ABANDON },
	{ "too few, none awaited", 3, TIMEOUT_MS, { 2, 0, 0, 0 }, NOTHING, FALLS_SHORT },
	{ "converted", 2, TIMEOUT_MS, { 0, 2, 1, 0 }, CONVERTED, GOES_WITHOUT },
	{ "converted, never", 2, NEVER, { 0, 0, 0, 0 }, CONVERTED, GOES_WITHOUT },
	{ "converted as one refuses", 0, NEVER, { 0, 0, 0, 1 }, CONVERTED, GOES_WITHOUT },
	{ "converted as the last answers", 1, NEVER, { 1, 0, 0, 0 }, CONVERTED, GOES },
	{ "the last answers at the timeout", 1, TIMEOUT_MS, { 1, 0, 0, 0 }, TIME_PASSES, GOES },
	{ "urgent", 2, TIMEOUT_MS, { 0, 2, 1, 1 }, WAIVED, GOES },
};

static const struct ack_tally short_of_one = { .awaited = 1, .required_awaited = 1 };
static const struct ack_tally complete = { .acknowledged = 1 };

static struct ack_setup setup;
static unsigned int dues;

static void on_due(void *user)
{
	++*(unsigned int *)user;
}

static void start(int minimum, uint32_t timeout_ms, bool abandon)
{
	ack_setup_stop(&setup);
	fake_clock_start();
	dues = 0;
	ack_setup_start(&setup, &(struct ack_rules){ minimum, timeout_ms, abandon }, on_due, &dues);
}

static void check(const struct row *row, bool abandon)
{
	enum ack_outcome wanted = abandon ? row->if_abandon : row->if_proceed, outcome;

	start(row->minimum, row->timeout_ms, abandon);
	if (row->then == TIME_PASSES)
		fake_clock_advance(100 * TIMEOUT_MS);
	else if (row->then == CONVERTED)
		assert_int_equal(ack_setup_convert(&setup), 0);
	else if (row->then == WAIVED)
		ack_setup_waive(&setup);
	outcome = ack_setup_judge(&setup, &row->tally);
	if (outcome != wanted)
		fail_msg("%s, set to %s: outcome %d, not %d", row->name,
			 abandon ? "abandon" : "proceed", outcome, wanted);
}

TEST(each_case_has_the_required_outcome)
{
	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		check(&rows[i], false);
		check(&rows[i], true);
	}
}

TEST(the_timeout_runs_from_the_start_whoever_answers_meanwhile)
{
	start(0, TIMEOUT_MS, false);
	fake_clock_advance(TIMEOUT_MS - 1);
	assert_int_equal(ack_setup_judge(&setup, &(struct ack_tally){ 3, 1, 1, 0 }), ACK_WAITING);
	assert_int_equal(dues, 0);
	fake_clock_advance(1);
	assert_int_equal(dues, 1);
	assert_int_equal(ack_setup_judge(&setup, &short_of_one), ACK_PROCEED_WITHOUT);
}

TEST(an_outcome_is_final_and_stops_the_timer)
{
	start(0, TIMEOUT_MS, true);
	assert_int_equal(ack_setup_judge(&setup, &complete), ACK_PROCEED);
	fake_clock_advance(2 * TIMEOUT_MS);
	assert_int_equal(ack_setup_convert(&setup), -EALREADY);
	assert_int_equal(dues, 0);
	assert_int_equal(ack_setup_judge(&setup, &short_of_one), ACK_PROCEED);

	start(0, TIMEOUT_MS, true);
	fake_clock_advance(TIMEOUT_MS);
	assert_int_equal(ack_setup_judge(&setup, &short_of_one), ACK_ABANDON);
	assert_int_equal(ack_setup_convert(&setup), -EALREADY);
	ack_setup_waive(&setup);
	assert_int_equal(ack_setup_judge(&setup, &complete), ACK_ABANDON);
}

TEST(converting_asks_for_a_judgement_and_stopping_asks_for_none)
{
	start(0, TIMEOUT_MS, true);
	assert_int_equal(ack_setup_convert(&setup), 0);
	assert_int_equal(dues, 1);
	ack_setup_stop(&setup);
	fake_clock_advance(2 * TIMEOUT_MS);
	assert_int_equal(dues, 1);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_case_has_the_required_outcome),
		cmocka_unit_test(the_timeout_runs_from_the_start_whoever_answers_meanwhile),
		cmocka_unit_test(an_outcome_is_final_and_stops_the_timer),
		cmocka_unit_test(converting_asks_for_a_judgement_and_stopping_asks_for_none),
	};

	return test_main(tests, argc, argv);
}
