/*
 * A client's pre-established session (TS 24.379 clause 8; TS 24.380 9.2.2): a SIP session that is
 * kept up, and carries one call at a time with no INVITE of its own. It belongs to its system.
 */
#pragma once

#include "iwf/leg/sip_leg.h"

enum pre_state {
	PRE_DOWN,
	PRE_SETTING_UP,
	PRE_IDLE,
	PRE_REFERRING, /* our REFER awaits its Connect */
	PRE_IN_CALL,
	PRE_LEAVING,
};

struct pre_session {
	struct mcptt_system *system;
	const struct system_legs *legs;
	enum pre_state state;
	struct sip_session *session;
	struct bearer *bearer;
	uint32_t retry_ms; /* 0 once it has proved itself */
	int64_t up_ms;
	bool refresh_is_of_call; /* the latest INVITE left during the call that it now carries */
	struct osmo_timer_list timer; /* what it bounds depends on the state */

	/* pre_call.c */
	struct sip_leg *leg; /* whose call it carries */
	struct sip_query *refer;
	uint32_t ssrc;
	char call[SIP_URI_SIZE];       /* the MCPTT session identity of the latest call */
	char left_group[SIP_URI_SIZE]; /* of the call that is being left */
	char left_radio[RADIO_ID_SIZE];
	int64_t repeats_until_ms; /* that call's Disconnect may come again until then */
};

/* It starts down. */
struct pre_session *pre_session_new(const struct system_legs *legs);
/* Sets it up now if it is down, and else asks whether the peer still has it. */
void pre_session_renew(struct pre_session *pre);
/* Ends it and sets it up again. A call on it goes by INVITE if it has not begun, and else ends. */
void pre_session_reset(struct pre_session *pre, const char *reason);
const char *pre_session_state_name(const struct pre_session *pre);
void pre_session_close(struct pre_session *pre);

/* pre_call.c */
/* Starts the leg's call, which is open, by REFER. False: it must go by INVITE. */
int pre_call_start(struct pre_session *pre, struct sip_leg *leg);
void pre_call_leave(struct pre_session *pre);
void pre_call_lost(struct pre_session *pre, const char *reason);
void pre_call_timed_out(struct pre_session *pre);
bearer_control_fn pre_call_control;
