#include "state/priority.h"

#include <osmocom/core/utils.h>

/* The states of one call machine and its group machine that a rule needs, or sets. 0: any. */
struct pair {
	int call;
	int group;
};

struct rule {
	enum priority_event event;
	struct pair from;
	struct pair to;
	bool sets_mes;
};

#define EVENT(name) .event = PRIORITY_##name

/*
 * MEGC and MEG. Clauses are of TS 24.379; the first row that fits is taken. "Hole" marks a case
 * that the text leaves open, which docs/priority.md explains.
 */
static const struct rule emergency_rules[] = {
	/* 6.2.8.1.1 */
	{ EVENT(EMERGENCY_REQUESTED), .from = { MEGC_CAPABLE, MEG_IN_PROGRESS },
	  .to.call = MEGC_REQUESTED, .sets_mes = true },
	{ EVENT(EMERGENCY_REQUESTED), .from.call = MEGC_CAPABLE,
	  .to = { MEGC_REQUESTED, MEG_CONFIRM_PENDING }, .sets_mes = true },
	/* 6.2.8.1.4 */
	{ EVENT(EMERGENCY_GRANTED), .from.call = MEGC_REQUESTED,
	  .to = { MEGC_GRANTED, MEG_IN_PROGRESS } },
	{ EVENT(EMERGENCY_GRANTED), .from.call = MEGC_GRANTED, .to.group = MEG_IN_PROGRESS },
	/* 6.2.8.1.5: MES stays set */
	{ EVENT(EMERGENCY_REFUSED), .from.group = MEG_CONFIRM_PENDING,
	  .to = { MEGC_CAPABLE, MEG_NO_EMERGENCY } },
	{ EVENT(EMERGENCY_REFUSED), .to.call = MEGC_CAPABLE },
	/* 6.2.8.1.3: one's own call. Whether MES ends depends on who cancels, and on any alert. */
	{ EVENT(EMERGENCY_CANCEL_REQUESTED), .from.call = MEGC_GRANTED,
	  .to.group = MEG_CANCEL_PENDING },
	/* 6.2.8.1.14: another user's; 12.1.1.5: no call is up */
	{ EVENT(EMERGENCY_CANCEL_REQUESTED), .from.group = MEG_IN_PROGRESS,
	  .to.group = MEG_CANCEL_PENDING },
	/* Hole: the controlling function may hold an emergency that it never confirmed. */
	{ EVENT(EMERGENCY_UNDO_REQUESTED), .from = { MEGC_CAPABLE, MEG_NO_EMERGENCY },
	  .to.group = MEG_CANCEL_PENDING },
	/* 10.1.1.2.1.4, 12.1.1.5 */
	{ EVENT(EMERGENCY_CANCEL_GRANTED), .to = { MEGC_CAPABLE, MEG_NO_EMERGENCY } },
	{ EVENT(EMERGENCY_CANCEL_REFUSED), .from.group = MEG_CANCEL_PENDING,
	  .to.group = MEG_IN_PROGRESS },
	/* 10.1.1.2.1.6, 12.1.1.3, 6.2.8.1.13 */
	{ EVENT(EMERGENCY_ANNOUNCED), .to.group = MEG_IN_PROGRESS },
	/* Hole: the end of an older emergency must not undo a request that is still on its way. */
	{ EVENT(EMERGENCY_END_ANNOUNCED), .from.call = MEGC_REQUESTED,
	  .to.group = MEG_CONFIRM_PENDING },
	/* 10.1.1.2.1.6, 12.1.1.3 */
	{ EVENT(EMERGENCY_END_ANNOUNCED), .to = { MEGC_CAPABLE, MEG_NO_EMERGENCY } },
	/* 6.2.8.1.17 */
	{ EVENT(CALL_ENDED), .from.group = MEG_CONFIRM_PENDING,
	  .to = { MEGC_CAPABLE, MEG_NO_EMERGENCY } },
	/* Hole: an ordinary release. The group's state outlives the call. */
	{ EVENT(CALL_ENDED), .from.group = MEG_CANCEL_PENDING,
	  .to = { MEGC_CAPABLE, MEG_IN_PROGRESS } },
	{ EVENT(CALL_ENDED), .to.call = MEGC_CAPABLE },
	/* 10.1.1.4.2 step 12 refused our Resource-Priority, so the view was stale. */
	{ EVENT(VIEW_FORGOTTEN), .to = { MEGC_CAPABLE, MEG_NO_EMERGENCY } },
};

