/*
 * The priority procedures of one talkgroup (TS 24.379 6.2.8.1): it turns what radios ask for into
 * indicators and a Resource-Priority level, and what the controlling function says into
 * transitions. One request is open at a time, and a timer runs for as long as it is.
 */
#pragma once

#include "state/indicators.h"
#include "state/priority_roster.h"
#include "state/urgency.h"

enum priority_ask {
	ASK_CALL, /* a call with no indicator, at the level of the radio's view */
	ASK_EMERGENCY,
	ASK_PERIL,
	ASK_CANCEL_EMERGENCY,
	ASK_CANCEL_PERIL,
};

enum priority_verdict {
	VERDICT_SEND,
	VERDICT_ALREADY,	 /* the radio has been granted this */
	VERDICT_DONE_LOCALLY,	 /* only MES was set, and it is now clear */
	VERDICT_KEPT_FOR_OTHERS, /* as one user: the radio is out of it, and others are not */
	VERDICT_NO_RIGHT,
	VERDICT_OUTRANKED, /* imminent peril, on a group in emergency */
	VERDICT_NOTHING_TO_CANCEL,
};

enum priority_outcome {
	OUTCOME_GRANTED,
	OUTCOME_GRANTED_AS_EMERGENCY, /* imminent peril was asked for (6.3.3.1.18) */
	OUTCOME_REFUSED,
	OUTCOME_STALE_VIEW, /* refused for its Resource-Priority; the view is now forgotten */
	OUTCOME_TIMED_OUT,
	OUTCOME_CALL_ENDED,
	OUTCOME_OVERTAKEN, /* by priority_group_overtake() */
};

struct priority_request {
	const char *radio;
	enum priority_ask ask;
	unsigned int rights;
	enum indicator_carrier carrier;
	const char *cause; /* for the log */
};

struct priority_marking {
	struct indicators indicators;
	enum urgency level;
};

struct priority_answer {
	int status;	   /* SIP's */
	bool info_pending; /* Warning 149 */
	bool blames_user;  /* a Warning puts a refusal down to who asked */
	struct indicators indicators;
	const char *cause;
};

struct priority_timers {
	uint32_t answer_ms;
	uint32_t follow_up_ms; /* for the INFO after Warning 149, or the receipt of a MESSAGE */
};

struct priority_group_events {
	priority_changed_fn *changed;
	/* The open request is closed. Comes exactly once for each. */
	void (*settled)(void *user, enum priority_outcome outcome);
};

struct priority_group;

/* Free it with talloc. The domain, timers and events must outlive it. */
struct priority_group *priority_group_new(void *ctx, struct priority_domain *domain,
					  const struct priority_timers *timers,
					  const struct priority_group_events *events, void *user);

/* To the server the radios are one user, who raises a state with the first and cancels with the
 * last. */
void priority_group_act_as_one_user(struct priority_group *group);

/* For reading, and for the events of alerts, which need no open request. */
struct priority_roster *priority_group_roster(struct priority_group *group);

/* The level of a request with no indicator from this radio, or for NULL from one not yet heard. */
enum urgency priority_group_level(const struct priority_group *group, const char *radio);

/* Whether the request is to be sent. A cancel of emergency clears MES here, sent or not. */
enum priority_verdict priority_group_judge(struct priority_group *group,
					   const struct priority_request *request);

/* Opens a request that was judged VERDICT_SEND, and fills in its marking. No other may be open. */
void priority_group_open(struct priority_group *group, const struct priority_request *request,
			 struct priority_marking *marking);

/* Whether the open request is still worth sending again, after what was announced meanwhile. */
bool priority_group_request_stands(const struct priority_group *group);

void priority_group_answer(struct priority_group *group, const struct priority_answer *answer);

/* Gives up on the open request, for the sake of a more urgent one. */
void priority_group_overtake(struct priority_group *group);

/* Stops waiting for an INFO or a receipt, and takes the 2xx at its word. */
void priority_group_hurry(struct priority_group *group);

void priority_group_announce(struct priority_group *group, enum indicator_carrier carrier,
			     const struct indicators *indicators, const char *cause);

void priority_group_call_ended(struct priority_group *group);
