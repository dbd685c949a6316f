#include "state/priority_group.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "state/clock.h"
#include "state/resource_priority.h"
#include "state/rights.h"

/* What each kind of request carries, and the events that it and its answers bring. */
static const struct procedure {
	struct indicators indicators;
	enum priority_event requested;
	enum priority_event granted;
	enum priority_event granted_for_others;
	enum priority_event refused;
	enum priority_event postponed;
} procedures[] = {
	[ASK_CALL] = { { 0 },
		       PRIORITY_NO_EVENT,
		       PRIORITY_NO_EVENT,
		       PRIORITY_NO_EVENT,
		       PRIORITY_NO_EVENT,
		       PRIORITY_NO_EVENT },
	/* 6.3.3.1.17 refuses emergency-ind true without alert-ind. False means "no new alert". */
	[ASK_EMERGENCY] = { { .emergency = INDICATOR_TRUE, .alert = INDICATOR_FALSE },
			    PRIORITY_EMERGENCY_REQUESTED,
			    PRIORITY_EMERGENCY_GRANTED,
			    PRIORITY_EMERGENCY_ANNOUNCED,
			    PRIORITY_EMERGENCY_REFUSED,
			    PRIORITY_EMERGENCY_REFUSED },
	[ASK_PERIL] = { { .imminent_peril = INDICATOR_TRUE },
			PRIORITY_PERIL_REQUESTED,
			PRIORITY_PERIL_GRANTED,
			PRIORITY_PERIL_ANNOUNCED,
			PRIORITY_PERIL_REFUSED,
			PRIORITY_PERIL_POSTPONED },
	[ASK_CANCEL_EMERGENCY] = { { .emergency = INDICATOR_FALSE },
				   PRIORITY_EMERGENCY_CANCEL_REQUESTED,
				   PRIORITY_EMERGENCY_CANCEL_GRANTED,
				   PRIORITY_EMERGENCY_END_ANNOUNCED,
				   PRIORITY_EMERGENCY_CANCEL_REFUSED,
				   PRIORITY_EMERGENCY_CANCEL_REFUSED },
	[ASK_CANCEL_PERIL] = { { .imminent_peril = INDICATOR_FALSE },
			       PRIORITY_PERIL_CANCEL_REQUESTED,
			       PRIORITY_PERIL_CANCEL_GRANTED,
			       PRIORITY_PERIL_END_ANNOUNCED,
			       PRIORITY_PERIL_CANCEL_REFUSED,
			       PRIORITY_PERIL_CANCEL_REFUSED },
};

enum phase {
	PHASE_CLOSED,
	PHASE_AWAITING_ANSWER,
	PHASE_AWAITING_FOLLOW_UP,
};

/* What a request said of the group's state by its Resource-Priority, when it left. */
struct claim {
	enum urgency level;
	unsigned int news; /* the group's count at that moment */
};

struct priority_group {
	struct priority_roster roster;
	const struct priority_timers *timers;
	const struct priority_group_events *events;
	void *user;
	bool one_user;
	unsigned int news; /* counts the times that the controlling function has told of a state */
	struct claim refresh;

	/* The open request. */
	enum phase phase;
	char radio[RADIO_ID_SIZE];
	enum priority_ask ask;
	enum indicator_method method;
	struct claim claim;
	bool outranked; /* it asked for imminent peril, and left as a plain call in an emergency */
	struct osmo_timer_list timer;
};

bool priority_group_is_in(const struct priority_group *group, enum urgency state)
{
	return state == URGENCY_EMERGENCY ? group->roster.view.meg == MEG_IN_PROGRESS
					  : group->roster.view.mig == MIG_IN_PROGRESS;
}

static void tell_radio(struct priority_group *group, enum priority_event event, const char *cause)
{
	priority_roster_apply(&group->roster, group->radio, event, PRIORITY_NO_EVENT, cause);
}

static void tell_all(struct priority_group *group, enum priority_event event, const char *cause)
{
	group->news += event == PRIORITY_EMERGENCY_ANNOUNCED || event == PRIORITY_PERIL_ANNOUNCED;
	priority_roster_apply(&group->roster, NULL, PRIORITY_NO_EVENT, event, cause);
}