/* MIGC and MIG, in the same manner. */
static const struct rule peril_rules[] = {
	/* 6.2.8.1.9 */
	{ EVENT(PERIL_REQUESTED), .from = { MIGC_CAPABLE, MIG_IN_PROGRESS },
	  .to.call = MIGC_REQUESTED },
	{ EVENT(PERIL_REQUESTED), .from.call = MIGC_CAPABLE,
	  .to = { MIGC_REQUESTED, MIG_CONFIRM_PENDING } },
	/* 6.2.8.1.4 */
	{ EVENT(PERIL_GRANTED), .from.call = MIGC_REQUESTED,
	  .to = { MIGC_GRANTED, MIG_IN_PROGRESS } },
	{ EVENT(PERIL_GRANTED), .from.call = MIGC_GRANTED, .to.group = MIG_IN_PROGRESS },
	/* 6.2.8.1.5: MIG 1 even from MIG 2 */
	{ EVENT(PERIL_REFUSED), .from.call = MIGC_REQUESTED, .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	{ EVENT(PERIL_REFUSED), .from.call = MIGC_GRANTED, .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	/* Hole: "not now" says nothing of the group, so MIG 2 stays. */
	{ EVENT(PERIL_POSTPONED), .from = { MIGC_REQUESTED, MIG_CONFIRM_PENDING },
	  .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	{ EVENT(PERIL_POSTPONED), .from.call = MIGC_REQUESTED, .to.call = MIGC_CAPABLE },
	/* 6.2.8.1.11, 10.1.6.2.1: MIGC stays as it is */
	{ EVENT(PERIL_CANCEL_REQUESTED), .from.call = MIGC_GRANTED,
	  .to.group = MIG_CANCEL_PENDING },
	{ EVENT(PERIL_CANCEL_REQUESTED), .from.group = MIG_IN_PROGRESS,
	  .to.group = MIG_CANCEL_PENDING },
	/* 10.1.1.2.1.5. Hole: any failure counts, whatever its body says. */
	{ EVENT(PERIL_CANCEL_GRANTED), .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	{ EVENT(PERIL_CANCEL_REFUSED), .from.group = MIG_CANCEL_PENDING,
	  .to.group = MIG_IN_PROGRESS },
	/* 10.1.1.2.1.6, 12.1.1.3 */
	{ EVENT(PERIL_ANNOUNCED), .to.group = MIG_IN_PROGRESS },
	/* Hole: as for an emergency. */
	{ EVENT(PERIL_END_ANNOUNCED), .from.call = MIGC_REQUESTED,
	  .to.group = MIG_CONFIRM_PENDING },
	{ EVENT(PERIL_END_ANNOUNCED), .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	/* 6.2.8.1.4, 6.2.8.1.13, 10.1.1.2.1.6: an emergency overrides imminent peril */
	{ EVENT(EMERGENCY_GRANTED), .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	{ EVENT(EMERGENCY_ANNOUNCED), .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	/* 6.2.8.1.17, and the same hole */
	{ EVENT(CALL_ENDED), .from.group = MIG_CONFIRM_PENDING,
	  .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
	{ EVENT(CALL_ENDED), .from.group = MIG_CANCEL_PENDING,
	  .to = { MIGC_CAPABLE, MIG_IN_PROGRESS } },
	{ EVENT(CALL_ENDED), .to.call = MIGC_CAPABLE },
	{ EVENT(VIEW_FORGOTTEN), .to = { MIGC_CAPABLE, MIG_NO_PERIL } },
};

/* MEA, in the place of the call machine. */
static const struct rule alert_rules[] = {
	/* 12.1.1.1: MES stays set if the alert is refused */
	{ EVENT(ALERT_SENT), .to.call = MEA_CONFIRM_PENDING, .sets_mes = true },
	{ EVENT(ALERT_ACCEPTED), .to.call = MEA_INITIATED },
	{ EVENT(ALERT_REFUSED), .to.call = MEA_NO_ALERT },
	/* 12.1.1.2, 12.1.1.3 */
	{ EVENT(ALERT_CANCEL_SENT), .to.call = MEA_CANCEL_PENDING },
	{ EVENT(ALERT_CANCELLED), .to.call = MEA_NO_ALERT },
	{ EVENT(ALERT_CANCEL_REFUSED), .to.call = MEA_INITIATED },
	{ EVENT(MES_SET), .sets_mes = true },
};

static const struct rule *find_rule(const struct rule *rules, size_t count,
				    enum priority_event event, int call, int group)
{
	for (const struct rule *rule = rules; rule < rules + count; rule++) {
		if (rule->event == event && (!rule->from.call || rule->from.call == call) &&
		    (!rule->from.group || rule->from.group == group))
			return rule;
	}
	return NULL;
}

/* The guards that reach from one pair of machines to the other. */
static bool is_barred(const struct priority_states *states, enum priority_event event)
{
	switch (event) {
	case PRIORITY_PERIL_REQUESTED: /* 6.2.8.1.9 */
		return states->meg != MEG_NO_EMERGENCY;
	case PRIORITY_PERIL_ANNOUNCED: /* No group is in both states, so this is old news. */
		return states->meg == MEG_IN_PROGRESS || states->meg == MEG_CANCEL_PENDING;
	case PRIORITY_EMERGENCY_GRANTED: /* 6.2.8.1.4 */
		return states->megc == MEGC_CAPABLE;
	default:
		return false;
	}
}

bool priority_apply(struct priority_states *states, enum priority_event event)
{
	const struct rule *emergency = find_rule(emergency_rules, ARRAY_SIZE(emergency_rules),
						 event, states->megc, states->meg);
	const struct rule *peril =
		find_rule(peril_rules, ARRAY_SIZE(peril_rules), event, states->migc, states->mig);
	const struct rule *alert =
		find_rule(alert_rules, ARRAY_SIZE(alert_rules), event, states->mea, 0);

	if (is_barred(states, event))
		return false;
	if (emergency && emergency->to.call)
		states->megc = emergency->to.call;
	if (emergency && emergency->to.group)
		states->meg = emergency->to.group;
	if (peril && peril->to.call)
		states->migc = peril->to.call;
	if (peril && peril->to.group)
		states->mig = peril->to.group;
	if (alert && alert->to.call)
		states->mea = alert->to.call;
	if ((emergency && emergency->sets_mes) || (alert && alert->sets_mes))
		states->mes = true;
	return emergency || peril || alert;
}

bool priority_is_pending(const struct priority_states *states)
{
	return states->megc == MEGC_REQUESTED || states->meg >= MEG_CANCEL_PENDING ||
	       states->migc == MIGC_REQUESTED || states->mig >= MIG_CANCEL_PENDING;
}

static const struct {
	const char *machine;
	const char *states[4];
} names[MACHINE_COUNT] = {
	[MACHINE_MES] = { "MES", { "MES clear", "MES set" } },
	[MACHINE_MEA] = { "MEA",
			  { "MEA 1: no-alert", "MEA 2: emergency-alert-confirm-pending",
			    "MEA 3: emergency-alert-initiated",
			    "MEA 4: emergency-alert-cancel-pending" } },
	[MACHINE_MEG] = { "MEG",
			  { "MEG 1: no-emergency", "MEG 2: in-progress", "MEG 3: cancel-pending",
			    "MEG 4: confirm-pending" } },
	[MACHINE_MEGC] = { "MEGC",
			   { "MEGC 1: emergency-gc-capable", "MEGC 2: emergency-call-requested",
			     "MEGC 3: emergency-call-granted" } },
	[MACHINE_MIG] = { "MIG",
			  { "MIG 1: no-imminent-peril", "MIG 2: in-progress",
			    "MIG 3: cancel-pending", "MIG 4: confirm-pending" } },
	[MACHINE_MIGC] = { "MIGC",
			   { "MIGC 1: imminent-peril-gc-capable",
			     "MIGC 2: imminent-peril-call-requested",
			     "MIGC 3: imminent-peril-call-granted" } },
};

const char *priority_machine_name(enum priority_machine machine)
{
	return names[machine].machine;
}

const char *priority_state_name(const struct priority_states *states, enum priority_machine machine)
{
	const unsigned int numbers[MACHINE_COUNT] = {
		[MACHINE_MES] = states->mes + 1, [MACHINE_MEG] = states->meg,
		[MACHINE_MEGC] = states->megc,	 [MACHINE_MIG] = states->mig,
		[MACHINE_MIGC] = states->migc,	 [MACHINE_MEA] = states->mea,
	};

	return names[machine].states[numbers[machine] - 1];
}
