/*
 * The leg that reaches its group by SIP: as the participating function (TS 29.379 6.6.2), or as a
 * client (TS 24.379 10.1). Legs belong to their system.
 */
#pragma once

#include "iwf/leg/leg.h"
#include "iwf/mcptt/bearer.h"
#include "iwf/mcptt/system.h"
#include "sip/session.h"
#include "state/clock.h"

/* What is known of the call, from its first INVITE on. */
struct sip_call {
	struct pre_session *pre_session; /* whose session it borrows, or NULL */
	struct sip_session *session;
	struct bearer *bearer; /* its own, or NULL */
	struct media_plane *media;
	bool broadcast;
	bool rings;
	/* Whether the radios have been told that members are missing (sip_absence.c). */
	enum {
		ABSENCE_UNKNOWN,
		ABSENCE_ONLY_OURS, /* the peer has listed who is missing, and they are all the
				      gateway's */
		ABSENCE_TOLD,
	} absence;
	struct osmo_timer_list absence_wait; /* after Warning 111, for the list */
	bool up;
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
	bool talks;
	struct leg_talker talker;
	struct osmo_timer_list affiliation_wait;
	bool reaffiliated;
	bool before_sign_in; /* its refusal then says nothing of the call */
	int64_t missed_call_until_ms;
};

struct sip_leg {
	struct leg leg;
	struct mcptt_system *system;
	const struct talkgroup_config *talkgroup;
	struct affiliations affiliations;
	struct sip_call *call;

	struct sip_cancel *cancel; /* the cancel by MESSAGE that the bridge waits for, or NULL */
	/* A receipt names no group, so it is matched to the MESSAGE that was sent for its user. */
	char receipt_radio[RADIO_ID_SIZE];
	int64_t receipt_due_ms;
};

struct sip_leg *sip_leg_new(struct mcptt_system *system, const struct talkgroup_config *talkgroup);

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

/* sip_absence.c: tells the radios, once in a call, that it lacks members (TS 22.179 6.2.1.1). */
void sip_absence_init(struct sip_leg *leg);
/* Takes the list of missing users from an mcptt-info body of the call, which may be NULL. */
void sip_absence_take_list(struct sip_leg *leg, const struct mcptt_info *info);
/* Takes Warning 111, which names nobody. The radios are told unless a list follows soon. */
void sip_absence_take_warning(struct sip_leg *leg);

/* Brings the peer's acceptance of an INVITE that was given up. `system` is a struct mcptt_system.
 */
sip_late_fn sip_call_accepted_late;

/* Between the files of the leg. */
struct leg_answer sip_leg_answer(struct sip_leg *leg, const struct sip_message *response);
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
