/* Calls under too much load: which are refused, and which give way. The load is pretended. */
#include "iwf/bridge/status.h"
#include "tests/iwf/bridge/bridge_rig.h"

#define BUSY 10
#define NORMAL_ROW 10
#define PERIL_ROW 11
#define EMERGENCY_ROW 12
#define READINGS_MS 400
/* The link is transmitting, so it takes this many frames to be sure that a radio is no echo. */
#define PAST_ECHO 25

/* The first rows have incoming calls, with speech in all but the very first. */
static void start_busy(const char *settings)
{
	char *rows = talloc_strdup(NULL, "Talkgroup,MCPTT Group,Call Type\n");
	const struct audio_frame frame = numbered_frame(0);

	for (int i = 0; i < RIG_MAX_TALKGROUPS; i++)
		rows = talloc_asprintf_append(rows, "%d,sip:g%d@mc,%s\n", 100 + i, i,
					      i == PERIL_ROW	   ? "imminent-peril"
					      : i == EMERGENCY_ROW ? "emergency"
								   : "");
	rig_start(talloc_asprintf(rows,
				  SITE_GATEWAY "%s" SITE_SYSTEM SITE_LINK
					       "hang-time = 10s\nduplex = full\n",
				  settings),
		  rows, NULL);
	talloc_free(rows);
	for (int i = 0; i < BUSY; i++) {
		leg_is_invited(&rig->legs[i], "sip:al@mc");
		if (i)
			leg_frame(&rig->legs[i], &frame);
	}
}

static void bear(double load, unsigned int ms)
{
	rig->load = load;
	fake_clock_advance(ms);
}

static unsigned int calls_left(void)
{
	unsigned int count = 0;

	for (int i = 0; i < BUSY; i++)
		count += rig->legs[i].in_call;
	return count;
}

TEST(normal_calls_are_refused_from_either_side_until_the_load_falls)
{
	struct fake_leg *leg;

	start_busy("");
	leg = &rig->legs[NORMAL_ROW];
	bear(0.9, READINGS_MS);
	leg_is_invited(leg, "sip:bo@mc");
	assert_false(leg->in_call);
	radio_talks("1", 100 + NORMAL_ROW, 0, PAST_ECHO);
	radio_unkeys();
	assert_int_equal(leg->requests, 0);
	assert_logged("reason=\"max-load is reached\"");
	assert_int_equal(count_of(rig->site->log, "gateway.overloaded load_percent="), 1);
	assert_int_equal(calls_left(), BUSY);
	assert_true(bridge_is_overloaded(rig->bridge));
	assert_float_equal(bridge_read_load(rig->bridge).ratio, 0.9, 1e-6);
	assert_int_equal(bridge_read_load(rig->bridge).refused, 2);

	bear(0.5, 100);
	leg_is_invited(leg, "sip:bo@mc");
	assert_true(leg->in_call);
	bear(0.5, 5100);
	assert_logged("gateway.relieved");
	assert_false(bridge_is_overloaded(rig->bridge));
}

TEST(one_busy_moment_refuses_nothing)
{
	start_busy("");
	bear(0.3, READINGS_MS);
	bear(1, 200);
	leg_is_invited(&rig->legs[NORMAL_ROW], "sip:bo@mc");
	assert_true(rig->legs[NORMAL_ROW].in_call);
}

TEST(calls_that_come_faster_than_the_readings_are_reckoned_with)
{
	start_busy("");
	bear(0.835, READINGS_MS);
	for (int i = 13; i < 16; i++)
		leg_is_invited(&rig->legs[i], "sip:bo@mc");
	assert_true(rig->legs[14].in_call);
	assert_false(rig->legs[15].in_call);
}

