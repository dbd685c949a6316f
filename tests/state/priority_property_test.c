/* Random events on two talkgroups that share their radios, against what must always hold. */
#include <string.h>

#include "state/clock.h"
#include "tests/state/priority_rig.h"

static const char *const radios[] = { "", "1", "2", "0A7C" };

static struct indicators random_indicators(void)
{
	return (struct indicators){ .emergency = random_below(2) ? random_below(3) : 0,
				    .imminent_peril = random_below(2) ? random_below(3) : 0,
				    .emergency_received = random_below(8) ? 0 : INDICATOR_TRUE };
}

static void ask_at_random(struct priority_rig *rig)
{
	enum priority_ask ask = random_below(5);
	bool cancels = ask == ASK_CANCEL_EMERGENCY || ask == ASK_CANCEL_PERIL;
	const char *radio = radios[random_below(ARRAY_SIZE(radios))];
	enum urgency before = priority_group_level(rig->group, radio);
	const struct indicators *sent = &rig->marking.indicators;

	if (rig_ask_as(rig, radio, ask, cancels && random_below(2) ? BY_MESSAGE : BY_REINVITE,
		       random_below(2) ? RIGHTS_ALL : random_below(RIGHTS_ALL + 1)) != VERDICT_SEND)
		return;
	assert_int_equal(rig->marking.level, cancels		    ? URGENCY_NORMAL
					     : ask == ASK_EMERGENCY ? URGENCY_EMERGENCY
					     : ask == ASK_PERIL	    ? URGENCY_IMMINENT_PERIL
								    : before);
	/* TS 24.379 6.3.3.1.17 */
	assert_false(sent->imminent_peril && (sent->emergency || sent->alert));
	assert_true(sent->emergency != INDICATOR_TRUE || sent->alert);
	assert_true(priority_group_request_stands(rig->group));
}

static void happen_at_random(struct priority_rig *rig)
{
	static const int statuses[] = { 200, 200, 200, 302, 403, 403, 486, 503 };
	struct indicators said = random_below(2) ? NOTHING : random_indicators();
	unsigned int choice = random_below(12);

	if (choice < 4 && !rig->open) {
		ask_at_random(rig);
	} else if (choice < 7) {
		rig_answer(rig, statuses[random_below(ARRAY_SIZE(statuses))], said);
	} else if (choice == 7) {
		rig_answer_149(rig);
	} else if (choice < 10) {
		rig_announce(rig, random_below(4), said);
		if (said.emergency == INDICATOR_TRUE)
			assert_int_equal(priority_group_level(rig->group, NULL), URGENCY_EMERGENCY);
	} else if (choice == 10) {
		priority_group_call_ended(rig->group);
	} else {
		osmo_gettimeofday_override_add(random_below(12), 0);
		fake_clock_advance(0);
	}
}

static void check_invariants(const struct priority_rig *rig)
{
	const struct priority_roster *roster = priority_group_roster(rig->group);
	unsigned int pending = 0;

	assert_false(priority_is_pending(&roster->view));
	for (size_t i = 0; i < ARRAY_SIZE(radios); i++) {
		struct priority_states s = priority_roster_get(roster, radios[i]);

		pending += priority_is_pending(&s);
		if (s.meg == MEG_IN_PROGRESS)
			assert_true(s.mig == MIG_NO_PERIL && s.migc == MIGC_CAPABLE);
		if (s.megc == MEGC_GRANTED)
			assert_true(s.meg == MEG_IN_PROGRESS || s.meg == MEG_CANCEL_PENDING);
		if (s.migc == MIGC_GRANTED)
			assert_true(s.mig == MIG_IN_PROGRESS || s.mig == MIG_CANCEL_PENDING);
		if (!priority_is_pending(&s))
			assert_int_equal(s.meg, roster->view.meg);
	}
	/* No pending state without an open request, and no open request without a timer. */
	assert_true(pending <= rig->open);
	assert_true(!rig->open || osmo_timers_check() > 0);
}

TEST(random_events_keep_the_invariants_and_everything_can_end)
{
	for (uint64_t seed = 1; seed <= 400; seed++) {
		void *ctx = talloc_new(NULL);
		struct priority_domain domain;
		struct priority_rig *rigs[2];

		priority_domain_init(&domain, CLOCK_NEVER);
		random_seed(seed);
		for (int i = 0; i < 2; i++)
			rigs[i] = priority_rig_new(ctx, &domain);
		for (int step = 0; step < 300; step++) {
			happen_at_random(rigs[random_below(2)]);
			check_invariants(rigs[0]);
			check_invariants(rigs[1]);
		}

		osmo_gettimeofday_override_add(ANSWER_MS / 1000, 0);
		fake_clock_advance(0);
		assert_int_equal(osmo_timers_check(), 0);
		for (int i = 0; i < 2; i++) {
			assert_false(rigs[i]->open);
			check_invariants(rigs[i]);
			rig_announce(rigs[i], BY_MESSAGE, EMERGENCY(TRUE));
			rig_announce(rigs[i], BY_MESSAGE, EMERGENCY(FALSE));
			assert_int_equal(priority_group_roster(rigs[i]->group)->count, 0);
		}
		talloc_free(ctx);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(random_events_keep_the_invariants_and_everything_can_end),
	};

	return test_main(tests, argc, argv);
}
