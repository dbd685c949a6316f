/*
 * Takes new requests, and keeps the queue to the last word: a cancel replaces the raise that it
 * takes back, a raise replaces an older cancel, and so may what the MCPTT side says meanwhile.
 */
#include "iwf/bridge/requests.h"
#include "iwf/bridge/request.h"
#include "state/rights.h"

#define REPLACED "a later request has replaced it"

static struct priority_roster *roster_of(const struct conversation *conversation)
{
	return priority_group_roster(conversation->priority);
}

static enum priority_ask raise_of(enum urgency state)
{
	static const enum priority_ask asks[] = { ASK_CALL, ASK_PERIL, ASK_EMERGENCY };

	return asks[state];
}

static enum priority_ask cancel_of(enum urgency state)
{
	return state == URGENCY_EMERGENCY ? ASK_CANCEL_EMERGENCY : ASK_CANCEL_PERIL;
}

static bool is_twin(const struct request *a, const struct request *b)
{
	return a && !a->replaced && a->purpose == b->purpose && a->ask == b->ask &&
	       !strcmp(a->radio, b->radio);
}

struct request *bridge_request_find_twin(const struct conversation *conversation,
					 const struct request *request)
{
	struct request *other;

	llist_for_each_entry(other, &conversation->requests.waiting, in_list) {
		if (is_twin(other, request))
			return other;
	}
	return NULL;
}

void bridge_request_drop_replaced(struct conversation *conversation, struct request *request)
{
	bridge_persist_soon(conversation);
	/* The group's state goes on, but no longer in this radio's name. */
	if (priority_ask_cancels(request->ask) &&
	    priority_group_is_in(conversation->priority, priority_ask_state(request->ask)) &&
	    (!conversation->requests.open ||
	     strcmp(conversation->requests.open->radio, request->radio) != 0))
		priority_roster_withdraw(roster_of(conversation), request->radio, REPLACED);
	if (!bridge_request_has_speech(conversation, request)) {
		bridge_request_finish(conversation, request, false, REPLACED);
		return;
	}
	request->ask = ASK_CALL;
	request->replaced = false;
	request->due_ms = 0;
	bridge_request_enqueue(conversation, request);
}

/*
 * Forgets one radio's refusals that concern a state, or every radio's if `radio` is NULL. Returns
 * whether there were any.
 */
static bool forget_refusals(struct conversation *conversation, enum urgency state,
			    const char *radio)
{
	struct request *request, *next;
	bool found = false;

	llist_for_each_entry_safe(request, next, &conversation->requests.refused, in_list) {
		if (priority_ask_state(request->ask) != state ||
		    (radio && strcmp(request->radio, radio) != 0))
			continue;
		llist_del(&request->in_list);
		bridge_request_finish(conversation, request, false, NULL);
		found = true;
	}
	return found;
}

void bridge_requests_state_changed(struct conversation *conversation, enum urgency state)
{
	forget_refusals(conversation, state, NULL);
}

/* Which requests a later word replaces. */
struct selection {
	enum priority_ask ask;
	const char *radio; /* or NULL for every radio's */
	bool only_repeats;
};

static bool is_selected(const struct request *request, struct selection selection)
{
	return request && request->ask == selection.ask &&
	       (request->is_repeat || !selection.only_repeats) &&
	       (!selection.radio || !strcmp(request->radio, selection.radio));
}

/*
 * Replaces the waiting requests that are selected, and returns whether there were any. A cancel
 * that has not had a try keeps its place and gets one, since the machines have yet to hear of it.
 */
static bool replace_waiting(struct conversation *conversation, struct selection selection)
{
	struct request *request, *next;
	bool found = false;
	LLIST_HEAD(dropped);

	llist_for_each_entry_safe(request, next, &conversation->requests.waiting, in_list) {
		if (!is_selected(request, selection))
			continue;
		found = request->replaced = true;
		if (request->tries || !priority_ask_cancels(request->ask))
			llist_move_tail(&request->in_list, &dropped);
	}
	llist_for_each_entry_safe(request, next, &dropped, in_list)
		bridge_request_drop_replaced(conversation, request);
	return found;
}