static void settle(struct priority_group *group, enum priority_outcome outcome)
{
	/* A radio in MEG 3 does not hear of imminent peril, which the group may have entered
	 * meanwhile. */
	if (group->ask == ASK_CANCEL_EMERGENCY &&
	    priority_group_is_in(group, URGENCY_IMMINENT_PERIL))
		tell_radio(group, PRIORITY_PERIL_ANNOUNCED, "the group is in imminent peril");
	group->phase = PHASE_CLOSED;
	osmo_timer_del(&group->timer);
	group->events->settled(group->user, outcome);
}

static void grant(struct priority_group *group, const char *cause)
{
	const struct procedure *procedure = &procedures[group->ask];
	bool outranked = group->outranked || (group->ask == ASK_PERIL &&
					      priority_group_is_in(group, URGENCY_EMERGENCY));

	priority_roster_apply(&group->roster, group->radio, procedure->granted,
			      procedure->granted_for_others, cause);
	group->news += priority_ask_raises(group->ask);
	settle(group, outranked ? OUTCOME_GRANTED_AS_EMERGENCY : OUTCOME_GRANTED);
}

/*
 * Closes the open request as failed. A failed cancel leaves its radio in the state only if the
 * group is known to be in it. `unconfirmed` says that the controlling function may hold the state
 * all the same.
 */
static void fail(struct priority_group *group, enum priority_outcome outcome, bool unconfirmed,
		 const char *cause)
{
	const struct procedure *procedure = &procedures[group->ask];
	enum urgency state = priority_ask_state(group->ask);

	if (priority_ask_cancels(group->ask) && !priority_group_is_in(group, state)) {
		/* Only a final refusal shows that there was nothing to cancel. */
		unconfirmed = outcome != OUTCOME_REFUSED &&
			      priority_roster_is_unconfirmed(&group->roster, group->radio, state);
		tell_radio(group, procedure->granted_for_others, cause);
	} else {
		unconfirmed &= priority_ask_raises(group->ask);
		tell_radio(group,
			   outcome == OUTCOME_REFUSED ? procedure->refused : procedure->postponed,
			   cause);
	}
	if (unconfirmed)
		priority_roster_note_unconfirmed(&group->roster, group->radio, state);
	settle(group, outcome);
}

void priority_group_hurry(struct priority_group *group)
{
	if (group->phase == PHASE_AWAITING_FOLLOW_UP)
		grant(group, group->ask == ASK_PERIL ? "accepted, and no INFO said otherwise"
						     : "accepted, and no receipt said otherwise");
}

void priority_group_overtake(struct priority_group *group)
{
	if (group->phase == PHASE_AWAITING_ANSWER)
		fail(group, OUTCOME_OVERTAKEN, true, "another request could not wait");
}

static void on_timer(void *data)
{
	struct priority_group *group = data;

	if (group->phase == PHASE_AWAITING_FOLLOW_UP)
		priority_group_hurry(group);
	else
		fail(group, OUTCOME_TIMED_OUT, true, "no answer in time");
}

static int group_destroy(struct priority_group *group)
{
	osmo_timer_del(&group->timer);
	priority_roster_clear(&group->roster);
	return 0;
}

struct priority_group *priority_group_new(void *ctx, struct priority_domain *domain,
					  const struct priority_timers *timers,
					  const struct priority_group_events *events, void *user)
{
	struct priority_group *group = talloc_zero(ctx, struct priority_group);

	OSMO_ASSERT(group);
	priority_roster_init(&group->roster, group, domain, events->changed, user);
	group->timers = timers;
	group->events = events;
	group->user = user;
	osmo_timer_setup(&group->timer, on_timer, group);
	talloc_set_destructor(group, group_destroy);
	return group;
}

void priority_group_act_as_one_user(struct priority_group *group)
{
	group->one_user = true;
}

struct priority_roster *priority_group_roster(struct priority_group *group)
{
	return &group->roster;
}

enum urgency priority_group_level(const struct priority_group *group, const char *radio)
{
	struct priority_states states = priority_roster_get(&group->roster, radio);

	return resource_priority_level(&states, &procedures[ASK_CALL].indicators);
}

