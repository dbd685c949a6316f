/*
 * A client's pre-established session (TS 24.379 clause 8; TS 24.380 9.2.2): a SIP session that is
 * kept up, and carries one call at a time with no INVITE of its own. It belongs to its system.
 */
#pragma once

#include "iwf/leg/sip_leg.h"

enum pre_state {
	PRE_DOWN,	/* it waits for a sign-in, or for its next try */
	PRE_SETTING_UP, /* its INVITE awaits an answer */
	PRE_IDLE,	/* it is up and free; in the states below it is up too */
	PRE_REFERRING,	/* our REFER awaits its Connect */
	PRE_IN_CALL,
	PRE_LEAVING, /* we have left a call, and await its Disconnect */
};

struct pre_session {
	struct mcptt_system *system;
	const struct system_legs *legs; /* the legs that may use it */
	enum pre_state state;
	struct sip_session *session;
	struct bearer *bearer;
	uint32_t retry_ms; /* the wait before the next try; 0 once it works */
	int64_t up_ms;	   /* when it came up */
	/* The latest INVITE left during the call that the session now carries. */
	bool refresh_is_of_call;
	/*
	 * Times the next try, or the wait for an answer, a Connect or a Disconnect, by the state.
	 */
	struct osmo_timer_list timer;

	/* The rest is pre_call.c's. This is the leg whose call the session carries, or NULL. */
	struct sip_leg *leg;
	struct sip_query *refer;       /* our open REFER, or NULL */
	uint32_t ssrc;		       /* ours in call control messages */
	char call[SIP_URI_SIZE];       /* the MCPTT session identity of the latest call */
	char left_group[SIP_URI_SIZE]; /* of the call that is being left */
	char left_radio[RADIO_ID_SIZE];
	int64_t repeats_until_ms; /* that call's Disconnect may come again until then */
};

/* Makes the session of a system's legs. It stays down until pre_session_renew(). */
struct pre_session *pre_session_new(const struct system_legs *legs);
/* Sets the session up now if it is down, and else asks whether the peer still has it. */
void pre_session_renew(struct pre_session *pre);
/*
 * Ends the session, and sets it up again after a wait. Its call is dealt with as by
 * pre_call_lost().
 */
void pre_session_reset(struct pre_session *pre, const char *reason);
/* Returns "down", "up" or "in-use", for the status. */
const char *pre_session_state_name(const struct pre_session *pre);
/* Ends the session for good, and frees it. */
void pre_session_close(struct pre_session *pre);

/* Starts the leg's newly opened call by REFER. Returns 0, or -EBUSY if it must go by INVITE. */
int pre_call_start(struct pre_session *pre, struct sip_leg *leg);
/* Leaves the call that the session carries, and keeps the session if it can. */
void pre_call_leave(struct pre_session *pre);
/*
 * Takes the call off the session, if there is one. A call that is up ends; any other goes by
 * INVITE.
 */
void pre_call_lost(struct pre_session *pre, const char *reason);
/* Gives up waiting for a Connect, a Disconnect or floor control. */
void pre_call_timed_out(struct pre_session *pre);
/*
 * Ends the call unless floor control answers soon. The session outlives its calls, so a refresh
 * cannot show that a call is over.
 */
void pre_call_floor_is_silent(struct pre_session *pre);
/* Takes the Connect and Disconnect messages in a datagram from the floor control port. */
bearer_control_fn pre_call_control;
