/* A participant is one device's SIP session in a hosted call. It belongs to the call. */
#pragma once

#include "iwf/hosting/roster.h"
#include "iwf/mcptt/bearer.h"
#include "sip/session.h"

enum participant_state {
	PARTICIPANT_TO_INVITE, /* our INVITE has not left yet */
	PARTICIPANT_INVITED,   /* our INVITE awaits its answer */
	PARTICIPANT_CALLING,   /* its INVITE awaits our answer */
	PARTICIPANT_ANSWERED,  /* our 200, to its INVITE or re-INVITE, awaits its ACK */
	PARTICIPANT_JOINED,
};

/* A re-INVITE of ours that has failed, while no later one has got through. */
struct failed_reinvite {
	enum {
		REINVITE_NOT_FAILED,
		REINVITE_OWED,
		REINVITE_REFUSED, /* finally */
	} state;
	char *reason;	   /* the latest failure, or NULL */
	enum urgency from; /* the state that the session was left in */
	struct retry retry;
	struct osmo_timer_list timer; /* until the next try */
};

struct participant {
	struct llist_head in_call;
	struct group_call *call;
	struct device *device;
	char user[SIP_URI_SIZE]; /* the device's user, or the radio that calls through a gateway */
	const struct member_config *member; /* that user's row */
	enum participant_state state;
	struct sip_session *session; /* NULL until it is invited */
	bool probed;		     /* its device has affiliated again, so may have restarted */

	bool inviting;		     /* an INVITE or re-INVITE of ours is open */
	enum urgency inviting_level; /* the state that our latest one told of */
	bool to_raise;		     /* its session's priority is below the group's */
	struct failed_reinvite failed;
	struct indicators owed; /* what an INFO must correct after the ACK (Warning 149) */
	char *owed_alert;	/* the user whose alert that INFO speaks of */

	struct bearer *bearer; /* its sockets; NULL until it is invited */
	struct stream *stream; /* its speech, in the call's hub; NULL until it is invited */
	uint32_t ssrc;	       /* ours, in its speech and floor control */
	bool in_speech;	       /* it hears the talkers: from just before it gets its seat */

	struct floor_seat *seat; /* NULL until it has joined */
	bool wants_floor;	 /* its SDP asked for the floor, and that is still to be served */
	struct osmo_timer_list release_timer; /* holds its Floor Release back for its last speech */
	bool release_wants_ack;
};

/* Adds a participant for the device to the call. It has no session yet. */
struct participant *hosting_participant_new(struct group_call *call, struct device *device);

/* Sends the participant its first INVITE. If no media port can be had, it is freed instead. */
void hosting_participant_invite(struct participant *participant);

/*
 * Gives a new participant the INVITE that its device has sent, which asks for this urgency. Returns
 * 0, or -ECONNREFUSED with the refusal in the reply and the participant freed.
 */
int hosting_participant_adopt(struct participant *participant, struct sip_inbound *inbound,
			      enum urgency urgency, struct sip_reply *reply);

/* Answers the participant's INVITE with 200 and this warning, and seats it at the floor. */
void hosting_participant_accept(struct participant *participant, enum mcptt_warning warning);

/*
 * Ends the participant's session, and frees it. If its INVITE is still open, `refusal` answers it,
 * or with 480 if that is NULL.
 */
void hosting_participant_free(struct participant *participant, const struct sip_reply *refusal);

/* Logs that the participant has left, and frees it. */
void hosting_participant_leave(struct participant *participant, const char *reason);