bool priority_group_allows(const struct priority_group *group,
			   const struct priority_request *request)
{
	const struct priority_roster *roster = &group->roster;
	enum urgency state = priority_ask_state(request->ask);
	bool is_own = priority_roster_is_unconfirmed(roster, request->radio, state) ||
		      (state == URGENCY_EMERGENCY
			       ? priority_roster_raised_emergency(roster, request->radio)
			       : priority_roster_raised_peril(roster, request->radio));
	bool may_cancel_own = is_own && (request->rights & RIGHT_CANCEL_OWN);

	switch (request->ask) {
	case ASK_EMERGENCY:
		/* An operator may have put a radio in emergency that could not do so itself. */
		return (request->rights & RIGHT_EMERGENCY) ||
		       priority_roster_get(roster, request->radio).mes;
	case ASK_PERIL:
		return request->rights & RIGHT_IMMINENT_PERIL;
	case ASK_CANCEL_EMERGENCY:
		return (request->rights & RIGHT_CANCEL_EMERGENCY) || may_cancel_own;
	case ASK_CANCEL_PERIL:
		return (request->rights & RIGHT_CANCEL_IMMINENT_PERIL) || may_cancel_own;
	default:
		return true;
	}
}

bool priority_group_end_mes(struct priority_group *group, const struct priority_request *request)
{
	bool for_everyone = !*request->radio && (request->rights & RIGHT_CANCEL_EMERGENCY);

	if (request->ask != ASK_CANCEL_EMERGENCY ||
	    !(request->rights & (RIGHT_CANCEL_OWN | RIGHT_CANCEL_EMERGENCY)))
		return false;
	return priority_roster_clear_mes(&group->roster, for_everyone ? NULL : request->radio,
					 request->cause);
}

/* Judges a request as one user. A radio that joins or leaves a state that others hold sends
 * nothing. */
static enum priority_verdict judge_as_one_user(struct priority_group *group,
					       const struct priority_request *request)
{
	struct priority_roster *roster = &group->roster;
	const struct procedure *procedure = &procedures[request->ask];
	bool peril = request->ask == ASK_PERIL || request->ask == ASK_CANCEL_PERIL;
	bool for_everyone = !*request->radio && request->rights == RIGHTS_ALL;

	if (request->ask == ASK_CALL || !priority_roster_has_room(roster, request->radio) ||
	    !priority_roster_raised_by_another(roster, request->radio,
					       peril ? URGENCY_IMMINENT_PERIL : URGENCY_EMERGENCY))
		return VERDICT_SEND;
	if (request->ask == ASK_CANCEL_PERIL || request->ask == ASK_CANCEL_EMERGENCY)
		return !for_everyone && priority_roster_withdraw(roster, request->radio,
								 request->cause)
			       ? VERDICT_KEPT_FOR_OTHERS
			       : VERDICT_SEND;
	/* With no call up there is an INVITE to send in any case. */
	if (request->method != BY_REINVITE)
		return VERDICT_SEND;
	priority_roster_apply(roster, request->radio, procedure->requested, PRIORITY_NO_EVENT,
			      request->cause);
	priority_roster_apply(roster, request->radio, procedure->granted, PRIORITY_NO_EVENT,
			      "another radio has raised it");
	return VERDICT_ALREADY;
}

enum priority_verdict priority_group_judge(struct priority_group *group,
					   const struct priority_request *request)
{
	struct priority_states states = priority_roster_get(&group->roster, request->radio);
	enum urgency state = priority_ask_state(request->ask);

	/* An emergency has ended any imminent peril, whether or not that was confirmed. */
	if (request->ask == ASK_CANCEL_PERIL && priority_group_is_in(group, URGENCY_EMERGENCY))
		return VERDICT_NOTHING_TO_CANCEL;
	if (request->insists)
		return request->ask == ASK_PERIL && states.meg != MEG_NO_EMERGENCY
			       ? VERDICT_OUTRANKED
			       : VERDICT_SEND;
	if (priority_ask_cancels(request->ask) && !priority_group_is_in(group, state) &&
	    !priority_roster_is_unconfirmed(&group->roster, *request->radio ? request->radio : NULL,
					    state))
		return VERDICT_NOTHING_TO_CANCEL;
	if (!priority_group_allows(group, request))
		return VERDICT_NO_RIGHT;
	if (request->ask == ASK_PERIL && states.meg != MEG_NO_EMERGENCY)
		return VERDICT_OUTRANKED;
	if ((request->ask == ASK_EMERGENCY && states.megc == MEGC_GRANTED) ||
	    (request->ask == ASK_PERIL && states.migc == MIGC_GRANTED))
		return VERDICT_ALREADY;
	return group->one_user ? judge_as_one_user(group, request) : VERDICT_SEND;
}

