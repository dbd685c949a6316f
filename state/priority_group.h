/*
 * The priority procedures of one talkgroup (TS 24.379 6.2.8.1): it turns what radios ask for into
 * indicators and a Resource-Priority level, and what the controlling function says into
 * transitions. One request is open at a time, and a timer runs for as long as it is.
 */
#pragma once

#include "state/indicators.h"
#include "state/priority_roster.h"
#include "state/urgency.h"

/* What a request asks for. */
enum priority_ask {
	ASK_CALL, /* a call with no indicator, at the level of the radio's view */
	ASK_EMERGENCY,
	ASK_PERIL,
	ASK_CANCEL_EMERGENCY,
	ASK_CANCEL_PERIL,
};

/* Returns the state that a request raises or cancels. That of a plain call is normal. */
static inline enum urgency priority_ask_state(enum priority_ask ask)
{
	if (ask == ASK_EMERGENCY || ask == ASK_CANCEL_EMERGENCY)
		return URGENCY_EMERGENCY;
	return ask == ASK_CALL ? URGENCY_NORMAL : URGENCY_IMMINENT_PERIL;
}

/* Whether a request starts an emergency or imminent peril. */
static inline bool priority_ask_raises(enum priority_ask ask)
{
	return ask == ASK_EMERGENCY || ask == ASK_PERIL;
}

/* Whether a request ends an emergency or imminent peril. */
static inline bool priority_ask_cancels(enum priority_ask ask)
{
	return ask == ASK_CANCEL_EMERGENCY || ask == ASK_CANCEL_PERIL;
}

/* Whether a request is to be sent, or why not. */
enum priority_verdict {
	VERDICT_SEND,
	VERDICT_ALREADY,	 /* the radio has been granted this */
	VERDICT_KEPT_FOR_OTHERS, /* as one user: other radios still hold the state */
	VERDICT_NO_RIGHT,
	VERDICT_OUTRANKED, /* imminent peril, on a group in emergency */
	VERDICT_NOTHING_TO_CANCEL,
};

/* How an open request was closed. */
enum priority_outcome {
	OUTCOME_GRANTED,
	OUTCOME_GRANTED_AS_EMERGENCY, /* imminent peril was asked for (6.3.3.1.18) */
	OUTCOME_REFUSED,
	OUTCOME_POSTPONED,  /* the answer was "not now" */
	OUTCOME_STALE_VIEW, /* refused for its Resource-Priority; the view is now forgotten */
	OUTCOME_TIMED_OUT,
	OUTCOME_CALL_ENDED,
	OUTCOME_OVERTAKEN, /* by priority_group_overtake() */
};

/* What one radio asks for, and with which rights. */
struct priority_request {
	const char *radio;
	enum priority_ask ask;
	unsigned int rights; /* the bits of state/rights.h */
	enum indicator_method method;
	const char *cause; /* for the log */
	/* It is sent even if the machines see no need, since the peer may differ from them. */
	bool insists;
};

/* What a request says of priority on the wire. */
struct priority_marking {
	struct indicators indicators;
	enum urgency level; /* of its Resource-Priority */
};

/* The final response to a request, as far as the machines care. */
struct priority_answer {
	int status;	   /* the SIP status */
	bool info_pending; /* Warning 149 */
	bool blames_user;  /* a Warning puts a refusal down to who asked */
	bool not_now;	   /* the failure may pass, and says nothing of the group */
	/* The controlling function may have acted on the request all the same. */
	bool may_have_arrived;
	struct indicators indicators;
	const char *cause;
};

/* How long an open request is waited for. */
struct priority_timers {
	uint32_t answer_ms;    /* for the final response */
	uint32_t follow_up_ms; /* for the INFO after Warning 149, or the receipt of a MESSAGE */
};

/* What the procedures report to their owner. */
struct priority_group_events {
	/* Reports each transition of each machine. */
	priority_changed_fn *changed;
	/* Reports that the open request is closed, exactly once for each request. */
	void (*settled)(void *user, enum priority_outcome outcome);
};

struct priority_group;

/*
 * Makes the procedures of one talkgroup. Free it with talloc. The domain, timers and events must
 * outlive it.
 */
struct priority_group *priority_group_new(void *ctx, struct priority_domain *domain,
					  const struct priority_timers *timers,
					  const struct priority_group_events *events, void *user);

/*
 * Makes the radios one user towards the server, as a client attachment needs. A state is then
 * raised for the first radio that asks, and cancelled for the last.
 */
void priority_group_act_as_one_user(struct priority_group *group);

/* Returns the group's roster: for reading, and for the events that need no open request. */
struct priority_roster *priority_group_roster(struct priority_group *group);

/* Whether the MCPTT side has confirmed that the group is in this state. */
bool priority_group_is_in(const struct priority_group *group, enum urgency state);

/*
 * Returns the level of a request with no indicator from this radio. A NULL radio stands for the
 * group.
 */
enum urgency priority_group_level(const struct priority_group *group, const char *radio);

/* Whether the radio's rights allow the request. */
bool priority_group_allows(const struct priority_group *group,
			   const struct priority_request *request);

/*
 * Clears MES for a cancel of emergency, at once and whatever becomes of the request: most radios
 * have no way to say so again. Returns whether any radio had it set.
 */
bool priority_group_end_mes(struct priority_group *group, const struct priority_request *request);

/* Decides whether the request is to be sent. */
enum priority_verdict priority_group_judge(struct priority_group *group,
					   const struct priority_request *request);

/* Opens a request that was judged VERDICT_SEND. No other may be open. */
void priority_group_open(struct priority_group *group, const struct priority_request *request);

/*
 * Returns the indicators and the level of the open request, from the machines as they stand. Call
 * it each time that the request leaves, since the group's state may have changed while it was held
 * back.
 */
struct priority_marking priority_group_mark(struct priority_group *group);

/* Returns the level of a session refresh that is leaving now, in a call that this radio started. */
enum urgency priority_group_mark_refresh(struct priority_group *group, const char *radio);

/* Takes the answer to that refresh, which may tell of a state or show that the view is stale. */
void priority_group_refreshed(struct priority_group *group, const struct priority_answer *answer);

/* Whether the open request is still worth sending again, after what was announced meanwhile. */
bool priority_group_request_stands(const struct priority_group *group);

/* Takes the final response to the open request. What it says of the group counts in any case. */
void priority_group_answer(struct priority_group *group, const struct priority_answer *answer);

/* Gives up on the open request, for the sake of one that cannot wait. */
void priority_group_overtake(struct priority_group *group);

/* Stops waiting for an INFO or a receipt, and takes the 2xx at its word. */
void priority_group_hurry(struct priority_group *group);

/* Takes the indicators of a request from the controlling function. `cause` is for the log. */
void priority_group_announce(struct priority_group *group, enum indicator_method method,
			     const struct indicators *indicators, const char *cause);

/* Tells the machines that the call has ended, which closes a request that was open in it. */
void priority_group_call_ended(struct priority_group *group);
