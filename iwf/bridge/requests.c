/*
 * Takes new requests, and keeps the queue to the last word: a cancel replaces the raise that it
 * takes back, a raise replaces an older cancel, and so may what the MCPTT side says meanwhile.
 */
#include "iwf/bridge/requests.h"
#include "iwf/bridge/request.h"
#include "state/rights.h"

#define REPLACED "a later request has replaced it"

static struct priority_roster *roster_of(const struct talkgroup *talkgroup)
{
	return priority_group_roster(talkgroup->priority);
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

struct request *request_find_twin(const struct talkgroup *talkgroup, const struct request *request)
{
	struct request *other;

	llist_for_each_entry(other, &talkgroup->requests.waiting, in_list) {
		if (is_twin(other, request))
			return other;
	}
	return NULL;
}

void request_drop_replaced(struct talkgroup *talkgroup, struct request *request)
{
	saved_priority_changed(talkgroup);
	/* The group's state goes on, but no longer in this radio's name. */
	if (priority_ask_cancels(request->ask) &&
	    priority_group_is_in(talkgroup->priority, priority_ask_state(request->ask)) &&
	    (!talkgroup->requests.open ||
	     strcmp(talkgroup->requests.open->radio, request->radio) != 0))
		priority_roster_withdraw(roster_of(talkgroup), request->radio, REPLACED);
	if (!request_has_speech(talkgroup, request)) {
		request_finish(talkgroup, request, false, REPLACED);
		return;
	}
	request->ask = ASK_CALL;
	request->replaced = false;
	request->due_ms = 0;
	request_enqueue(talkgroup, request);
}

/* Forgets the refusals that concern a state: of one radio, or for NULL of all. Returns whether any.
 */
static bool forget_refusals(struct talkgroup *talkgroup, enum urgency state, const char *radio)
{
	struct request *request, *next;
	bool found = false;

	llist_for_each_entry_safe(request, next, &talkgroup->requests.refused, in_list) {
		if (priority_ask_state(request->ask) != state ||
		    (radio && strcmp(request->radio, radio) != 0))
			continue;
		llist_del(&request->in_list);
		request_finish(talkgroup, request, false, NULL);
		found = true;
	}
	return found;
}

void requests_state_changed(struct talkgroup *talkgroup, enum urgency state)
{
	forget_refusals(talkgroup, state, NULL);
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
static bool replace_waiting(struct talkgroup *talkgroup, struct selection selection)
{
	struct request *request, *next;
	bool found = false;
	LLIST_HEAD(dropped);

	llist_for_each_entry_safe(request, next, &talkgroup->requests.waiting, in_list) {
		if (!is_selected(request, selection))
			continue;
		found = request->replaced = true;
		if (request->tries || !priority_ask_cancels(request->ask))
			llist_move_tail(&request->in_list, &dropped);
	}
	llist_for_each_entry_safe(request, next, &dropped, in_list)
		request_drop_replaced(talkgroup, request);
	return found;
}

static bool replace(struct talkgroup *talkgroup, struct selection selection)
{
	struct request *open = talkgroup->requests.open;
	bool found = replace_waiting(talkgroup, selection);

	if (is_selected(open, selection))
		found = open->replaced = true;
	return found;
}

static bool has_raised(const struct talkgroup *talkgroup, const char *radio, enum urgency state)
{
	return state == URGENCY_EMERGENCY
		       ? priority_roster_raised_emergency(roster_of(talkgroup), radio)
		       : priority_roster_raised_peril(roster_of(talkgroup), radio);
}

/* Does what a raise does at once. An emergency sets MES, so that the radio's next key-up is one
 * too. */
static void take_raise(struct talkgroup *talkgroup, struct request *request)
{
	struct priority_request asked = request_as_asked(talkgroup, request);
	enum urgency state = priority_ask_state(request->ask);
	bool replaces_cancel;

	if (!priority_group_allows(talkgroup->priority, &asked))
		return;
	forget_refusals(talkgroup, state, request->radio);
	replaces_cancel = replace(talkgroup, (struct selection){ .ask = cancel_of(state) });
	request->is_repeat = !replaces_cancel && has_raised(talkgroup, request->radio, state);
	if (state == URGENCY_EMERGENCY && request->purpose != FOR_REPAIR &&
	    priority_roster_has_room(roster_of(talkgroup), request->radio))
		priority_roster_apply(roster_of(talkgroup), request->radio, PRIORITY_MES_SET,
				      PRIORITY_NO_EVENT, asked.cause);
}

/* Does what a cancel does at once, whatever becomes of it at the peer. */
static void take_cancel(struct talkgroup *talkgroup, struct request *request)
{
	struct priority_request asked = request_as_asked(talkgroup, request);
	enum urgency state = priority_ask_state(request->ask);
	unsigned int for_any =
		state == URGENCY_EMERGENCY ? RIGHT_CANCEL_EMERGENCY : RIGHT_CANCEL_IMMINENT_PERIL;
	const char *radio = !*request->radio && (asked.rights & for_any) ? NULL : request->radio;

	if (!(asked.rights & (RIGHT_CANCEL_OWN | for_any)))
		return;
	request->ended_locally = priority_group_end_mes(talkgroup->priority, &asked);
	request->ended_locally |=
		replace(talkgroup, (struct selection){ .ask = raise_of(state), .radio = radio });
	request->ended_locally |= forget_refusals(talkgroup, state, radio);
}

/* Lets a request that is already owed stand for a new one that asks the same. Returns whether it
 * does. */
static bool merge(struct talkgroup *talkgroup, const struct request *request)
{
	struct request *twin = request_find_twin(talkgroup, request);

	if (!twin || twin->done)
		return request->purpose != FOR_OPERATOR &&
		       is_twin(talkgroup->requests.open, request);
	twin->done = request->done;
	twin->user = request->user;
	twin->asked_ms = request->asked_ms;
	twin->ended_locally |= request->ended_locally;
	twin->warned = false;
	twin->due_ms = clock_now_ms() + retry_held_ms(&twin->retry);
	clock_timer_start(&talkgroup->requests.timer, 0);
	return true;
}

struct request *request_new(struct talkgroup *talkgroup, enum purpose purpose, const char *radio,
			    enum priority_ask ask)
{
	struct request *request = talloc_zero(talkgroup, struct request);

	OSMO_ASSERT(request);
	request->purpose = purpose;
	request->ask = ask;
	request->asked_ms = clock_now_ms();
	request->is_repeat = purpose == FOR_REPAIR;
	OSMO_STRLCPY_ARRAY(request->radio, radio);
	return request;
}

static void submit(struct talkgroup *talkgroup, struct request *request)
{
	if (priority_ask_raises(request->ask))
		take_raise(talkgroup, request);
	else if (priority_ask_cancels(request->ask))
		take_cancel(talkgroup, request);
	if (request_is_moot(talkgroup, request) || merge(talkgroup, request))
		talloc_free(request);
	else
		request_enqueue(talkgroup, request);
}

void requests_for_speech(struct talkgroup *talkgroup, const char *radio, enum urgency urgency)
{
	submit(talkgroup, request_new(talkgroup, FOR_SPEECH, radio, raise_of(urgency)));
}

void requests_for_code(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask)
{
	submit(talkgroup, request_new(talkgroup, FOR_CODE, radio, ask));
}

void requests_for_joining(struct talkgroup *talkgroup)
{
	submit(talkgroup, request_new(talkgroup, FOR_JOINING, "", ASK_CALL));
}

void requests_for_operator(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask,
			   bridge_done_fn *done, void *user)
{
	struct request *request = request_new(talkgroup, FOR_OPERATOR, radio, ask);

	request->done = done;
	request->user = user;
	submit(talkgroup, request);
}

/* Whether a request of this kind waits or is open, and is still the last word. */
static bool is_owed(const struct talkgroup *talkgroup, enum priority_ask ask)
{
	const struct request *request = talkgroup->requests.open;

	if (request && request->ask == ask && !request->replaced)
		return true;
	llist_for_each_entry(request, &talkgroup->requests.waiting, in_list) {
		if (request->ask == ask && !request->replaced)
			return true;
	}
	return false;
}

/* Notes that the state may have ended after the peer took the raise that is open. */
static void cross_open_raise(struct talkgroup *talkgroup, enum urgency state)
{
	struct request *open = talkgroup->requests.open;

	if (!open || open->ask != raise_of(state))
		return;
	open->latest.crossed = true;
	open->is_repeat = false;
}

/* The state may be somebody else's new one, which a cancel that has failed so far must not end. */
static void give_up_cancels(struct talkgroup *talkgroup, enum urgency state)
{
	struct request *open = talkgroup->requests.open, *request, *next;

	if (open && open->latest.ask == cancel_of(state))
		open->replaced = true;
	llist_for_each_entry_safe(request, next, &talkgroup->requests.waiting, in_list) {
		if (request->ask != cancel_of(state) ||
		    (!request->tries && request->purpose != FOR_REPAIR))
			continue;
		llist_del(&request->in_list);
		request_fail(talkgroup, request, "the MCPTT system has announced the state again");
	}
}

void requests_announced(struct talkgroup *talkgroup, enum indicator_method method,
			const struct indicators *said)
{
	/* An INFO and a receipt answer what we asked, and tell of nothing new. */
	if (method == BY_INFO || said->emergency_received == INDICATOR_TRUE)
		return;
	for (enum urgency state = URGENCY_IMMINENT_PERIL; state < URGENCY_COUNT; state++) {
		enum indicator word =
			state == URGENCY_EMERGENCY ? said->emergency : said->imminent_peril;

		if (word == INDICATOR_TRUE) {
			give_up_cancels(talkgroup, state);
		} else if (word == INDICATOR_FALSE && method != BY_INVITE) {
			replace_waiting(talkgroup, (struct selection){ .ask = raise_of(state),
								       .only_repeats = true });
			cross_open_raise(talkgroup, state);
		}
	}
}

/* The peer holds a state that we had stopped asking for. We take it up, or else cancel it again. */
static void take_late_raise(struct talkgroup *talkgroup, const char *radio, enum urgency state,
			    const struct indicators *sent)
{
	const struct request *open = talkgroup->requests.open;
	bool undo;

	/* A cancel that is on the wire may have reached the peer first. One that waits will not. */
	if (is_owed(talkgroup, cancel_of(state))) {
		undo = open && open->latest.ask == cancel_of(state);
	} else if (priority_roster_is_unconfirmed(roster_of(talkgroup), NULL, state)) {
		priority_group_announce(talkgroup->priority, BY_INVITE, sent,
					"the request was accepted after it had been given up");
		return;
	} else {
		undo = !priority_group_is_in(talkgroup->priority, state);
	}
	if (undo && !is_owed(talkgroup, raise_of(state)))
		request_enqueue(talkgroup,
				request_new(talkgroup, FOR_REPAIR, radio, cancel_of(state)));
}

struct raiser_search {
	enum urgency state;
	char radio[RADIO_ID_SIZE];
	bool found;
};

static void note_raiser(void *user, const struct priority_saved *saved)
{
	struct raiser_search *search = user;

	if (search->found ||
	    !(search->state == URGENCY_EMERGENCY ? saved->raised_emergency : saved->raised_peril))
		return;
	OSMO_STRLCPY_ARRAY(search->radio, saved->radio);
	search->found = true;
}

/* The cancel may have ended a state that one of our radios has raised since, so that is raised
 * again. */
static void take_late_cancel(struct talkgroup *talkgroup, enum urgency state)
{
	struct raiser_search search = { .state = state };

	cross_open_raise(talkgroup, state);
	if (is_owed(talkgroup, cancel_of(state)) || is_owed(talkgroup, raise_of(state)))
		return;
	priority_roster_save(roster_of(talkgroup), note_raiser, &search);
	if (search.found)
		request_enqueue(talkgroup,
				request_new(talkgroup, FOR_REPAIR, search.radio, raise_of(state)));
}

void requests_accepted_late(struct talkgroup *talkgroup, const char *radio,
			    const struct indicators *sent)
{
	if (indicators_urgency(sent) != URGENCY_NORMAL)
		take_late_raise(talkgroup, radio, indicators_urgency(sent), sent);
	else if (sent->emergency == INDICATOR_FALSE)
		take_late_cancel(talkgroup, URGENCY_EMERGENCY);
	else if (sent->imminent_peril == INDICATOR_FALSE)
		take_late_cancel(talkgroup, URGENCY_IMMINENT_PERIL);
}