void priority_group_open(struct priority_group *group, const struct priority_request *request)
{
	enum priority_event requested = procedures[request->ask].requested;

	OSMO_ASSERT(group->phase == PHASE_CLOSED);
	/* Past the limit a radio shares the states of those with no ID, and is still served. */
	OSMO_STRLCPY_ARRAY(group->radio, priority_roster_has_room(&group->roster, request->radio)
						 ? request->radio
						 : "");
	/* A radio whose own request was refused is in MIG 1, though the group is in peril. */
	if (request->ask == ASK_CANCEL_PERIL)
		tell_radio(group, PRIORITY_PERIL_ANNOUNCED, request->cause);
	if (request->ask == ASK_CANCEL_EMERGENCY && !priority_group_is_in(group, URGENCY_EMERGENCY))
		requested = PRIORITY_EMERGENCY_UNDO_REQUESTED;
	/* A call that was granted is asked for anew, as if it had ended. */
	if (request->insists && priority_ask_raises(request->ask))
		tell_radio(group, PRIORITY_CALL_ENDED, request->cause);
	tell_radio(group, requested, request->cause);

	group->phase = PHASE_AWAITING_ANSWER;
	group->ask = request->ask;
	group->method = request->method;
	group->outranked = false;
	clock_timer_start(&group->timer, group->timers->answer_ms);
}

struct priority_marking priority_group_mark(struct priority_group *group)
{
	struct priority_states states = priority_roster_get(&group->roster, group->radio);
	struct priority_marking marking;

	/* 6.2.8.1.9: imminent peril is not asked for in an emergency, which has begun meanwhile. */
	if (group->ask == ASK_PERIL && states.meg == MEG_IN_PROGRESS) {
		group->ask = ASK_CALL;
		group->outranked = true;
	}
	marking.indicators = procedures[group->ask].indicators;
	marking.level = resource_priority_level(&states, &marking.indicators);
	group->claim = (struct claim){ marking.level, group->news };
	return marking;
}

enum urgency priority_group_mark_refresh(struct priority_group *group, const char *radio)
{
	group->refresh = (struct claim){ priority_group_level(group, radio), group->news };
	return group->refresh.level;
}

bool priority_group_request_stands(const struct priority_group *group)
{
	struct priority_states states = priority_roster_get(&group->roster, group->radio);

	return group->phase != PHASE_CLOSED &&
	       (group->ask == ASK_CALL || priority_is_pending(&states));
}

static bool is_cancel_contradicted(const struct priority_group *group,
				   const struct indicators *said)
{
	return (group->ask == ASK_CANCEL_EMERGENCY && said->emergency == INDICATOR_TRUE) ||
	       (group->ask == ASK_CANCEL_PERIL && said->imminent_peril == INDICATOR_TRUE);
}

static bool expects_follow_up(const struct priority_group *group,
			      const struct priority_answer *answer)
{
	if (!priority_group_request_stands(group))
		return false;
	/* 6.2.8.1.4; 12.1.1.5 */
	return (group->ask == ASK_PERIL && answer->info_pending) ||
	       (group->ask == ASK_CANCEL_EMERGENCY && group->method == BY_MESSAGE);
}

static bool is_accepted(const struct priority_answer *answer)
{
	return answer->status >= 200 && answer->status < 300;
}

/* An answer can tell of a state, but cannot end one. */
static void believe(struct priority_group *group, const struct priority_answer *answer)
{
	if (answer->indicators.emergency == INDICATOR_TRUE)
		tell_all(group, PRIORITY_EMERGENCY_ANNOUNCED, answer->cause);
	else if (is_accepted(answer) && answer->indicators.imminent_peril == INDICATOR_TRUE)
		tell_all(group, PRIORITY_PERIL_ANNOUNCED, answer->cause);
}

/*
 * Returns whether a request with no indicator was refused for its Resource-Priority (10.1.1.4.2
 * step 12). The view was then stale, and is forgotten, unless it has been renewed since the request
 * left.
 */
static bool take_stale_view(struct priority_group *group, const struct claim *claim,
			    const struct priority_answer *answer)
{
	if (answer->status != 403 || answer->blames_user || answer->not_now ||
	    claim->level == URGENCY_NORMAL || answer->indicators.emergency == INDICATOR_TRUE)
		return false;
	if (claim->news == group->news)
		tell_all(group, PRIORITY_VIEW_FORGOTTEN, answer->cause);
	return true;
}

void priority_group_refreshed(struct priority_group *group, const struct priority_answer *answer)
{
	believe(group, answer);
	/* An open request will bring its own word on the state. */
	if (group->phase == PHASE_CLOSED)
		take_stale_view(group, &group->refresh, answer);
}

