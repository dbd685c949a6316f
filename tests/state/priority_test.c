/* Each transition of TS 24.379 6.2.8.1, and the holes in it. States read "MES MEG MEGC MIG MIGC".
 */
#include "tests/state/priority_rig.h"

#define MES_LIMIT_MS 60000

static struct priority_domain domain;
static struct priority_rig *rig;

static int set_up(void **state)
{
	priority_domain_init(&domain, MES_LIMIT_MS);
	*state = rig = priority_rig_new(NULL, &domain);
	return 0;
}

static int tear_down(void **state)
{
	return talloc_free(*state);
}

static void grant(const char *radio, enum priority_ask ask)
{
	rig_ask(rig, radio, ask);
	rig_answer(rig, 200, NOTHING);
	assert_int_equal(rig->outcome, OUTCOME_GRANTED);
}

static void cancel_by_message(const char *radio, enum priority_ask ask)
{
	assert_int_equal(rig_ask_as(rig, radio, ask, BY_MESSAGE, RIGHTS_ALL), VERDICT_SEND);
}

TEST(emergency_is_requested_granted_and_cancelled)
{
	size_t blocks = talloc_total_blocks(rig);

	rig_ask(rig, "1", ASK_EMERGENCY);
	assert_states(rig, "1", "S 4 2 1 1");
	assert_states(rig, "2", "- 1 1 1 1");
	assert_int_equal(rig->marking.level, URGENCY_EMERGENCY);
	assert_int_equal(rig->marking.indicators.emergency, INDICATOR_TRUE);
	assert_int_equal(rig->marking.indicators.alert, INDICATOR_FALSE);
	assert_int_equal(rig->marking.indicators.imminent_peril, INDICATOR_ABSENT);
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "1", "S 2 3 1 1");
	assert_states(rig, "2", "- 2 1 1 1");
	assert_int_equal(rig_ask_as(rig, "1", ASK_EMERGENCY, BY_REINVITE, RIGHTS_ALL),
			 VERDICT_ALREADY);

	rig_ask(rig, "1", ASK_CANCEL_EMERGENCY);
	assert_states(rig, "1", "- 3 3 1 1");
	assert_int_equal(rig->marking.level, URGENCY_NORMAL);
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "1", "- 1 1 1 1");
	assert_states(rig, "2", "- 1 1 1 1");
	assert_int_equal(talloc_total_blocks(rig), blocks);
}

TEST(a_refused_emergency_leaves_mes_set_and_other_radios_alone)
{
	rig_ask(rig, "1", ASK_EMERGENCY);
	rig_answer(rig, 403, EMERGENCY(FALSE));
	assert_states(rig, "1", "S 1 1 1 1");

	grant("2", ASK_EMERGENCY);
	rig_ask(rig, "3", ASK_EMERGENCY);
	assert_states(rig, "3", "S 2 2 1 1");
	rig_answer(rig, 403, EMERGENCY(FALSE));
	assert_states(rig, "3", "S 2 1 1 1");
	assert_states(rig, "2", "S 2 3 1 1");
}

TEST(a_refused_cancel_restores_the_emergency_but_not_mes)
{
	grant("1", ASK_EMERGENCY);
	rig_ask(rig, "1", ASK_CANCEL_EMERGENCY);
	rig_answer(rig, 403, NOTHING);
	assert_states(rig, "1", "- 2 3 1 1");
	assert_int_equal(rig->outcome, OUTCOME_REFUSED);
}

TEST(another_users_emergency_is_cancelled)
{
	grant("1", ASK_EMERGENCY);
	rig_ask(rig, "2", ASK_CANCEL_EMERGENCY);
	assert_states(rig, "2", "- 3 1 1 1");
	assert_states(rig, "1", "S 2 3 1 1");
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "1", "- 1 1 1 1");
}

TEST(emergency_true_is_believed_from_every_method_and_overrides_peril)
{
	for (enum indicator_method method = BY_INVITE; method <= BY_INFO; method++) {
		grant("1", ASK_PERIL);
		rig_announce(rig, method, EMERGENCY(TRUE));
		assert_states(rig, "1", "- 2 1 1 1");
		assert_states(rig, NULL, "- 2 1 1 1");
		rig_announce(rig, method, PERIL(TRUE));
		rig_announce(rig, BY_MESSAGE, EMERGENCY(FALSE));
		assert_states(rig, "1", "- 1 1 1 1");
	}
	rig_ask(rig, "1", ASK_CALL);
	rig_answer(rig, 200, EMERGENCY(TRUE));
	assert_states(rig, "2", "- 2 1 1 1");
}

