/* What the files of a session share. */
#pragma once

#include "sip/internal.h"
#include "sip/session.h"

#define SESSION_FORGOTTEN "the peer no longer knows the call"

enum session_state {
	SESSION_NEW,
	SESSION_CALLING, /* our first INVITE is out */
	SESSION_CALLED,	 /* the peer's first INVITE awaits our answer */
	SESSION_CONFIRMED,
	SESSION_OVER, /* the dialog has ended, or our BYE is out */
};

struct sip_session {
	struct sip_peer *peer;
	const struct sip_session_events *events; /* NULL once released */
	void *user;
	enum session_state state;
	bool we_called;
	bool hung_up; /* by the peer's BYE */
	nta_leg_t *leg;
	struct sip_dialog dialog;
	void *on_leg;	  /* owns the requests that must not outlive the leg */
	const char *name; /* in a focus's Contact */
	char *contact;
	const char *uri;     /* whom we call; NULL for the peer */
	const char *call_id; /* these two once our call is accepted */
	const char *remote_uri;
	struct osmo_timer_list linger;
	struct sip_query *probe;

	uint32_t sdp_id;
	uint32_t sdp_version;
	char *sdp;

	/* Our INVITE transactions. */
	bool wanted; /* the owner has asked for an INVITE, and has not had its final response */
	struct sip_invite *sent; /* the latest INVITE while it is on the wire, or NULL */
	struct sip_attempts attempts;
	nta_outgoing_t *outgoing;
	bool refresh_wanted;
	bool outgoing_is_refresh;
	bool connection_closed; /* under the INVITE that is on the wire */
	bool awaiting_sdp;
	char *bad_sdp; /* what is wrong with the answer to our offer, or NULL */
	uint32_t rseq;
	struct osmo_timer_list back_off;
	struct osmo_timer_list silence;

	/* The peer's, until its ACK. */
	nta_incoming_t *incoming;
	bool offered_in_response;

	/* RFC 4028 */
	unsigned long interval_s;
	unsigned long min_interval_s;
	bool we_refresh;
	bool peer_has_timers;
	struct osmo_timer_list session_timer;
};

/* session.c */
/* In place of the one that it has, if any. */
void sip_session_use_leg(struct sip_session *session, nta_leg_t *leg);
/* Each returns NULL, or why the message's SDP is turned down. With none, the first makes an offer.
 */
int sip_session_describe(struct sip_session *session, const struct sip_message *request,
			 const char **why);
int sip_session_take_answer(struct sip_session *session, const struct sip_message *answer,
			    const char **why);
/* Ends the dialog from our side, and tells the owner. */
void sip_session_fail(struct sip_session *session, const char *reason);
void sip_session_end(struct sip_session *session, const char *reason);
/* Takes a released session one step towards being freed. */
void sip_session_wind_up(struct sip_session *session);

/* session_invite.c */
void sip_session_send_wanted(struct sip_session *session);
/* Our INVITE fails unless something answers it soon. */
void sip_session_expect_response(struct sip_session *session);
void sip_session_on_silence(void *data);

/* session_answer.c */
void sip_session_take_invite(struct sip_session *session, struct sip_inbound *inbound);
void sip_session_take_update(struct sip_session *session, struct sip_inbound *inbound);

/* session_timer.c */
void sip_session_timer_init(struct sip_session *session);
char *sip_session_timer_request_headers(void *ctx, const struct sip_session *session);
char *sip_session_timer_response_headers(void *ctx, const struct sip_session *session);
/* Refuses a request whose interval is too short. */
void sip_session_timer_check(struct sip_inbound *inbound);
void sip_session_timer_take_request(struct sip_session *session, const sip_t *request);
void sip_session_timer_take_response(struct sip_session *session, const sip_t *response);
/* After a 422. Returns whether to try again. */
bool sip_session_timer_raise(struct sip_session *session, const sip_t *response);
void sip_session_timer_retry(struct sip_session *session);
