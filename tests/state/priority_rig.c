#include "tests/state/priority_rig.h"

#include <stdio.h>

static void on_changed(void *user, const struct priority_change *change)
{
	assert_string_not_equal(change->from, change->to);
	assert_contains(change->to, change->machine);
	((struct priority_rig *)user)->changes++;
}

static void on_settled(void *user, enum priority_outcome outcome)
{
	struct priority_rig *rig = user;

	assert_true(rig->open);
	rig->open = false;
	rig->outcome = outcome;
}

struct priority_rig *priority_rig_new(void *ctx, struct priority_domain *domain)
{
	static const struct priority_timers timers = { ANSWER_MS, FOLLOW_UP_MS };
	static const struct priority_group_events events = { on_changed, on_settled };
	struct priority_rig *rig = talloc_zero(ctx, struct priority_rig);

	fake_clock_start();
	rig->group = priority_group_new(rig, domain, &timers, &events, rig);
	return rig;
}

enum priority_verdict rig_ask_as(struct priority_rig *rig, const char *radio, enum priority_ask ask,
				 enum indicator_method method, unsigned int rights)
{
	struct priority_request request = { radio, ask, rights, method, "asked", false };
	enum priority_verdict verdict;

	priority_group_end_mes(rig->group, &request);
	verdict = priority_group_judge(rig->group, &request);
	if (verdict == VERDICT_SEND) {
		rig->open = true;
		rig->outcome = NOT_SETTLED;
		priority_group_open(rig->group, &request);
		rig->marking = priority_group_mark(rig->group);
	}
	return verdict;
}

void rig_ask(struct priority_rig *rig, const char *radio, enum priority_ask ask)
{
	assert_int_equal(rig_ask_as(rig, radio, ask, BY_REINVITE, RIGHTS_ALL), VERDICT_SEND);
}

void rig_answer(struct priority_rig *rig, int status, struct indicators said)
{
	priority_group_answer(rig->group, &(struct priority_answer){ .status = status,
								     .indicators = said,
								     .cause = "answered" });
}

void rig_answer_149(struct priority_rig *rig)
{
	priority_group_answer(rig->group, &(struct priority_answer){ .status = 200,
								     .info_pending = true,
								     .cause = "answered" });
}

void rig_announce(struct priority_rig *rig, enum indicator_method method, struct indicators said)
{
	priority_group_announce(rig->group, method, &said, "announced");
}

const char *rig_states(const struct priority_rig *rig, const char *radio)
{
	struct priority_states s = priority_roster_get(priority_group_roster(rig->group), radio);
	static char text[64];

	snprintf(text, sizeof(text), "%c %d %d %d %d", s.mes ? 'S' : '-', s.meg, s.megc, s.mig,
		 s.migc);
	return text;
}