static bool replace(struct conversation *conversation, struct selection selection)
{
	struct request *open = conversation->requests.open;
	bool found = replace_waiting(conversation, selection);

	if (is_selected(open, selection))
		found = open->replaced = true;
	return found;
}

static bool has_raised(const struct conversation *conversation, const char *radio,
		       enum urgency state)
{
	return state == URGENCY_EMERGENCY
		       ? priority_roster_raised_emergency(roster_of(conversation), radio)
		       : priority_roster_raised_peril(roster_of(conversation), radio);
}

/* Does what a raise does at once. An emergency sets MES, so that the radio's next key-up is one
 * too. */
static void take_raise(struct conversation *conversation, struct request *request)
{
	struct priority_request asked = bridge_request_as_asked(conversation, request);
	enum urgency state = priority_ask_state(request->ask);
	bool replaces_cancel;

	if (!priority_group_allows(conversation->priority, &asked))
		return;
	forget_refusals(conversation, state, request->radio);
	conversation->requests.raised_last[state] = true;
	replaces_cancel = replace(conversation, (struct selection){ .ask = cancel_of(state) });
	request->follows_cancel = replaces_cancel;
	request->is_repeat = !replaces_cancel && has_raised(conversation, request->radio, state);
	if (state == URGENCY_EMERGENCY && request->purpose != FOR_REPAIR &&
	    priority_roster_has_room(roster_of(conversation), request->radio))
		priority_roster_apply(roster_of(conversation), request->radio, PRIORITY_MES_SET,
				      PRIORITY_NO_EVENT, asked.cause);
}

/* Does what a cancel does at once, whatever becomes of it at the peer. */
static void take_cancel(struct conversation *conversation, struct request *request)
{
	struct priority_request asked = bridge_request_as_asked(conversation, request);
	enum urgency state = priority_ask_state(request->ask);
	unsigned int for_any =
		state == URGENCY_EMERGENCY ? RIGHT_CANCEL_EMERGENCY : RIGHT_CANCEL_IMMINENT_PERIL;
	const char *radio = !*request->radio && (asked.rights & for_any) ? NULL : request->radio;

	if (!(asked.rights & (RIGHT_CANCEL_OWN | for_any)))
		return;
	if (priority_group_allows(conversation->priority, &asked))
		conversation->requests.raised_last[state] = false;
	request->ended_locally = priority_group_end_mes(conversation->priority, &asked);
	request->ended_locally |=
		replace(conversation, (struct selection){ .ask = raise_of(state), .radio = radio });
	request->ended_locally |= forget_refusals(conversation, state, radio);
}

/* Lets a request that is already owed stand for a new one that asks the same. Returns whether it
 * does. */
static bool merge(struct conversation *conversation, const struct request *request)
{
	struct request *twin = bridge_request_find_twin(conversation, request);

	/* Its twin is ahead of the cancel, which may still get its one try. */
	if (request->follows_cancel)
		return false;
	if (!twin || twin->done)
		return request->purpose != FOR_OPERATOR &&
		       is_twin(conversation->requests.open, request);
	twin->done = request->done;
	twin->user = request->user;
	twin->asked_ms = request->asked_ms;
	twin->ended_locally |= request->ended_locally;
	twin->warned = false;
	twin->due_ms = clock_now_ms() + retry_held_ms(&twin->retry);
	clock_timer_start(&conversation->requests.timer, 0);
	return true;
}

struct request *bridge_request_new(struct conversation *conversation, enum purpose purpose,
				   const char *radio, enum priority_ask ask)
{
	struct request *request = talloc_zero(conversation, struct request);

	OSMO_ASSERT(request);
	request->purpose = purpose;
	request->ask = ask;
	request->asked_ms = clock_now_ms();
	request->is_repeat = purpose == FOR_REPAIR;
	OSMO_STRLCPY_ARRAY(request->radio, radio);
	return request;
}

