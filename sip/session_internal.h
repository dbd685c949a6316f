/*
 * What the files of a session share. They are one object and call each other: session.c has its
 * life and its SDP, session_invite.c our INVITEs, session_answer.c the peer's, and session_timer.c
 * RFC 4028.
 */
#pragma once

#include "sip/internal.h"
#include "sip/session.h"

/* The reason that is given when the peer answers 481. */
#define SESSION_FORGOTTEN "the peer no longer knows the call"

enum session_state {
	SESSION_NEW,	   /* nothing has been sent */
	SESSION_CALLING,   /* our first INVITE is out */
	SESSION_CALLED,	   /* the peer's first INVITE awaits our answer */
	SESSION_CONFIRMED, /* the call is up */
	SESSION_OVER,	   /* the dialog has ended, or our BYE is out */
};

struct sip_session {
	struct sip_peer *peer;
	const struct sip_session_events *events; /* NULL once released */
	void *user;
	enum session_state state;
	bool we_called; /* we sent the first INVITE */
	bool hung_up;	/* by the peer's BYE */
	nta_leg_t *leg; /* sofia-sip's side of the dialog */
	struct sip_dialog dialog;
	void *on_leg;	     /* owns the requests that must not outlive the leg */
	const char *name;    /* in our Contact as a controlling function; else NULL */
	char *contact;	     /* our Contact header field */
	const char *uri;     /* whom we call; NULL for the peer */
	const char *call_id; /* this and the next are set once our call is accepted */
	const char *remote_uri;
	struct osmo_timer_list linger; /* frees a released session */
	struct sip_query *probe;       /* our open OPTIONS, or NULL */

	/* Our latest SDP, and the numbers in its o= line. */
	uint32_t sdp_id;
	uint32_t sdp_version;
	char *sdp;

	/* Our INVITE transactions. */
	bool wanted; /* the owner has asked for an INVITE, and has not had its final response */
	struct sip_invite *sent; /* the latest INVITE while it is on the wire, or NULL */
	struct sip_attempts attempts;
	nta_outgoing_t *outgoing; /* NULL unless one is on the wire */
	bool refresh_wanted;	  /* a session refresh is due */
	bool outgoing_is_refresh;
	bool connection_closed;		 /* the one that the open INVITE left on */
	bool awaiting_sdp;		 /* our offer has had no answer */
	char *bad_sdp;			 /* what is wrong with the answer to our offer, or NULL */
	uint32_t rseq;			 /* of the last reliable provisional response */
	struct osmo_timer_list back_off; /* holds the next try back */
	struct osmo_timer_list silence;	 /* gives up on a peer that does not respond */

	/* The peer's INVITE transaction, until its ACK. */
	nta_incoming_t *incoming;
	bool offered_in_response; /* it had no offer, so its ACK has the answer */

	/* RFC 4028 */
	unsigned long interval_s;
	unsigned long min_interval_s;
	bool we_refresh;
	bool peer_has_timers;
	struct osmo_timer_list session_timer;
};

/* session.c: replaces the session's leg, and drops the requests that were open on the old one. */
void sip_session_use_leg(struct sip_session *session, nta_leg_t *leg);
/*
 * Sets session->sdp to our answer to the request's offer, or to our own offer if there is none.
 * Returns 0, or a negative errno with the cause in *why.
 */
int sip_session_describe(struct sip_session *session, const struct sip_message *request,
			 const char **why);
/* Gives the peer's answer to the owner. Returns 0, or a negative errno with the cause in *why. */
int sip_session_take_answer(struct sip_session *session, const struct sip_message *answer,
			    const char **why);
/* Sends BYE if the call is up, and tells the owner that it has ended. */
void sip_session_fail(struct sip_session *session, const char *reason);
/* Tells the owner that the call has ended, and sends nothing. */
void sip_session_end(struct sip_session *session, const char *reason);
/* Takes a released session one step towards being freed. */
void sip_session_wind_up(struct sip_session *session);

/* session_invite.c: sends the INVITE or the refresh that is due, if the dialog is free for one. */
void sip_session_send_wanted(struct sip_session *session);
/* Makes our open INVITE fail unless some response comes soon. */
void sip_session_expect_response(struct sip_session *session);
/* Handles the `silence` timer. */
void sip_session_on_silence(void *data);

/* session_answer.c: answers the peer's re-INVITE. */
void sip_session_take_invite(struct sip_session *session, struct sip_inbound *inbound);
/* Answers the peer's UPDATE. */
void sip_session_take_update(struct sip_session *session, struct sip_inbound *inbound);

/* session_timer.c: gives a new session the configured interval. */
void sip_session_timer_init(struct sip_session *session);
/* Returns the session timer's header fields for an INVITE of ours, allocated under ctx. */
char *sip_session_timer_request_headers(void *ctx, const struct sip_session *session);
/* Returns those for a 2xx of ours, allocated under ctx. */
char *sip_session_timer_response_headers(void *ctx, const struct sip_session *session);
/* Refuses a request whose interval is too short. */
void sip_session_timer_check(struct sip_inbound *inbound);
/* Restarts the timer as a request that we accept asks. */
void sip_session_timer_take_request(struct sip_session *session, const sip_t *request);
/* Restarts the timer as the 2xx to our INVITE asks. */
void sip_session_timer_take_response(struct sip_session *session, const sip_t *response);
/* Raises the interval as a 422 asks. Returns whether the INVITE is worth sending again. */
bool sip_session_timer_raise(struct sip_session *session, const sip_t *response);
/* Schedules another refresh after one was refused. */
void sip_session_timer_retry(struct sip_session *session);