TEST(only_a_reinvite_or_a_message_ends_a_state_and_absent_is_not_false)
{
	grant("1", ASK_EMERGENCY);
	rig_announce(rig, BY_REINVITE, NOTHING);
	rig_announce(rig, BY_REINVITE, PERIL(FALSE));
	rig_announce(rig, BY_INVITE, EMERGENCY(FALSE));
	rig_announce(rig, BY_INFO, EMERGENCY(FALSE));
	assert_states(rig, "1", "S 2 3 1 1");
	rig_announce(rig, BY_REINVITE, EMERGENCY(FALSE));
	assert_states(rig, "1", "- 1 1 1 1");
}

TEST(an_emergency_cancelled_by_message_waits_for_its_receipt)
{
	struct indicators receipt = { .emergency_received = INDICATOR_TRUE };

	rig_announce(rig, BY_MESSAGE, EMERGENCY(TRUE));
	cancel_by_message("1", ASK_CANCEL_EMERGENCY);
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "1", "- 3 1 1 1");
	rig_announce(rig, BY_MESSAGE, receipt);
	assert_states(rig, "1", "- 1 1 1 1");
	assert_int_equal(rig->outcome, OUTCOME_GRANTED);

	/* With no receipt the 200 is taken at its word, and a late one ends nothing newer. */
	rig_announce(rig, BY_MESSAGE, EMERGENCY(TRUE));
	cancel_by_message("1", ASK_CANCEL_EMERGENCY);
	rig_answer(rig, 200, NOTHING);
	fake_clock_advance(FOLLOW_UP_MS);
	assert_states(rig, NULL, "- 1 1 1 1");
	grant("2", ASK_EMERGENCY);
	rig_announce(rig, BY_MESSAGE, receipt);
	assert_states(rig, "2", "S 2 3 1 1");

	cancel_by_message("1", ASK_CANCEL_EMERGENCY);
	rig_answer(rig, 403, NOTHING);
	assert_states(rig, "1", "- 2 1 1 1");
}

TEST(a_call_that_ends_settles_what_is_pending_and_keeps_the_groups_state)
{
	rig_ask(rig, "1", ASK_PERIL);
	priority_group_call_ended(rig->group);
	assert_states(rig, "1", "- 1 1 1 1");
	assert_int_equal(rig->outcome, OUTCOME_CALL_ENDED);

	grant("1", ASK_PERIL);
	rig_ask(rig, "1", ASK_CANCEL_PERIL);
	priority_group_call_ended(rig->group);
	assert_states(rig, "1", "- 1 1 2 1");
	rig_ask(rig, "2", ASK_CALL);
	assert_int_equal(rig->marking.level, URGENCY_IMMINENT_PERIL);
	assert_memory_equal(&rig->marking.indicators, &NOTHING, sizeof(struct indicators));
	rig_answer(rig, 200, NOTHING);

	rig_ask(rig, "1", ASK_EMERGENCY);
	priority_group_call_ended(rig->group);
	assert_states(rig, "1", "S 1 1 2 1");
	grant("1", ASK_EMERGENCY);
	priority_group_call_ended(rig->group);
	assert_states(rig, "1", "S 2 1 1 1");
	assert_int_equal(priority_group_level(rig->group, "9"), URGENCY_EMERGENCY);
}

TEST(imminent_peril_is_requested_granted_and_cancelled)
{
	rig_ask(rig, "1", ASK_PERIL);
	assert_states(rig, "1", "- 1 1 4 2");
	assert_int_equal(rig->marking.level, URGENCY_IMMINENT_PERIL);
	assert_int_equal(rig->marking.indicators.alert, INDICATOR_ABSENT);
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "1", "- 1 1 2 3");
	assert_states(rig, "2", "- 1 1 2 1");

	/* The controlling function refuses a cancel with imminentperil-ind false. */
	rig_ask(rig, "1", ASK_CANCEL_PERIL);
	assert_states(rig, "1", "- 1 1 3 3");
	assert_int_equal(rig->marking.level, URGENCY_NORMAL);
	rig_answer(rig, 403, PERIL(FALSE));
	assert_states(rig, "1", "- 1 1 2 3");

	cancel_by_message("2", ASK_CANCEL_PERIL);
	assert_states(rig, "2", "- 1 1 3 1");
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "1", "- 1 1 1 1");
}