static void submit(struct conversation *conversation, struct request *request)
{
	if (priority_ask_raises(request->ask))
		take_raise(conversation, request);
	else if (priority_ask_cancels(request->ask))
		take_cancel(conversation, request);
	if (bridge_request_is_moot(conversation, request) || merge(conversation, request))
		talloc_free(request);
	else
		bridge_request_enqueue(conversation, request);
}

void bridge_requests_for_speech(struct conversation *conversation, const char *radio,
				enum urgency urgency)
{
	submit(conversation,
	       bridge_request_new(conversation, FOR_SPEECH, radio, raise_of(urgency)));
}

void bridge_requests_for_code(struct conversation *conversation, const char *radio,
			      enum priority_ask ask)
{
	submit(conversation, bridge_request_new(conversation, FOR_CODE, radio, ask));
}

void bridge_requests_for_joining(struct conversation *conversation)
{
	submit(conversation, bridge_request_new(conversation, FOR_JOINING, "", ASK_CALL));
}

void bridge_requests_for_operator(struct conversation *conversation, const char *radio,
				  enum priority_ask ask, bridge_done_fn *done, void *user)
{
	struct request *request = bridge_request_new(conversation, FOR_OPERATOR, radio, ask);

	request->done = done;
	request->user = user;
	submit(conversation, request);
}

/* Whether a request of this kind waits or is open, and is still the last word. */
static bool is_owed(const struct conversation *conversation, enum priority_ask ask)
{
	const struct request *request = conversation->requests.open;

	if (request && request->ask == ask && !request->replaced)
		return true;
	llist_for_each_entry(request, &conversation->requests.waiting, in_list) {
		if (request->ask == ask && !request->replaced)
			return true;
	}
	return false;
}

/* Notes that the state may have ended after the peer took the raise that is open. */
static void cross_open_raise(struct conversation *conversation, enum urgency state)
{
	struct request *open = conversation->requests.open;

	if (!open || open->ask != raise_of(state))
		return;
	open->latest.crossed = true;
	open->is_repeat = false;
}

/* The state may be somebody else's new one, which a cancel that has failed so far must not end. */
static void give_up_cancels(struct conversation *conversation, enum urgency state)
{
	struct request *open = conversation->requests.open, *request, *next;

	if (open && open->latest.ask == cancel_of(state))
		open->replaced = true;
	llist_for_each_entry_safe(request, next, &conversation->requests.waiting, in_list) {
		if (request->ask != cancel_of(state) ||
		    (!request->tries && request->purpose != FOR_REPAIR))
			continue;
		llist_del(&request->in_list);
		bridge_request_fail(conversation, request,
				    "the MCPTT system has announced the state again");
	}
}

/* Returns the cancel of emergency that has been sent and is still owed, or NULL. */
static const struct request *sent_cancel_of_emergency(const struct conversation *conversation)
{
	const struct request *request = conversation->requests.open;

	if (request && request->latest.ask == ASK_CANCEL_EMERGENCY)
		return request;
	llist_for_each_entry(request, &conversation->requests.waiting, in_list) {
		if (request->latest.ask == ASK_CANCEL_EMERGENCY)
			return request;
	}
	return NULL;
}

/*
 * No group is in both states, so imminent peril shows that our unanswered cancel of the emergency
 * has arrived. That cancel goes on all the same, in case the imminent peril is old news.
 */
static void take_peril_during_cancel(struct conversation *conversation)
{
	const struct request *cancel = sent_cancel_of_emergency(conversation);

	if (!cancel || !priority_group_is_in(conversation->priority, URGENCY_EMERGENCY))
		return;
	priority_roster_apply(roster_of(conversation), NULL, PRIORITY_NO_EVENT,
			      PRIORITY_EMERGENCY_END_ANNOUNCED,
			      "imminent peril is announced, so the cancel has arrived");
	priority_roster_note_unconfirmed(roster_of(conversation), cancel->radio, URGENCY_EMERGENCY);
}

