/*
 * One user's priority machines on one group (TS 24.379 annex G), as a value and its transitions.
 * The states have the numbers that the standard gives them.
 */
#pragma once

#include <stdbool.h>

/* MEG: whether the group is in emergency, as this user knows it. */
enum meg {
	MEG_NO_EMERGENCY = 1,
	MEG_IN_PROGRESS,
	MEG_CANCEL_PENDING,
	MEG_CONFIRM_PENDING,
};

/* MEGC: this user's own emergency call. */
enum megc {
	MEGC_CAPABLE = 1,
	MEGC_REQUESTED,
	MEGC_GRANTED,
};

/* MIG: whether the group is in imminent peril, as this user knows it. */
enum mig {
	MIG_NO_PERIL = 1,
	MIG_IN_PROGRESS,
	MIG_CANCEL_PENDING,
	MIG_CONFIRM_PENDING,
};

/* MIGC: this user's own imminent peril call. */
enum migc {
	MIGC_CAPABLE = 1,
	MIGC_REQUESTED,
	MIGC_GRANTED,
};

/* MEA: this user's own emergency alert. */
enum mea {
	MEA_NO_ALERT = 1,
	MEA_CONFIRM_PENDING,
	MEA_INITIATED,
	MEA_CANCEL_PENDING,
};

/* All the machines of one user on one group. */
struct priority_states {
	bool mes; /* MES: this user is in an emergency */
	enum meg meg;
	enum megc megc;
	enum mig mig;
	enum migc migc;
	enum mea mea;
};

/* The states of a user and a group that have nothing urgent. */
#define PRIORITY_INITIAL                                                                \
	((struct priority_states){ false, MEG_NO_EMERGENCY, MEGC_CAPABLE, MIG_NO_PERIL, \
				   MIGC_CAPABLE, MEA_NO_ALERT })

/* What can move the machines. */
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
	/* With no request: from the store, a code, or an alert raised elsewhere. */
	PRIORITY_MES_SET,
	PRIORITY_CALL_ENDED,
	PRIORITY_VIEW_FORGOTTEN,
	PRIORITY_NO_EVENT,
};

/*
 * Gives an event to the machines. Returns whether a rule took it; if none did, nothing has changed.
 */
bool priority_apply(struct priority_states *states, enum priority_event event);

/* Whether a machine of the call or the group waits for the controlling function. */
bool priority_is_pending(const struct priority_states *states);

/* Names one of the machines, for the log and the status. */
enum priority_machine {
	MACHINE_MES,
	MACHINE_MEA,
	MACHINE_MEGC,
	MACHINE_MEG,
	MACHINE_MIGC,
	MACHINE_MIG,
	MACHINE_COUNT,
};

/* Returns a machine's name, such as "MIGC". */
const char *priority_machine_name(enum priority_machine machine);

/*
 * Returns the name of one machine's state, such as "MIGC 2: imminent-peril-call-requested". Equal
 * states give the same pointer.
 */
const char *priority_state_name(const struct priority_states *states,
				enum priority_machine machine);
