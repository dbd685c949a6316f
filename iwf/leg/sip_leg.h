/*
 * The leg that reaches its group by SIP: as the participating function (TS 29.379 6.6.2), or as a
 * client (TS 24.379 10.1). Legs belong to their system.
 */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/leg/sip_absence.h"
#include "iwf/leg/system_legs.h"
#include "iwf/mcptt/bearer.h"
#include "sip/session.h"
#include "state/clock.h"

/* How far a call has come. */
enum sip_call_state {
	SIP_CALL_CALLING, /* our INVITE or REFER is waiting to leave, or for its answer */
	SIP_CALL_RINGING, /* the peer's INVITE waits for a radio or an operator to answer */
	SIP_CALL_UP,
};

/* What is known of the call, from its first INVITE on. */
struct sip_call {
	enum sip_call_state state;
	struct pre_session *pre_session; /* whose session it borrows, or NULL */
	struct sip_session *session;
	struct bearer *bearer; /* its own, or NULL */
	struct media_plane *media;
	bool broadcast;
	struct sip_absence absence;
	char radio[RADIO_ID_SIZE]; /* whose states a session refresh follows */
	char user[SIP_URI_SIZE];   /* who we are in the call */
	char focus[SIP_URI_SIZE];  /* the MCPTT session identity */
	/* What the peer's last INVITE or UPDATE said, and in whose name. A refresh may repeat it.
	 */
	struct indicators last_said;
	char last_said_by[SIP_URI_SIZE];

	/* Our latest request. The first may have to wait for an affiliation, and be sent twice. */
	struct mcptt_info info;
	enum urgency level;
	struct leg_talker talker;
	struct osmo_timer_list affiliation_wait;
	bool reaffiliated;
	bool before_sign_in; /* its refusal then says nothing of the call */
	int64_t missed_call_until_ms;
};

struct sip_leg {
	struct leg leg;
	struct mcptt_system *system;
	struct system_legs *siblings;
	const struct talkgroup_config *talkgroup;
	struct affiliations affiliations;
	struct sip_call *call;

	struct sip_cancel *cancel; /* the cancel by MESSAGE that the bridge waits for, or NULL */
	/* A receipt names no group, so it is matched to the MESSAGE that was sent for its user. */
	char receipt_radio[RADIO_ID_SIZE];
	int64_t receipt_due_ms;
};

/* Says whether the leg has a call that is up. */
static inline bool sip_leg_is_in_call(const struct sip_leg *leg)
{
	return leg->call && leg->call->state == SIP_CALL_UP;
}

struct sip_leg *sip_leg_new(struct system_legs *siblings, const struct talkgroup_config *talkgroup);

/* sip_incoming.c: requests outside a dialog, already matched to the leg's group. */
void sip_leg_take_invite(struct sip_leg *leg, struct sip_inbound *inbound,
			 const struct sip_message *request, struct sip_reply *reply);
void sip_leg_announce(struct sip_leg *leg, enum indicator_method method,
		      const struct sip_message *request);

/* sip_alert.c */
/* Sends an alert or a cancel by MESSAGE. It is the `alert` operation of leg.h. */
void *sip_alert_send(struct leg *base, const struct leg_alert *alert, leg_answer_fn *answered,
		     void *user);
/* Tells the bridge of the alert, cancel or receipt in a request, if it holds one. */
void sip_alert_take(struct sip_leg *leg, enum indicator_method method,
		    const struct sip_message *request, const char *cause);

/* sip_cancel.c: a cancel of the group's state by MESSAGE, when no call is up (TS 24.379 12.1.1.5).
 */
void sip_cancel_send(struct sip_leg *leg, const char *radio, const struct mcptt_info *info);
/* Stops waiting for its answer. If the peer accepts it all the same, `accepted_late` follows. */
void sip_cancel_abandon(struct sip_leg *leg);

/* Brings the peer's acceptance of an INVITE that was given up. `system` is a struct mcptt_system.
 */
sip_late_fn sip_call_accepted_late;

extern const struct sip_session_events sip_call_events;
int sip_call_start(struct sip_leg *leg, const struct leg_request *request,
		   const struct mcptt_info *info);
void sip_call_change(struct sip_leg *leg, const struct mcptt_info *info);
/* Brings the call's request up to date with the machines, and returns its Resource-Priority. */
const char *sip_call_mark(struct sip_leg *leg);
void sip_call_affiliation_settled(void *user, const char *radio);
void sip_call_open(struct sip_leg *leg, bool broadcast);
/* Gives the call its media plane, on a bearer that it borrows, or on one of its own. */
void sip_call_use(struct sip_leg *leg, struct bearer *bearer, const struct leg_talker *implicit);
int sip_call_use_own(struct sip_leg *leg, const struct leg_talker *implicit,
		     struct capacity_claim claim);
void sip_call_close(struct sip_leg *leg);
/* These tell the bridge too. */
void sip_call_invite(struct sip_leg *leg);
void sip_call_answered(struct sip_leg *leg, const struct leg_answer *answer);
void sip_call_invited(struct sip_leg *leg, const struct leg_invitation *invitation);
void sip_call_pick_up(struct leg *base);
void sip_call_ended(struct sip_leg *leg, const char *reason);