void bridge_requests_announced(struct conversation *conversation, enum indicator_method method,
			       const struct indicators *said)
{
	/* An INFO and a receipt answer what we asked, and tell of nothing new. */
	if (method == BY_INFO || said->emergency_received == INDICATOR_TRUE)
		return;
	if (indicators_urgency(said) == URGENCY_IMMINENT_PERIL &&
	    said->emergency == INDICATOR_ABSENT)
		take_peril_during_cancel(conversation);
	for (enum urgency state = URGENCY_IMMINENT_PERIL; state < URGENCY_COUNT; state++) {
		enum indicator word =
			state == URGENCY_EMERGENCY ? said->emergency : said->imminent_peril;

		if (word == INDICATOR_TRUE) {
			give_up_cancels(conversation, state);
		} else if (word == INDICATOR_FALSE && method != BY_INVITE) {
			replace_waiting(conversation, (struct selection){ .ask = raise_of(state),
									  .only_repeats = true });
			cross_open_raise(conversation, state);
		}
	}
}

/* The peer holds a state that we had stopped asking for. We take it up, or else cancel it again. */
static void take_late_raise(struct conversation *conversation, const char *radio,
			    enum urgency state, const struct indicators *sent)
{
	const struct request *open = conversation->requests.open;
	bool undo;

	/* A cancel that is on the wire may have reached the peer first. One that waits will not. */
	if (is_owed(conversation, cancel_of(state))) {
		undo = open && open->latest.ask == cancel_of(state);
	} else if (priority_roster_is_unconfirmed(roster_of(conversation), NULL, state)) {
		priority_group_announce(conversation->priority, BY_INVITE, sent,
					"the request was accepted after it had been given up");
		return;
	} else {
		undo = !priority_group_is_in(conversation->priority, state);
	}
	if (undo && !is_owed(conversation, raise_of(state)))
		bridge_request_enqueue(conversation, bridge_request_new(conversation, FOR_REPAIR,
									radio, cancel_of(state)));
}

struct raiser_search {
	enum urgency state;
	char radio[RADIO_ID_SIZE];
	bool found;
};

/* Keeps the first radio that raised the state, or else a later one that is still in emergency. */
static void note_raiser(void *user, const struct priority_saved *saved)
{
	struct raiser_search *search = user;

	if ((search->found && !saved->mes) ||
	    !(search->state == URGENCY_EMERGENCY ? saved->raised_emergency : saved->raised_peril))
		return;
	OSMO_STRLCPY_ARRAY(search->radio, saved->radio);
	search->found = true;
}

static struct raiser_search find_raiser(const struct conversation *conversation, enum urgency state)
{
	struct raiser_search search = { .state = state };

	priority_roster_save(roster_of(conversation), note_raiser, &search);
	return search;
}

void bridge_request_restore_state(struct conversation *conversation, enum urgency state)
{
	struct raiser_search raiser = find_raiser(conversation, state);

	if (priority_group_is_in(conversation->priority, state) &&
	    !is_owed(conversation, cancel_of(state)) && !is_owed(conversation, raise_of(state)))
		bridge_request_enqueue(conversation,
				       bridge_request_new(conversation, FOR_REPAIR, raiser.radio,
							  raise_of(state)));
}

/* The cancel may have ended a state that one of our radios has raised since, so that is raised
 * again. */
static void take_late_cancel(struct conversation *conversation, enum urgency state)
{
	cross_open_raise(conversation, state);
	if (conversation->requests.raised_last[state] && find_raiser(conversation, state).found)
		bridge_request_restore_state(conversation, state);
}

void bridge_requests_accepted_late(struct conversation *conversation, const char *radio,
				   const struct indicators *sent)
{
	if (indicators_urgency(sent) != URGENCY_NORMAL)
		take_late_raise(conversation, radio, indicators_urgency(sent), sent);
	else if (sent->emergency == INDICATOR_FALSE)
		take_late_cancel(conversation, URGENCY_EMERGENCY);
	else if (sent->imminent_peril == INDICATOR_FALSE)
		take_late_cancel(conversation, URGENCY_IMMINENT_PERIL);
}
