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
	struct pre_session *carrier; /* whose session it borrows, or NULL */
	struct sip_session *session;
	struct bearer *bearer; /* its own, or NULL */
	struct media_plane *media;
	bool broadcast;
	bool rings;
	bool told_incomplete;
	bool up;
	char radio[RADIO_ID_SIZE]; /* whose states a session refresh follows */
	char user[SIP_URI_SIZE];   /* who we are in the call */
	char focus[SIP_URI_SIZE];  /* the MCPTT session identity */

	/* Our first INVITE, which may have to wait for an affiliation, and be sent twice. */
	struct mcptt_info info;
	enum urgency level;
	bool talks;
	struct leg_talker talker;
	struct osmo_timer_list affiliation_wait;
	bool reaffiliated;
	bool before_sign_in; /* its refusal then says nothing of the call */
	int64_t doubted_until_ms;
};

struct sip_leg {
	struct leg leg;
	struct mcptt_system *system;
	const struct talkgroup_config *talkgroup;
	struct members members;
	struct sip_call *call;

	struct sip_query *message;
	/* A receipt names no group, so it is matched to the MESSAGE that was sent for its user. */
	char receipt_radio[RADIO_ID_SIZE];
	int64_t receipt_due_ms;
};

struct sip_leg *sip_leg_new(struct mcptt_system *system, const struct talkgroup_config *talkgroup);

/* sip_incoming.c: requests outside a dialog, already matched to the leg's group. */
void sip_leg_take_invite(struct sip_leg *leg, struct sip_inbound *inbound,
			 const struct sip_message *request, struct sip_reply *reply);
void sip_leg_announce(struct sip_leg *leg, enum indicator_carrier carrier,
		      const struct sip_message *request);

/* sip_alert.c */
void *sip_alert_send(struct leg *base, const struct leg_alert *alert, leg_answer_fn *answered,
		     void *user);
void sip_alert_take(struct sip_leg *leg, const struct sip_message *request, const char *cause);

/* Between the files of the leg. */
struct leg_answer sip_leg_answer(struct sip_leg *leg, const struct sip_message *response);
extern const struct sip_session_events sip_call_events;
int sip_call_start(struct sip_leg *leg, const struct leg_request *request,
		   const struct mcptt_info *info);
void sip_call_change(struct sip_leg *leg, enum urgency level, const struct mcptt_info *info);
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
