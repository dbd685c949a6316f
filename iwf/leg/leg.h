/*
 * A leg is a talkgroup's side in MCPTT calls. It lasts as long as the talkgroup, and holds at most
 * one call. The bridge commands it through struct leg_ops, and it reports back through struct
 * leg_events.
 *
 * There are two kinds: the SIP leg (sip_leg.h), for a group on another system, and the leg of a
 * group that the gateway hosts (iwf/hosting/). "The peer" is whatever is behind the leg. A `radio`
 * is a radio's ID, and "" stands for an unidentified radio or the gateway itself. "The floor" is
 * the permission to talk. Texts and structs that are passed last only during the call.
 */
#pragma once

#include "iwf/log/log.h"
#include "sip/mcptt/body/location.h"
#include "sip/retry.h"
#include "state/floor_participant.h"
#include "state/priority_group.h"

/* The reason that is given for refusing or leaving a call while the radios cannot be reached. */
#define LEG_LINK_DOWN "the link to the radios is down"

/* A radio that asks for the floor. */
struct leg_talker {
	const char *radio;
	enum urgency urgency; /* of the speech: it gives the floor priority */
	enum urgency level;   /* of the call: it gives the Floor Indicator */
};

/* A request to start a call, or to change the group's emergency or imminent-peril state. */
struct leg_request {
	/*
	 * INVITE starts a call, re-INVITE changes one, and MESSAGE cancels a state with no call up.
	 */
	enum indicator_method method;
	const char *radio;
	/*
	 * The indicators and the level now. A leg that sends the request later asks again by
	 * `mark`.
	 */
	struct priority_marking marking;
	bool broadcast;			 /* only the caller may talk */
	const struct leg_talker *talker; /* asks for the floor with the INVITE, or NULL */
};

/* The outcome of a request or of an alert. */
struct leg_answer {
	/* the status, and what it says of the group's state */
	struct priority_answer priority;
	bool unanswered;	 /* nothing came from the peer */
	uint32_t retry_after_ms; /* how long the peer asks us to wait before another try, or 0 */
	const char *reference;	 /* the peer's name for the call, or NULL */
};

/* Returns an answer as the retry policy sees it. */
static inline struct retry_outcome leg_answer_outcome(const struct leg_answer *answer)
{
	return (struct retry_outcome){ answer->priority.status, answer->unanswered,
				       answer->retry_after_ms };
}

/* A call that the MCPTT side has started. */
struct leg_invitation {
	const char *caller;	       /* an MCPTT ID */
	const char *resource_priority; /* as it came, or "" */
	const char *reference;
	enum urgency urgency;
	/*
	 * How it ranks against other calls. Its Resource-Priority can put that above its urgency.
	 */
	enum urgency precedence;
	bool broadcast;
	/* It waits for the `answer` operation, and the `picked_up` event follows that. */
	bool rings;
};

/* An emergency alert, or its cancel, in either direction. */
struct leg_alert {
	bool stands;	  /* false: it is cancelled */
	const char *user; /* the MCPTT ID of whoever raised it */
	const char *organisation;
	struct location location;

	/* Towards the MCPTT side. */
	const char *radio;   /* ours that raised it, or NULL if we only forward it */
	const char *to_user; /* NULL: to the leg's group */
	/* The group that it goes to, or for to_user was raised on. A receipt may name one too. */
	const char *group;

	/* From the MCPTT side. */
	bool is_receipt;   /* it confirms one of ours, and may come on any leg of the system */
	const char *by;	   /* who sent the request */
	const char *cause; /* names the request, for the log */
};

/* Receives the outcome of a request or of an alert. */
typedef void leg_answer_fn(void *user, const struct leg_answer *answer);

/*
 * What a leg reports to the bridge, and asks of it. The bridge must not end the call inside an
 * event.
 */
struct leg_events {
	/*
	 * Brings the outcome of `request`. A failed INVITE leaves no call, and no `ended` follows.
	 */
	leg_answer_fn *answered;
	/* Says whether a re-INVITE that had to wait for the peer's own should still be sent. */
	bool (*still_wanted)(void *user);
	/* Returns the indicators and the level of the open request, each time that it leaves. */
	struct priority_marking (*mark)(void *user);
	/* Returns the level of a session refresh that is leaving now. */
	enum urgency (*mark_refresh)(void *user, const char *radio);
	/* Brings the peer's answer to a session refresh. */
	void (*refreshed)(void *user, const struct priority_answer *answer);
	/*
	 * Reports that the peer has accepted a request that was given up. `sent` is what it said.
	 */
	void (*accepted_late)(void *user, const char *radio, const struct indicators *sent);
	/*
	 * Returns the level of any other request for this radio. NULL stands for the whole group.
	 */
	enum urgency (*level)(void *user, const char *radio);

