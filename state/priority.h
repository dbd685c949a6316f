/*
 * One user's priority machines on one group (TS 24.379 annex G), as a value and its transitions.
 * The states have the numbers that the standard gives them.
 */
#pragma once

#include <stdbool.h>

enum meg {
	MEG_NO_EMERGENCY = 1,
	MEG_IN_PROGRESS,
	MEG_CANCEL_PENDING,
	MEG_CONFIRM_PENDING,
};

enum megc {
	MEGC_CAPABLE = 1,
	MEGC_REQUESTED,
	MEGC_GRANTED,
};

enum mig {
	MIG_NO_PERIL = 1,
	MIG_IN_PROGRESS,
	MIG_CANCEL_PENDING,
	MIG_CONFIRM_PENDING,
};

enum migc {
	MIGC_CAPABLE = 1,
	MIGC_REQUESTED,
	MIGC_GRANTED,
};

enum mea {
	MEA_NO_ALERT = 1,
	MEA_CONFIRM_PENDING,
	MEA_INITIATED,
	MEA_CANCEL_PENDING,
};

struct priority_states {
	bool mes;
	enum meg meg;
	enum megc megc;
	enum mig mig;
	enum migc migc;
	enum mea mea;
};

#define PRIORITY_INITIAL                                                                \
	((struct priority_states){ false, MEG_NO_EMERGENCY, MEGC_CAPABLE, MIG_NO_PERIL, \
				   MIGC_CAPABLE, MEA_NO_ALERT })

enum priority_event {
	/* This user's own requests, and the answers to them. */
	PRIORITY_EMERGENCY_REQUESTED,
	PRIORITY_EMERGENCY_GRANTED,
	PRIORITY_EMERGENCY_REFUSED,
	PRIORITY_EMERGENCY_CANCEL_REQUESTED,
	PRIORITY_EMERGENCY_CANCEL_GRANTED,
	PRIORITY_EMERGENCY_CANCEL_REFUSED,
	PRIORITY_EMERGENCY_UNDO_REQUESTED, /* a cancel of a request that was never answered */
	PRIORITY_PERIL_REQUESTED,
	PRIORITY_PERIL_GRANTED,
	PRIORITY_PERIL_REFUSED,
	PRIORITY_PERIL_POSTPONED, /* the answer was "not now", or none came */
	PRIORITY_PERIL_CANCEL_REQUESTED,
	PRIORITY_PERIL_CANCEL_GRANTED,
	PRIORITY_PERIL_CANCEL_REFUSED,
	PRIORITY_ALERT_SENT,
	PRIORITY_ALERT_ACCEPTED,
	PRIORITY_ALERT_REFUSED,
	PRIORITY_ALERT_CANCEL_SENT,
	PRIORITY_ALERT_CANCELLED,
	PRIORITY_ALERT_CANCEL_REFUSED,
	/* What the controlling function says of the group. */
	PRIORITY_EMERGENCY_ANNOUNCED,
	PRIORITY_EMERGENCY_END_ANNOUNCED,
	PRIORITY_PERIL_ANNOUNCED,
	PRIORITY_PERIL_END_ANNOUNCED,
	/* Local events. */
	PRIORITY_MES_SET, /* as stored, or by an alert that was raised elsewhere */
	PRIORITY_CALL_ENDED,
	PRIORITY_VIEW_FORGOTTEN,
	PRIORITY_NO_EVENT,
};

/* Returns false, and changes nothing, when no rule takes the event in these states. */
bool priority_apply(struct priority_states *states, enum priority_event event);

/* Whether a machine of the call or the group waits for the controlling function. */
bool priority_is_pending(const struct priority_states *states);

enum priority_machine {
	MACHINE_MES,
	MACHINE_MEA,
	MACHINE_MEGC,
	MACHINE_MEG,
	MACHINE_MIGC,
	MACHINE_MIG,
	MACHINE_COUNT,
};

/* "MIGC" */
const char *priority_machine_name(enum priority_machine machine);

/* "MIGC 2: imminent-peril-call-requested". Equal states give the same pointer. */
const char *priority_state_name(const struct priority_states *states,
				enum priority_machine machine);