void priority_group_answer(struct priority_group *group, const struct priority_answer *answer)
{
	const struct indicators *said = &answer->indicators;

	believe(group, answer);
	if (group->phase != PHASE_AWAITING_ANSWER)
		return;

	if (group->ask == ASK_CALL && take_stale_view(group, &group->claim, answer)) {
		settle(group, OUTCOME_STALE_VIEW);
	} else if (answer->not_now) {
		fail(group, OUTCOME_POSTPONED, answer->may_have_arrived, answer->cause);
	} else if (!is_accepted(answer) || is_cancel_contradicted(group, said)) {
		fail(group, OUTCOME_REFUSED, false, answer->cause);
	} else if (expects_follow_up(group, answer)) {
		group->phase = PHASE_AWAITING_FOLLOW_UP;
		clock_timer_start(&group->timer, group->timers->follow_up_ms);
	} else if (group->ask == ASK_PERIL && said->emergency == INDICATOR_TRUE) {
		settle(group, OUTCOME_GRANTED_AS_EMERGENCY);
	} else {
		grant(group, answer->cause);
	}
}

/* Closes a request that waited for an INFO or a receipt, if the announcement was its answer. */
static void follow_up(struct priority_group *group, enum indicator_method method,
		      const struct indicators *said, const char *cause)
{
	bool emergency = group->roster.view.meg == MEG_IN_PROGRESS;

	if (group->ask == ASK_CANCEL_EMERGENCY) {
		if (!priority_group_request_stands(group))
			settle(group, emergency ? OUTCOME_REFUSED : OUTCOME_GRANTED);
	} else if (emergency) {
		settle(group, OUTCOME_GRANTED_AS_EMERGENCY);
	} else if (method == BY_INFO && said->imminent_peril == INDICATOR_FALSE) {
		fail(group, OUTCOME_REFUSED, false, cause);
	} else if (method == BY_INFO) {
		grant(group, cause);
	}
}

void priority_group_announce(struct priority_group *group, enum indicator_method method,
			     const struct indicators *indicators, const char *cause)
{
	/* Only a re-INVITE or a MESSAGE ends a state: 10.1.1.2.1.6, 12.1.1.3. */
	bool may_end = method == BY_REINVITE || method == BY_MESSAGE;
	struct indicators said = *indicators;

	if (said.emergency_received == INDICATOR_TRUE && said.emergency != INDICATOR_TRUE) {
		/* A late receipt speaks of an emergency that is over, not of the present one. */
		if (group->phase == PHASE_CLOSED || group->ask != ASK_CANCEL_EMERGENCY)
			return;
		said.emergency = INDICATOR_FALSE;
	}

	if (said.emergency == INDICATOR_TRUE)
		tell_all(group, PRIORITY_EMERGENCY_ANNOUNCED, cause);
	else if (said.emergency == INDICATOR_FALSE && may_end)
		tell_all(group, PRIORITY_EMERGENCY_END_ANNOUNCED, cause);
	if (said.imminent_peril == INDICATOR_TRUE)
		tell_all(group, PRIORITY_PERIL_ANNOUNCED, cause);
	else if (said.imminent_peril == INDICATOR_FALSE && may_end)
		tell_all(group, PRIORITY_PERIL_END_ANNOUNCED, cause);

	if (group->phase == PHASE_AWAITING_FOLLOW_UP)
		follow_up(group, method, &said, cause);
	/* A receipt, or a new state, can overtake the 2xx of a cancel by MESSAGE. The state then
	 * stays. */
	else if (group->phase == PHASE_AWAITING_ANSWER && group->method == BY_MESSAGE &&
		 is_cancel_contradicted(group, &said))
		settle(group, OUTCOME_REFUSED);
}

void priority_group_call_ended(struct priority_group *group)
{
	const char *cause = "the call ended";

	/* A MESSAGE is outside the call, and its radio goes on waiting. */
	if (group->phase != PHASE_CLOSED && group->method == BY_MESSAGE) {
		priority_roster_apply(&group->roster, group->radio, PRIORITY_NO_EVENT,
				      PRIORITY_CALL_ENDED, cause);
		return;
	}
	priority_group_hurry(group);
	tell_all(group, PRIORITY_CALL_ENDED, cause);
	if (group->phase != PHASE_CLOSED)
		fail(group, OUTCOME_CALL_ENDED, true, cause);
}