	/*
	 * Makes room for an incoming call, and may end a lesser one for it. Returns 0, or a
	 * negative errno with the cause in *why.
	 */
	int (*make_room)(void *user, enum urgency urgency, const char **why);
	/* Says whether the link to the radios is known to be down. */
	bool (*link_is_down)(void *user);
	/* Reports a call that the peer has started. It is up already, unless it rings. */
	void (*invited)(void *user, const struct leg_invitation *invitation);
	/* Reports that the call that rang is now up. */
	void (*picked_up)(void *user);
	/* Reports that the peer has given the call another Resource-Priority. */
	void (*ranked)(void *user, enum urgency precedence);
	/*
	 * Brings what a request from the peer says of the group's state. `cause` names the request.
	 */
	void (*announced)(void *user, enum indicator_method method,
			  const struct indicators *indicators, const char *cause);
	/* Brings an emergency alert, a cancel or a receipt from the peer. */
	void (*alert)(void *user, const struct leg_alert *alert);
	/* Says whether an alert of this MCPTT user stands on the group. */
	bool (*has_alert)(void *user, const char *mcptt_id);
	/* Reports that the call has ended, other than by the `end` operation. */
	void (*ended)(void *user, const char *reason);
	/* Reports that our call went ahead without some of the users who were called. */
	void (*incomplete)(void *user, const char *reason);
	/* The group has a call that we should join: we refused it by mistake, or a fault ended our
	 * part. */
	void (*missed)(void *user);
	/* Reports that the peer is back after an outage. */
	void (*recovered)(void *user);

	/* Reports that our radio may talk. */
	void (*floor_granted)(void *user);
	/* Reports that the floor was denied to our radio, or taken from it. */
	void (*floor_lost)(void *user, enum floor_loss loss, const char *reason);
	/* Reports that our radio waits for the floor, at this place in the queue. */
	void (*floor_queued)(void *user, unsigned int position);
	/* Reports that nobody has the floor. */
	void (*floor_idle)(void *user);

	/* Names whose speech is coming: an MCPTT ID, or "" if the peer does not say. */
	void (*talker)(void *user, const char *talker, enum urgency urgency);
	/* Reports that the last of that speech has been given to the talkpath. */
	void (*talk_ended)(void *user);

	/* Logs an event with the talkgroup's and the call's own fields. */
	void (*log)(void *user, enum log_level level, const char *event,
		    const struct log_field *fields, size_t count);
};

struct leg;

/* What the bridge can ask of a leg. */
struct leg_ops {
	/*
	 * Sends a request, whose outcome `answered` brings. Only one may be open at a time. Returns
	 * 0, or a negative errno if nothing was sent; no answer comes then.
	 */
	int (*request)(struct leg *leg, const struct leg_request *request);
	/*
	 * Gives up on the open request. Returns 0, or -EBUSY if it cannot be taken back, and the
	 * bridge must end the call to be rid of it.
	 */
	int (*abandon)(struct leg *leg);
	/* Accepts the call that rings. */
	void (*answer)(struct leg *leg);
	/*
	 * Lets an acknowledged call go ahead without waiting for more acknowledgements. `radio` is
	 * who asks, or NULL for an operator. Returns 0, or a negative errno if there is no waiting
	 * call that the asker may let proceed.
	 */
	int (*proceed)(struct leg *leg, const char *radio);
	/* Leaves or declines the call. No `ended` follows. */
	void (*end)(struct leg *leg);

	/*
	 * Sends an alert or a cancel. Any number may be open at a time. Returns a handle, which the
	 * leg frees when it calls `answered`. Freeing it with talloc before then gives up on the
	 * alert.
	 */
	void *(*alert)(struct leg *leg, const struct leg_alert *alert, leg_answer_fn *answered,
		       void *user);

	/* Tells the leg that the link to the radios has gone down or come back. May be NULL. */
	void (*link_changed)(struct leg *leg);
	/* Tells the leg that a radio is on the talkgroup, so that it can be affiliated. */
	void (*radio_seen)(struct leg *leg, const char *radio);
	/*
	 * Asks for the floor, in place of any earlier request. This and the next need a call
	 * that is up.
	 */
	void (*floor_request)(struct leg *leg, const struct leg_talker *talker);
	/* Gives up the floor, or the request for it. */
	void (*floor_release)(struct leg *leg);
};

/*
 * The first field of each kind of leg. The leg sets `ops`, and the bridge sets the next three.
 */
struct leg {
	const struct leg_ops *ops;
	const struct leg_events *events;
	void *user;
	struct talkpath *talkpath; /* the radios' speech, to which the leg joins its call's hub */
	bool holds_sockets;	   /* ending its call would free media sockets */
};

/* Logs an event through the leg's `log` event. */
#define leg_log(leg, level, event, ...) \
	(leg)->events->log((leg)->user, level, event, LOG_FIELDS(__VA_ARGS__))
