/*
 * One call's INVITE dialog, in either role: offers and answers, reliable provisional responses,
 * glare and session timers. Its owner must end it with sip_session_release(), which may be called
 * from any event; no event comes after that, and the session finishes on the wire by itself.
 */
#pragma once

#include "sip/peer.h"

/* What the session's owner decides of an INVITE. The session sets `is_refresh`, and clears the
 * rest. */
struct sip_invite {
	bool is_refresh; /* it only keeps the session alive, and so has no mcptt-info */
	const char *resource_priority;
	bool has_info;
	struct mcptt_info info;
};

/* An SDP that has a mcptt_sdp_fault() is turned down before it comes to these. */
struct sip_session_events {
	/*
	 * Fills in our answer to the SDP in `offer`, or for NULL our offer. Returns NULL, or why
	 * the offer is turned down, in a text that lasts as long as the message.
	 */
	int (*describe)(void *user, const struct sip_message *offer, struct mcptt_sdp *ours,
			const char **why);
	/* The answer to our offer. A reason in return ends the call. */
	int (*described)(void *user, const struct sip_message *answer, const char **why);
	/* The final response to sip_session_invite(). If the first fails, the session is over. */
	void (*answered)(void *user, const struct sip_message *response);
	/* Whether our re-INVITE, held up by the peer's, is still to be sent. May be NULL. */
	bool (*still_wanted)(void *user);
	/*
	 * Fills in an INVITE of ours as things stand now. It is called each time that one leaves:
	 * for the first try, for each later one, and for a session refresh.
	 */
	void (*compose)(void *user, struct sip_invite *invite);
	/* Brings the final response to a session refresh, unless that ends the call. May be NULL.
	 */
	void (*refreshed)(void *user, const struct sip_message *response);
	/* A re-INVITE, UPDATE or INFO. `reply` says what we will answer, and may be changed. */
	void (*request)(void *user, const struct sip_message *request, struct sip_reply *reply);
	/* The peer has acknowledged our 2xx. May be NULL. */
	void (*acknowledged)(void *user);
	void (*ended)(void *user, const char *reason);
	/* For the controlling role: the call's name in our Contact. May be NULL. */
	const char *(*focus)(void *user);
	/* In place of `ended`, when a probe finds that the peer has no such call. May be NULL. */
	void (*forgotten)(void *user, const char *reason);
};

struct sip_session;

/* For a call that we start with sip_session_invite(). The events must outlive the session. */
struct sip_session *sip_session_new(struct sip_peer *peer, const struct sip_session_events *events,
				    void *user);

/* Before its INVITE: calls this URI in place of the peer's own. It must outlive the session. */
void sip_session_aim(struct sip_session *session, const char *uri);

/* Whether an INVITE's session interval can be accepted. If not, the refusal is set. */
int sip_session_check(struct sip_inbound *invite);

/* Adopts an INVITE and takes its offer. Returns NULL, with the refusal set, if it cannot. */
struct sip_session *sip_session_adopt(struct sip_peer *peer, struct sip_inbound *invite,
				      const struct sip_session_events *events, void *user);
/* Says that the answer waits for a person (TS 24.379 6.2.3.2.2). */
void sip_session_ring(struct sip_session *session);
void sip_session_answer(struct sip_session *session, const struct sip_reply *reply);

/*
 * Sends the INVITE, or a re-INVITE as soon as the dialog is free for one. `compose` gives its
 * content, and `answered` brings its outcome. Only one may be open at a time.
 */
void sip_session_invite(struct sip_session *session);

/* Takes back a re-INVITE that waits to be sent. False: an INVITE of ours is on the wire. */
int sip_session_withdraw(struct sip_session *session);

/* False while there is no dialog, not even an early one. */
int sip_session_send_info(struct sip_session *session, const struct mcptt_info *info);

/* Asks whether the peer still knows the call, and ends it if not. An INVITE of ours that
 * has drawn no response at all gets only a little longer. */
void sip_session_probe(struct sip_session *session);

/* Whether the peer itself has ended the session with a BYE, as against its having failed. */
bool sip_session_was_hung_up(const struct sip_session *session);

/* With CANCEL, BYE or a refusal, as the state requires. */
void sip_session_release(struct sip_session *session);
void sip_session_release_with(struct sip_session *session, const struct sip_reply *refusal);