TEST(an_urgent_call_ends_the_oldest_normal_one_that_is_a_load)
{
	start_busy("");
	bear(0.9, READINGS_MS);
	radio_talks("1", 100 + PERIL_ROW, 0, PAST_ECHO);
	assert_true(rig->legs[PERIL_ROW].owes_answer);
	assert_true(rig->legs[0].in_call);
	assert_false(rig->legs[1].in_call);
	assert_int_equal(calls_left(), BUSY - 1);
	assert_int_equal(bridge_read_load(rig->bridge).preempted, 1);
}

TEST(saturation_ends_normal_calls_only_while_an_urgent_one_carries_speech)
{
	start_busy("");
	bear(1, 1000);
	assert_int_equal(calls_left(), BUSY);
	radio_talks("1", 100 + EMERGENCY_ROW, 0, PAST_ECHO);
	leg_answers(&rig->legs[EMERGENCY_ROW], 200);
	leg_grants(&rig->legs[EMERGENCY_ROW]);
	radio_talks("1", 100 + EMERGENCY_ROW, PAST_ECHO, 5);
	assert_logged("since the processors are saturated");
	assert_in_range(calls_left(), 1, BUSY - 3);
	assert_true(rig->legs[EMERGENCY_ROW].floor_held);
}

TEST(calls_with_no_radios_count_towards_the_load_and_are_refused_too)
{
	rig_start(SITE_GATEWAY SITE_SYSTEM SITE_LINK, "Talkgroup,MCPTT Group\n100,sip:g@mc\n",
		  NULL);
	for (; rig->other_calls[URGENCY_NORMAL] < BUSY; rig->other_calls[URGENCY_NORMAL]++)
		assert_null(bridge_admit_other_call(rig->bridge, URGENCY_NORMAL));
	bear(0.9, READINGS_MS);
	assert_string_equal(bridge_admit_other_call(rig->bridge, URGENCY_NORMAL),
			    "max-load is reached");
	leg_is_invited(&rig->legs[0], "sip:bo@mc");
	assert_false(rig->legs[0].in_call);
	assert_null(bridge_admit_other_call(rig->bridge, URGENCY_IMMINENT_PERIL));
	assert_int_equal(rig->other_calls[URGENCY_NORMAL], BUSY - 1);
}

TEST(the_least_urgent_call_gives_way_whether_or_not_it_has_radios)
{
	start_busy("");
	rig->other_calls[URGENCY_NORMAL] = rig->other_calls[URGENCY_IMMINENT_PERIL] = 1;
	bear(0.9, READINGS_MS);
	assert_null(bridge_admit_other_call(rig->bridge, URGENCY_EMERGENCY));
	assert_int_equal(rig->other_calls[URGENCY_NORMAL], 0);
	assert_int_equal(calls_left(), BUSY);
	assert_null(bridge_admit_other_call(rig->bridge, URGENCY_EMERGENCY));
	assert_int_equal(calls_left(), BUSY - 1);

	bear(1, 1000);
	assert_in_range(calls_left(), 1, BUSY - 3);
	assert_int_equal(rig->other_calls[URGENCY_IMMINENT_PERIL], 1);
}

TEST(max_load_of_100_refuses_nothing)
{
	start_busy("max-load = 100\n");
	bear(1, 1000);
	leg_is_invited(&rig->legs[NORMAL_ROW], "sip:bo@mc");
	assert_true(rig->legs[NORMAL_ROW].in_call);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(normal_calls_are_refused_from_either_side_until_the_load_falls),
		RIG_TEST(one_busy_moment_refuses_nothing),
		RIG_TEST(calls_that_come_faster_than_the_readings_are_reckoned_with),
		RIG_TEST(an_urgent_call_ends_the_oldest_normal_one_that_is_a_load),
		RIG_TEST(saturation_ends_normal_calls_only_while_an_urgent_one_carries_speech),
		RIG_TEST(calls_with_no_radios_count_towards_the_load_and_are_refused_too),
		RIG_TEST(the_least_urgent_call_gives_way_whether_or_not_it_has_radios),
		RIG_TEST(max_load_of_100_refuses_nothing),
	};

	return test_main(tests, argc, argv);
}