TEST(a_refused_peril_goes_to_mig_1_for_that_radio_only)
{
	rig_announce(rig, BY_INVITE, PERIL(TRUE));
	rig_ask(rig, "1", ASK_PERIL);
	assert_states(rig, "1", "- 1 1 2 2");
	rig_answer(rig, 403, PERIL(FALSE));
	assert_states(rig, "1", "- 1 1 1 1");
	assert_states(rig, "2", "- 1 1 2 1");
	grant("1", ASK_CANCEL_PERIL);
	assert_states(rig, "2", "- 1 1 1 1");
}

TEST(warning_149_waits_for_the_info)
{
	rig_ask(rig, "1", ASK_PERIL);
	rig_answer_149(rig);
	assert_states(rig, "1", "- 1 1 4 2");
	rig_announce(rig, BY_INFO,
		     (struct indicators){ .emergency = INDICATOR_TRUE,
					  .imminent_peril = INDICATOR_FALSE });
	assert_states(rig, "1", "- 2 1 1 1");
	assert_int_equal(rig->outcome, OUTCOME_GRANTED_AS_EMERGENCY);
	assert_int_equal(rig_ask_as(rig, "1", ASK_PERIL, BY_REINVITE, RIGHTS_ALL),
			 VERDICT_OUTRANKED);

	rig_announce(rig, BY_REINVITE, EMERGENCY(FALSE));
	rig_ask(rig, "1", ASK_PERIL);
	rig_answer_149(rig);
	fake_clock_advance(FOLLOW_UP_MS);
	assert_states(rig, "1", "- 1 1 2 3");
}

TEST(no_answer_is_a_failure)
{
	rig_ask(rig, "1", ASK_EMERGENCY);
	fake_clock_advance(ANSWER_MS - 1);
	assert_states(rig, "1", "S 4 2 1 1");
	fake_clock_advance(1);
	assert_states(rig, "1", "S 1 1 1 1");
	assert_int_equal(rig->outcome, OUTCOME_TIMED_OUT);
}

TEST(a_403_to_a_stale_view_forgets_it)
{
	rig_announce(rig, BY_MESSAGE, EMERGENCY(TRUE));
	rig_ask(rig, "1", ASK_CALL);
	rig_answer(rig, 486, NOTHING);
	assert_states(rig, NULL, "- 2 1 1 1");
	rig_ask(rig, "1", ASK_CALL);
	rig_answer(rig, 403, NOTHING);
	assert_int_equal(rig->outcome, OUTCOME_STALE_VIEW);
	rig_ask(rig, "1", ASK_CALL);
	assert_int_equal(rig->marking.level, URGENCY_NORMAL);
	rig_answer(rig, 403, NOTHING);
	assert_int_equal(rig->outcome, OUTCOME_REFUSED);
}

TEST(a_request_survives_the_end_of_an_older_state_but_a_cancel_yields_to_a_newer)
{
	grant("1", ASK_EMERGENCY);
	rig_ask(rig, "2", ASK_EMERGENCY);
	rig_announce(rig, BY_REINVITE, EMERGENCY(FALSE));
	assert_true(priority_group_request_stands(rig->group));
	rig_answer(rig, 200, NOTHING);
	assert_states(rig, "2", "S 2 3 1 1");
	assert_states(rig, "1", "- 2 1 1 1");

	rig_ask(rig, "2", ASK_CANCEL_EMERGENCY);
	rig_announce(rig, BY_REINVITE, EMERGENCY(TRUE));
	assert_false(priority_group_request_stands(rig->group));
}

