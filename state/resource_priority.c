#include "state/resource_priority.h"

#include <osmocom/core/utils.h>

/* One row of the rule. A field that is left at 0 fits anything. */
struct level_rule {
	enum indicator emergency_ind;
	enum indicator peril_ind;
	enum meg meg;
	enum megc megc;
	enum mig mig;
	enum migc migc;
	enum urgency level;
};

/*
 * TS 24.379 6.2.8.1.2 and TR 24.883 106.2.8.1.12: the first row that fits gives the level. The
 * clauses overlap and give no precedence, so what the request itself says comes first.
 */
static const struct level_rule rules[] = {
	{ .emergency_ind = INDICATOR_TRUE, .level = URGENCY_EMERGENCY },
	{ .peril_ind = INDICATOR_TRUE, .level = URGENCY_IMMINENT_PERIL },
	/* A cancel leaves MEGC 3 or MIGC 3 set, and must go at normal priority all the same. */
	{ .emergency_ind = INDICATOR_FALSE, .level = URGENCY_NORMAL },
	{ .peril_ind = INDICATOR_FALSE, .level = URGENCY_NORMAL },

	/* 6.2.8.1.2: MEG 2, or MEGC 2 or 3 unless the emergency is being cancelled */
	{ .meg = MEG_IN_PROGRESS, .level = URGENCY_EMERGENCY },
	{ .megc = MEGC_REQUESTED, .meg = MEG_CONFIRM_PENDING, .level = URGENCY_EMERGENCY },
	{ .megc = MEGC_REQUESTED, .meg = MEG_NO_EMERGENCY, .level = URGENCY_EMERGENCY },
	{ .megc = MEGC_GRANTED, .meg = MEG_CONFIRM_PENDING, .level = URGENCY_EMERGENCY },
	{ .megc = MEGC_GRANTED, .meg = MEG_NO_EMERGENCY, .level = URGENCY_EMERGENCY },

	/* 106.2.8.1.12: MIG 2, or a first request. MIG 1 and MIG 3 outrank MIGC. */
	{ .mig = MIG_IN_PROGRESS, .level = URGENCY_IMMINENT_PERIL },
	{ .migc = MIGC_REQUESTED, .mig = MIG_CONFIRM_PENDING, .level = URGENCY_IMMINENT_PERIL },
};

static bool fits(unsigned int wanted, unsigned int actual)
{
	return !wanted || wanted == actual;
}

enum urgency resource_priority_level(const struct priority_states *states,
				     const struct indicators *indicators)
{
	for (const struct level_rule *rule = rules; rule < rules + ARRAY_SIZE(rules); rule++) {
		if (fits(rule->emergency_ind, indicators->emergency) &&
		    fits(rule->peril_ind, indicators->imminent_peril) &&
		    fits(rule->meg, states->meg) && fits(rule->megc, states->megc) &&
		    fits(rule->mig, states->mig) && fits(rule->migc, states->migc))
			return rule->level;
	}
	return URGENCY_NORMAL;
}
