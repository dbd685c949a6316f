/* A rig with a talkgroup in each state that a call can be in, so that one fault meets them all. */
#pragma once

#include "tests/soak/rig.h"

/* The lanes, by the gateway's state. */
enum call_state {
	NO_CALL,
	CALL_SILENT,
	RADIO_TALKS,
	USER_TALKS,
	RADIO_QUEUED,
	EMERGENCY_TALKS,
	RINGING,
	AWAITS_MEMBERS, /* its INVITE has a provisional response */
	/* From here on, a message has gone and its answer has not come. */
	CALLING,
	CALLING_EMERGENCY,
	UPGRADING,
	CANCELLING,
	CANCELLING_BY_MESSAGE,
	ASKING_FOR_FLOOR,
	RELEASING_FLOOR,
	HANGING_UP,
	ALERTING,
	CANCELLING_ALERT,
	/* And here the message is the server's. */
	BEING_CALLED,
	BEING_ALERTED,
	CALL_STATES,
};

/* Not yet started. */
struct rig *call_states_rig(const char *transport);

/*
 * Takes a started rig into the states, and checks that it is in them. They are held by a rule that
 * drops all but speech from the server, so cause the fault and then call network_repair().
 */
void call_states_enter(struct rig *rig);

/* Lets the fault last. Meanwhile a radio calls, and another raises an alert if `with_alert`. */
void call_states_endure(struct rig *rig, unsigned int ms, bool with_alert);
