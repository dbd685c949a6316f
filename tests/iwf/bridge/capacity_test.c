/* When there is no room: which calls are refused, and which give way. The load is pretended. */
#include <errno.h>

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

/* A pretended hosted call with no radios in it. */
struct other_call {
	struct capacity_call entry;
	struct capacity_use use;
	bool ended;
};

static struct capacity_use other_use(void *user)
{
	return ((struct other_call *)user)->use;
}

static void other_end(void *user, const char *reason)
{
	struct other_call *call = user;

	assert_non_null(reason);
	call->ended = true;
	capacity_leave(&call->entry);
}

static struct other_call *other_call(enum urgency urgency, bool talking)
{
	static const struct capacity_call_ops ops = { other_use, other_end };
	struct other_call *call = talloc_zero(rig, struct other_call);

	call->use = (struct capacity_use){ urgency, talking, CAPACITY_TIME | CAPACITY_SOCKETS };
	capacity_enter(rig->capacity, &call->entry, &ops, call);
	capacity_expect(rig->capacity, CAPACITY_DECODING);
	return call;
}

static struct capacity_claim claim_of(enum urgency urgency, enum capacity_talker talker)
{
	return (struct capacity_claim){ .urgency = urgency, .talker = talker };
}

/* Returns why a member's new call is refused, or NULL. */
static const char *refusal_of(enum urgency urgency)
{
	const char *why = NULL;

	capacity_claim_time(rig->capacity, claim_of(urgency, CAPACITY_USER_TALKS), &why);
	return why;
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
	assert_int_equal(test_count_of(rig->site->log, "gateway.overloaded load_percent="), 1);
	assert_int_equal(calls_left(), BUSY);
	assert_true(capacity_is_overloaded(rig->capacity));
	assert_float_equal(capacity_read_load(rig->capacity).ratio, 0.9, 1e-6);
	assert_int_equal(capacity_read_load(rig->capacity).refused, 2);

	bear(0.5, 100);
	leg_is_invited(leg, "sip:bo@mc");
	assert_true(leg->in_call);
	bear(0.5, 5100);
	assert_logged("gateway.relieved");
	assert_false(capacity_is_overloaded(rig->capacity));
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
	assert_int_equal(capacity_read_load(rig->capacity).preempted, 1);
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
	struct other_call *calls[BUSY];

	rig_start(SITE_GATEWAY SITE_SYSTEM SITE_LINK, "Talkgroup,MCPTT Group\n100,sip:g@mc\n",
		  NULL);
	for (int i = 0; i < BUSY; i++) {
		assert_null(refusal_of(URGENCY_NORMAL));
		calls[i] = other_call(URGENCY_NORMAL, true);
	}
	bear(0.9, READINGS_MS);
	assert_string_equal(refusal_of(URGENCY_NORMAL), "max-load is reached");
	leg_is_invited(&rig->legs[0], "sip:bo@mc");
	assert_false(rig->legs[0].in_call);
	assert_null(refusal_of(URGENCY_IMMINENT_PERIL));
	for (int i = 0; i < BUSY; i++)
		assert_int_equal(calls[i]->ended, i == 0);
}

TEST(the_least_urgent_call_gives_way_whether_or_not_it_has_radios)
{
	struct other_call *normal, *peril;

	start_busy("");
	normal = other_call(URGENCY_NORMAL, true);
	peril = other_call(URGENCY_IMMINENT_PERIL, true);
	bear(0.9, READINGS_MS);
	assert_null(refusal_of(URGENCY_EMERGENCY));
	assert_true(normal->ended);
	assert_int_equal(calls_left(), BUSY);
	assert_null(refusal_of(URGENCY_EMERGENCY));
	assert_int_equal(calls_left(), BUSY - 1);

	bear(1, 1000);
	assert_in_range(calls_left(), 1, BUSY - 3);
	assert_false(peril->ended);
}

/* One slot, which an emergency call of the first row holds in silence. */
static void start_with_silent_emergency(void)
{
	rig_start(SITE_GATEWAY "max-calls = 1\n" SITE_SYSTEM SITE_LINK "duplex = full\n",
		  "Talkgroup,MCPTT Group,Call Type\n100,sip:a@mc,\n101,sip:b@mc,emergency\n", NULL);
	operator_asks(0, "1", ASK_EMERGENCY);
	leg_answers(&rig->legs[0], 200);
	fake_clock_advance(3000);
	assert_true(rig->legs[0].in_call);
}

TEST(a_silent_emergency_gives_way_to_one_that_talks_and_keeps_its_state)
{
	start_with_silent_emergency();
	radio_talks("2", 101, 0, PAST_ECHO);
	assert_false(rig->legs[0].in_call);
	assert_true(rig->legs[1].owes_answer);
	assert_int_equal(bridge_talkgroup_status(rig->bridge, 0).meg, MEG_IN_PROGRESS);
}

TEST(a_silent_emergency_does_not_give_way_to_another_silent_one)
{
	start_with_silent_emergency();
	operator_asks(1, "2", ASK_EMERGENCY);
	assert_true(rig->legs[0].in_call);
	assert_int_equal(rig->legs[1].requests, 0);
}

TEST(a_radios_emergency_goes_above_max_calls_when_every_call_is_a_talking_emergency)
{
	const struct audio_frame frame = numbered_frame(0);
	const char *why;

	start_with_silent_emergency();
	leg_frame(&rig->legs[0], &frame);
	assert_int_equal(capacity_claim_slot(rig->capacity,
					     claim_of(URGENCY_EMERGENCY, CAPACITY_USER_TALKS),
					     &why),
			 -EBUSY);
	radio_talks("2", 101, 0, PAST_ECHO);
	assert_true(rig->legs[0].in_call);
	assert_true(rig->legs[1].owes_answer);
	assert_logged("gateway.overbooked limit=max-calls");
}

TEST(sockets_come_from_the_least_urgent_call_and_never_from_an_equal_that_talks)
{
	struct capacity_claim claim = claim_of(URGENCY_EMERGENCY, CAPACITY_RADIO_TALKS);
	struct other_call *own, *talking, *silent, *peril;

	rig_start(SITE_GATEWAY SITE_SYSTEM SITE_LINK, "Talkgroup,MCPTT Group\n100,sip:g@mc\n",
		  NULL);
	own = other_call(URGENCY_NORMAL, false);
	talking = other_call(URGENCY_EMERGENCY, true);
	silent = other_call(URGENCY_EMERGENCY, false);
	peril = other_call(URGENCY_IMMINENT_PERIL, true);
	claim.own = &own->entry;
	capacity_free_sockets(rig->capacity, claim);
	assert_true(peril->ended && !silent->ended);
	capacity_free_sockets(rig->capacity, claim);
	assert_true(silent->ended);
	capacity_free_sockets(rig->capacity, claim);
	assert_false(talking->ended || own->ended);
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
		RIG_TEST(a_silent_emergency_gives_way_to_one_that_talks_and_keeps_its_state),
		RIG_TEST(a_silent_emergency_does_not_give_way_to_another_silent_one),
		RIG_TEST(
			a_radios_emergency_goes_above_max_calls_when_every_call_is_a_talking_emergency),
		RIG_TEST(
			sockets_come_from_the_least_urgent_call_and_never_from_an_equal_that_talks),
		RIG_TEST(max_load_of_100_refuses_nothing),
	};

	return test_main(tests, argc, argv);
}
