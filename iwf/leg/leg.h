/*
 * A leg is a talkgroup's side in MCPTT calls, whatever way the gateway is attached. It lasts as
 * long as the talkgroup, and holds at most one call. Users are named by their radio's ID.
 */
#pragma once

#include "iwf/log/log.h"
#include "media/amrwb/receiver.h"
#include "sip/mcptt/body/location.h"
#include "sip/retry.h"
#include "state/floor_participant.h"
#include "state/priority_group.h"

/* Why a call to the radios is refused or left. */
#define LEG_LINK_DOWN "the link to the radios is down"

/* A radio's wish for the floor. */
struct leg_talker {
	const char *radio;
	enum urgency urgency; /* of the speech: it gives the floor priority */
	enum urgency level;   /* of the call: it gives the Floor Indicator */
};

struct leg_request {
	/* INVITE starts a call, re-INVITE changes it, and MESSAGE cancels a state with no call up.
	 */
	enum indicator_method method;
	const char *radio;
	/* As the machines give it now. A leg that holds the request back asks again, by `mark`. */
	struct priority_marking marking;
	bool broadcast;
	const struct leg_talker *talker; /* asks for the floor with the INVITE, or NULL */
};

struct leg_answer {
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
	const char *caller;
	const char *resource_priority;
	const char *reference;
	enum urgency urgency;
	enum urgency precedence; /* against other calls; it can be above the urgency */
	bool broadcast;
	bool rings; /* it waits for answer(), and `picked_up` follows that */
};

/* An emergency alert, or its cancel, in either direction. */
struct leg_alert {
	bool stands; /* false: it is cancelled */
	const char *user;
	const char *organisation;
	struct location location;

	/* Towards the MCPTT side. */
	const char *radio;   /* ours that raised it, or NULL if we only forward it */
	const char *to_user; /* NULL: to the leg's group */
	const char
		*group; /* that it goes to, or for to_user was raised on; a receipt may name one */

	/* From it. */
	bool is_receipt; /* for one of ours; it may come on any leg of the system */
	const char *by;
	const char *cause;
};

typedef void leg_answer_fn(void *user, const struct leg_answer *answer);

/* The call may not be ended from inside an event. */
struct leg_events {
	/* To request(). A failed INVITE leaves no call, and no `ended` follows. */
	leg_answer_fn *answered;
	bool (*still_wanted)(void *user);
	/* Returns the indicators and the level of the open request, each time that it leaves. */
	struct priority_marking (*mark)(void *user);
	/* Returns the level of a session refresh that is leaving, and brings its answer. */
	enum urgency (*mark_refresh)(void *user, const char *radio);
	void (*refreshed)(void *user, const struct priority_answer *answer);
	/* The peer has accepted a request of this radio that was given up. `sent` is what it said.
	 */
	void (*accepted_late)(void *user, const char *radio, const struct indicators *sent);
	/* Returns the level of any other request that the leg makes by itself. */
	enum urgency (*level)(void *user, const char *radio);

	/* Makes room for a call of this urgency. Returns NULL, or why there is none. */
	int (*make_room)(void *user, enum urgency urgency, const char **why);
	/* Whether the link to the radios is known to be down. */
	bool (*link_is_down)(void *user);
	void (*invited)(void *user, const struct leg_invitation *invitation);
	void (*picked_up)(void *user);
	/* The peer has given the call another Resource-Priority. */
	void (*ranked)(void *user, enum urgency precedence);
	void (*announced)(void *user, enum indicator_method method,
			  const struct indicators *indicators, const char *cause);
	void (*alert)(void *user, const struct leg_alert *alert);
	void (*ended)(void *user, const char *reason);
	/* Our call lacks some of those who were called. */
	void (*incomplete)(void *user, const char *reason);
	/* The group has a call that we turned down by mistake. */
	void (*missed)(void *user);
	/* The MCPTT side is back after an outage. */
	void (*recovered)(void *user);

	void (*floor_granted)(void *user);
	void (*floor_lost)(void *user, enum floor_loss loss, const char *reason);
	void (*floor_queued)(void *user, unsigned int position);
	void (*floor_idle)(void *user);

	/* Whose speech comes next, or is coming: an MCPTT ID, or "" if that is not told. */
	void (*talker)(void *user, const char *talker, enum urgency urgency);
	amrwb_audio_fn *audio;
	void (*talk_ended)(void *user);

	/* Logs an event with the talkgroup's and the call's own fields. */
	void (*log)(void *user, enum log_level level, const char *event,
		    const struct log_field *fields, size_t count);
};

struct leg;

struct leg_ops {
	/* One at a time. On an error nothing was sent, and no answer comes. */
	int (*request)(struct leg *leg, const struct leg_request *request);
	/* Gives up on the request. Returns false if the call, if there is one, must be ended for
	 * it. */
	int (*abandon)(struct leg *leg);
	/* Accepts the call that rings. */
	void (*answer)(struct leg *leg);
	/* Stops waiting for acknowledgements, for a radio or for NULL an operator. False if it is
	 * not. */
	int (*proceed)(struct leg *leg, const char *radio);
	/* Leaves or declines the call. No `ended` follows. */
	void (*end)(struct leg *leg);

	/* Any number at a time. Freeing what it returns, before the answer, gives up on it. */
	void *(*alert)(struct leg *leg, const struct leg_alert *alert, leg_answer_fn *answered,
		       void *user);

	/* The link to the radios has gone down or come back. May be NULL. */
	void (*link_changed)(struct leg *leg);
	/* A radio has keyed on the talkgroup. */
	void (*radio_seen)(struct leg *leg, const char *radio);
	/* These three need a call that is up. A request replaces the one before it. */
	void (*floor_request)(struct leg *leg, const struct leg_talker *talker);
	void (*floor_release)(struct leg *leg);
	void (*audio)(struct leg *leg, const struct audio_frame *frame);
};

/* Each kind of leg starts with this. The bridge sets the events. */
struct leg {
	const struct leg_ops *ops;
	const struct leg_events *events;
	void *user;
	bool holds_sockets; /* that ending its call would free */
};

#define leg_log(leg, level, event, ...) \
	(leg)->events->log((leg)->user, level, event, LOG_FIELDS(__VA_ARGS__))