TEST(rights_decide_who_starts_and_cancels)
{
	const enum indicator_method by = BY_REINVITE;

	assert_int_equal(rig_ask_as(rig, "1", ASK_EMERGENCY, by, RIGHT_IMMINENT_PERIL),
			 VERDICT_NO_RIGHT);
	assert_int_equal(rig_ask_as(rig, "1", ASK_PERIL, by, RIGHT_EMERGENCY), VERDICT_NO_RIGHT);
	assert_int_equal(rig_ask_as(rig, "1", ASK_CANCEL_PERIL, by, RIGHTS_ALL),
			 VERDICT_NOTHING_TO_CANCEL);
	assert_int_equal(rig->changes, 0);

	for (enum priority_ask ask = ASK_EMERGENCY; ask <= ASK_PERIL; ask++) {
		enum priority_ask cancel =
			ask == ASK_PERIL ? ASK_CANCEL_PERIL : ASK_CANCEL_EMERGENCY;

		grant("1", ask);
		priority_group_call_ended(rig->group);
		assert_int_equal(rig_ask_as(rig, "2", cancel, by, RIGHTS_DEFAULT),
				 VERDICT_NO_RIGHT);
		assert_int_equal(rig_ask_as(rig, "1", cancel, by, RIGHT_EMERGENCY),
				 VERDICT_NO_RIGHT);
		assert_int_equal(rig_ask_as(rig, "1", cancel, by, RIGHTS_DEFAULT), VERDICT_SEND);
		rig_answer(rig, 200, NOTHING);
	}
}

TEST(mes_follows_the_radio_and_can_end)
{
	struct priority_rig *other = priority_rig_new(rig, &domain);

	for (int i = 0; i < 2; i++) {
		rig_ask(rig, i ? "" : "1", ASK_EMERGENCY);
		rig_answer(rig, 403, NOTHING);
	}
	assert_states(other, "1", "S 1 1 1 1");
	assert_states(other, "", "- 1 1 1 1");

	/* The group was in no emergency, so this is the end of nothing. */
	rig_announce(rig, BY_REINVITE, EMERGENCY(FALSE));
	assert_states(rig, "1", "S 1 1 1 1");
	assert_int_equal(rig_ask_as(other, "1", ASK_CANCEL_EMERGENCY, BY_MESSAGE, RIGHTS_ALL),
			 VERDICT_NOTHING_TO_CANCEL);
	assert_states(rig, "1", "- 1 1 1 1");

	assert_states(rig, "", "S 1 1 1 1");
	fake_clock_advance(MES_LIMIT_MS);
	assert_states(rig, "", "- 1 1 1 1");
	assert_int_equal(priority_group_roster(rig->group)->count, 0);
}

TEST(past_the_limit_a_radio_is_still_served)
{
	for (unsigned int i = 1; i <= PRIORITY_MAX_RADIOS + 5; i++) {
		rig_ask(rig, talloc_asprintf(rig, "%u", i), ASK_EMERGENCY);
		assert_int_equal(rig->marking.level, URGENCY_EMERGENCY);
		rig_answer(rig, 403, NOTHING);
	}
	assert_int_equal(priority_group_roster(rig->group)->count, PRIORITY_MAX_RADIOS + 1);
}

#define CASE(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		CASE(emergency_is_requested_granted_and_cancelled),
		CASE(a_refused_emergency_leaves_mes_set_and_other_radios_alone),
		CASE(a_refused_cancel_restores_the_emergency_but_not_mes),
		CASE(another_users_emergency_is_cancelled),
		CASE(emergency_true_is_believed_from_every_method_and_overrides_peril),
		CASE(only_a_reinvite_or_a_message_ends_a_state_and_absent_is_not_false),
		CASE(an_emergency_cancelled_by_message_waits_for_its_receipt),
		CASE(a_call_that_ends_settles_what_is_pending_and_keeps_the_groups_state),
		CASE(imminent_peril_is_requested_granted_and_cancelled),
		CASE(a_refused_peril_goes_to_mig_1_for_that_radio_only),
		CASE(warning_149_waits_for_the_info),
		CASE(no_answer_is_a_failure),
		CASE(a_403_to_a_stale_view_forgets_it),
		CASE(a_request_survives_the_end_of_an_older_state_but_a_cancel_yields_to_a_newer),
		CASE(rights_decide_who_starts_and_cancels),
		CASE(mes_follows_the_radio_and_can_end),
		CASE(past_the_limit_a_radio_is_still_served),
	};

	return test_main(tests, argc, argv);
}
