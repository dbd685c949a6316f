/*
 * The leg that reaches its group by SIP: as the participating function (TS 29.379 6.6.2), or as a
 * client (TS 24.379 10.1). This header is what its files share.
 *
 * Who calls whom: sip_leg.c takes the bridge's operations, and legs_route.c the peer's requests.
 * They call sip_call.c (the life of a call) and sip_incoming.c (calls that the peer starts). Those
 * two, pre_session.c and pre_call.c call each other, since a call can move between a
 * pre-established session and a session of its own. The rest are called, and call none of those
 * back: sip_alert.c, sip_cancel.c, sip_absence.c, sip_answer.c, system_legs.c and media_plane.c.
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

/* A leg's call, from its first INVITE or REFER to its end. */
struct sip_call {
	enum sip_call_state state;
	/* The pre-established session whose SIP session and bearer it borrows, or NULL. */
	struct pre_session *pre_session;
	struct sip_session *session; /* NULL while its INVITE waits */
	struct bearer *bearer;	     /* its own sockets, or NULL */
	struct media_plane *media;   /* its speech and floor control */
	bool broadcast;
	struct sip_absence absence;
	char radio[RADIO_ID_SIZE]; /* whose states a session refresh follows */
	char user[SIP_URI_SIZE];   /* the MCPTT ID that we have in the call */
	/* the MCPTT session identity: the peer's name for it */
	char focus[SIP_URI_SIZE];
	/*
	 * What the peer's last INVITE or UPDATE said, and in whose name. A refresh may repeat that.
	 */
	struct indicators last_said;
	char last_said_by[SIP_URI_SIZE];

	/* Our latest request. The first may have to wait for an affiliation, and be sent twice. */
	struct mcptt_info info;
	enum urgency level;
	/* The talker for whom the INVITE asks the floor. If it names no radio, none is asked. */
	struct leg_talker talker;
	struct osmo_timer_list affiliation_wait; /* holds the INVITE back */
	bool reaffiliated;			 /* it has been sent again after Warning 120 */
	bool before_sign_in; /* it left before the sign-in, so a refusal is not final */
	/*
	 * We have refused an INVITE because we are in this call. If the peer turns out before this
	 * time to have forgotten the call, that INVITE was a call that we missed.
	 */
	int64_t missed_call_until_ms;
};

/* A SIP leg. It is freed with its system, or by a reload. */
struct sip_leg {
	struct leg leg;
	struct mcptt_system *system;
	struct system_legs *siblings; /* the other legs of that system */
	const struct talkgroup_config *talkgroup;
	struct affiliations affiliations; /* who is kept affiliated to its group */
	struct sip_call *call;		  /* NULL between calls */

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

/* Makes a talkgroup's leg, which belongs to the system, and starts its affiliation. */
struct sip_leg *sip_leg_new(struct system_legs *siblings, const struct talkgroup_config *talkgroup);

/* sip_incoming.c: accepts or refuses an INVITE outside a dialog for the leg's group. */
void sip_leg_take_invite(struct sip_leg *leg, struct sip_inbound *inbound,
			 const struct sip_message *request, struct sip_reply *reply);
/* Tells the bridge what a request says of the group's state and of alerts. */
void sip_leg_announce(struct sip_leg *leg, enum indicator_method method,
		      const struct sip_message *request);

/* sip_alert.c */
/* Sends an alert or a cancel by MESSAGE. It is the `alert` operation of leg.h. */
void *sip_alert_send(struct leg *base, const struct leg_alert *alert, leg_answer_fn *answered,
		     void *user);
/* Tells the bridge of the alert, cancel or receipt in a request, if it holds one. */
void sip_alert_take(struct sip_leg *leg, enum indicator_method method,
		    const struct sip_message *request, const char *cause);

/* sip_cancel.c: cancels the group's state by MESSAGE, when no call is up (TS 24.379 12.1.1.5). */
void sip_cancel_send(struct sip_leg *leg, const char *radio, const struct mcptt_info *info);
/* Stops waiting for the cancel's answer. If the peer accepts it anyway, `accepted_late` follows. */
void sip_cancel_abandon(struct sip_leg *leg);

/*
 * Tells the bridge that the peer has accepted an INVITE that was given up. `user` is a struct
 * system_legs.
 */
sip_late_fn sip_call_accepted_late;

/* The handlers for a call's SIP session. Their `user` is the struct sip_leg. */
extern const struct sip_session_events sip_call_events;
/*
 * Starts a call with this body, by REFER if it can and else by INVITE. Returns 0, or a negative
 * errno if no media sockets can be opened.
 */
int sip_call_start(struct sip_leg *leg, const struct leg_request *request,
		   const struct mcptt_info *info);
/* Sends a re-INVITE with this body in the call that is up. */
void sip_call_change(struct sip_leg *leg, const struct mcptt_info *info);
/* Brings the call's request up to date with the machines, and returns its Resource-Priority. */
const char *sip_call_mark(struct sip_leg *leg);
/* Sends the INVITE that was waiting for this radio's affiliation, if there is one. */
void sip_call_affiliation_settled(void *user, const char *radio);
/* Gives a leg that has no call an empty one, with no session or media yet. */
void sip_call_open(struct sip_leg *leg, bool broadcast);
/*
 * Gives the call its media plane, on this bearer. `implicit` asks for the floor in the offer, or is
 * NULL.
 */
void sip_call_use(struct sip_leg *leg, struct bearer *bearer, const struct leg_talker *implicit);
/* Opens a bearer for the call alone, and uses it. Returns 0 or a negative errno. */
int sip_call_use_own(struct sip_leg *leg, const struct leg_talker *implicit,
		     struct capacity_claim claim);
/* Leaves and frees the leg's call, if it has one, without telling the bridge. */
void sip_call_close(struct sip_leg *leg);
/* Sends the call's first INVITE. A failure comes to the bridge as an answer. */
void sip_call_invite(struct sip_leg *leg);
/* Gives the bridge the outcome of its request. A failure closes a call that is not yet up. */
void sip_call_answered(struct sip_leg *leg, const struct leg_answer *answer);
/* Tells the bridge of a call that the peer has started, and starts its media unless it rings. */
void sip_call_invited(struct sip_leg *leg, const struct leg_invitation *invitation);
/* Accepts the call that rings. It is the `answer` operation of leg.h. */
void sip_call_pick_up(struct leg *base);
/* Closes the call, and tells the bridge why. */
void sip_call_ended(struct sip_leg *leg, const char *reason);
