/*
 * A session is one call's INVITE dialog, as the caller or as the callee. It deals with SDP offers
 * and answers, reliable provisional responses, re-INVITEs that cross, and session timers.
 *
 * Its owner must end it with sip_session_release(), even after `ended`. That may be called from any
 * event. No event comes afterwards, and the session finishes on the wire and frees itself.
 */
#pragma once

#include "sip/peer.h"

/*
 * The content of an INVITE of ours. The session sets `is_refresh`, and the owner fills in the rest.
 */
struct sip_invite {
	bool is_refresh; /* it only keeps the session alive, and so has no mcptt-info */
	const char *resource_priority;
	bool has_info; /* `info` goes as the mcptt-info body */
	struct mcptt_info info;
};

/*
 * What a session reports to its owner, and asks of it. Any SDP here has passed mcptt_sdp_check().
 */
struct sip_session_events {
	/*
	 * Fills in our answer to the SDP in `offer`. If `offer` is NULL it fills in our own offer,
	 * and must not fail. Returns 0, or a negative errno to turn the offer down, with a cause in
	 * *why that lasts as long as the message.
	 */
	int (*describe)(void *user, const struct sip_message *offer, struct mcptt_sdp *ours,
			const char **why);
	/*
	 * Takes the peer's answer to our offer. Returns 0, or a negative errno and *why to end the
	 * call.
	 */
	int (*described)(void *user, const struct sip_message *answer, const char **why);
	/*
	 * Brings the final response to sip_session_invite(). If the first INVITE fails, the call is
	 * over.
	 */
	void (*answered)(void *user, const struct sip_message *response);
	/*
	 * Says whether our re-INVITE, which had to wait for the peer's, should still be sent. May
	 * be NULL.
	 */
	bool (*still_wanted)(void *user);
	/*
	 * Fills in an INVITE of ours as things stand now. It is called each time that one leaves:
	 * for the first try, for each later one, and for a session refresh.
	 */
	void (*compose)(void *user, struct sip_invite *invite);
	/*
	 * Brings the final response to a session refresh, unless that ends the call. May be NULL.
	 */
	void (*refreshed)(void *user, const struct sip_message *response);
	/*
	 * Brings a re-INVITE, UPDATE, INFO or MESSAGE in the call, even one that is being refused.
	 * `reply` holds what we will answer, and may be changed.
	 */
	void (*request)(void *user, const struct sip_message *request, struct sip_reply *reply);
	/* Reports that the peer has acknowledged our 2xx. May be NULL. */
	void (*acknowledged)(void *user);
	/* Reports that the call is over: the peer has ended it, or it has failed. */
	void (*ended)(void *user, const char *reason);
	/*
	 * Returns the call's name for our Contact, when we are the controlling function. May be
	 * NULL.
	 */
	const char *(*focus)(void *user);
	/*
	 * Comes in place of `ended` when a probe finds that the peer has no such call. May be NULL.
	 */
	void (*forgotten)(void *user, const char *reason);
};

struct sip_session;

/* Makes a session for a call that sip_session_invite() then starts. The events must outlive it. */
struct sip_session *sip_session_new(struct sip_peer *peer, const struct sip_session_events *events,
				    void *user);

/*
 * Makes the first INVITE call this URI in place of the peer's own. The URI must outlive the
 * session.
 */
void sip_session_aim(struct sip_session *session, const char *uri);

/* Checks an INVITE's session interval. Returns 0, or -ERANGE with the INVITE's refusal set. */
int sip_session_check(struct sip_inbound *invite);

/*
 * Makes a session of an incoming INVITE, and takes its offer. The owner then answers it. Returns
 * NULL, with the INVITE's refusal set, if it cannot be taken.
 */
struct sip_session *sip_session_adopt(struct sip_peer *peer, struct sip_inbound *invite,
				      const struct sip_session_events *events, void *user);
/* Tells the caller that the answer waits for a person (TS 24.379 6.2.3.2.2). */
void sip_session_ring(struct sip_session *session);
/* Sends the final response to the adopted INVITE. */
void sip_session_answer(struct sip_session *session, const struct sip_reply *reply);

/*
 * Sends the INVITE, or a re-INVITE as soon as the dialog is free for one. `compose` gives its
 * content, and `answered` brings its outcome. Only one may be open at a time.
 */
void sip_session_invite(struct sip_session *session);

/*
 * Takes back a re-INVITE that waits to be sent. Returns 0, or -EBUSY if an INVITE of ours is on the
 * wire.
 */
int sip_session_withdraw(struct sip_session *session);

/*
 * Sends an INFO with this body. Returns 0, or -ENOTCONN if there is no dialog yet, not even an
 * early one.
 */
int sip_session_send_info(struct sip_session *session, const struct mcptt_info *info);

/*
 * Asks whether the peer still knows the call, and ends the call if not. If our first INVITE has
 * drawn no response at all, it fails unless one comes within 2 s.
 */
void sip_session_probe(struct sip_session *session);

/* Says whether the peer ended the call with a BYE, as against the call having failed. */
bool sip_session_was_hung_up(const struct sip_session *session);

/* Ends the call with CANCEL, BYE or a 480, as its state requires, and gives up the session. */
void sip_session_release(struct sip_session *session);
/* Does the same, but refuses an INVITE that we have not yet answered with this reply. */
void sip_session_release_with(struct sip_session *session, const struct sip_reply *refusal);
