/* The queue of requests: they go to the leg one at a time, the most urgent first. */
#include <stdio.h>

#include "iwf/bridge/request.h"
#include "iwf/config/radios.h"
#include "state/rights.h"

#define MAX_WAITING 64
/* How long a slow request may hold up a more urgent one. Giving up a re-INVITE costs the call. */
#define PATIENCE_MS 1000
#define REINVITE_PATIENCE_MS 2000

const struct ask_traits ask_traits[] = {
	[ASK_CALL] = { "call", URGENCY_NORMAL, false },
	[ASK_PERIL] = { "imminent peril", URGENCY_IMMINENT_PERIL, false },
	[ASK_EMERGENCY] = { "emergency", URGENCY_EMERGENCY, false },
	[ASK_CANCEL_PERIL] = { "cancel of imminent peril", URGENCY_IMMINENT_PERIL, true },
	[ASK_CANCEL_EMERGENCY] = { "cancel of emergency", URGENCY_EMERGENCY, true },
};

void request_finish(struct request *request, bool done, const char *message)
{
	if (request->done)
		request->done(request->user, done, message);
	talloc_free(request);
}

void request_enqueue(struct talkgroup *talkgroup, struct request *request)
{
	struct llist_head *waiting = &talkgroup->requests.waiting, *before = waiting->prev;

	for (; before != waiting; before = before->prev) {
		enum urgency other =
			ask_traits[llist_entry(before, struct request, in_queue)->ask].rank;

		if (other + !request->tries > ask_traits[request->ask].rank)
			break;
	}
	llist_add(&request->in_queue, before);
	clock_timer_start(&talkgroup->requests.timer, 0);
}

static void finish_unsent(struct talkgroup *talkgroup, struct request *request,
			  enum priority_verdict verdict)
{
	static const char *const messages[] = {
		[VERDICT_ALREADY] = "it is already in progress",
		[VERDICT_DONE_LOCALLY] =
			"the radio's emergency state is cleared; the group was in none",
		[VERDICT_KEPT_FOR_OTHERS] =
			"it is cancelled for this radio, and goes on for the others that raised it",
		[VERDICT_NO_RIGHT] = "the radio's Rights do not allow this",
		[VERDICT_OUTRANKED] = "the group is in emergency, which outranks imminent peril",
		[VERDICT_NOTHING_TO_CANCEL] =
			"there is nothing to cancel: the group is not in that state",
	};

	if (verdict == VERDICT_NO_RIGHT) {
		talkgroup_log(talkgroup, LEVEL_ERROR, "priority.refused",
			      LOG_TEXT("radio", radio_label(request->radio)),
			      LOG_TEXT("reason", messages[verdict]));
		downlink_tone(talkgroup, TONE_FAILURE);
	}
	/* Who raised the state has changed, though perhaps no machine has. */
	if (verdict == VERDICT_KEPT_FOR_OTHERS)
		saved_priority_changed(talkgroup);
	request_finish(request,
		       verdict == VERDICT_ALREADY || verdict == VERDICT_DONE_LOCALLY ||
			       verdict == VERDICT_KEPT_FOR_OTHERS,
		       messages[verdict]);
}

static void answer_locally(struct talkgroup *talkgroup, int status, const char *cause)
{
	requests_answered(talkgroup,
			  &(struct leg_answer){ .priority = { .status = status, .cause = cause },
						.unanswered = true });
}

static void hand_to_leg(struct talkgroup *talkgroup, struct request *request,
			const struct priority_marking *marking)
{
	bool starts = request->carrier == CARRIER_INVITE;
	struct leg_talker talker;
	bool talks = starts && uplink_talker(talkgroup, request->radio, &talker);
	struct leg_request out = { request->carrier, request->radio, *marking,
				   starts && talkgroup->call.broadcast, talks ? &talker : NULL };
	const char *refusal;
	char why[128];
	int rc;

	talkgroup->requests.open = request;
	request->level = marking->level;
	request->leg_owes_answer = true;
	request->unanswered = false;
	request->sent_ms = clock_now_ms();
	request->tries++;
	if (starts) {
		struct capacity_claim claim = { .urgency = talks ? talker.urgency : marking->level,
						.talker = talks ? CAPACITY_RADIO_TALKS
								: CAPACITY_NO_TALKER };

		talkgroup->call.level = marking->level;
		if (capacity_claim_slot(talkgroup->bridge->sides.capacity, claim, &refusal)) {
			answer_locally(talkgroup, 503, refusal);
			return;
		}
		call_take_slot(talkgroup, marking->level);
	}
	if (request->ask != ASK_CALL)
		talkgroup_log(talkgroup, LEVEL_INFO, "priority.requested",
			      LOG_TEXT("radio", radio_label(request->radio)),
			      LOG_TEXT("request", ask_traits[request->ask].name),
			      LOG_TEXT("method", starts ? "INVITE"
						 : request->carrier == CARRIER_MESSAGE
							 ? "MESSAGE"
							 : "re-INVITE"),
			      LOG_TEXT("resource_priority",
				       request->carrier == CARRIER_MESSAGE
					       ? NULL
					       : talkgroup->bridge->config
							 ->resource_priority[marking->level]));
	rc = talkgroup->leg->ops->request(talkgroup->leg, &out);
	if (rc) {
		snprintf(why, sizeof(why), "no media port can be opened: %s", strerror(-rc));
		answer_locally(talkgroup, 500, why);
	}
}

static bool is_moot(const struct talkgroup *talkgroup, const struct request *request)
{
	struct leg_talker talker;

	return request->ask == ASK_CALL &&
	       (talkgroup->call.state == CALL_UP ||
		(talkgroup->call.state == CALL_RINGING && request->purpose == FOR_JOINING) ||
		(request->purpose == FOR_SPEECH && talkgroup->call.state != CALL_RINGING &&
		 !uplink_talker(talkgroup, request->radio, &talker)));
}

static void send_request(struct talkgroup *talkgroup, struct request *request)
{
	bool by_operator = request->purpose == FOR_OPERATOR;
	struct priority_request asked = {
		.radio = request->radio,
		.ask = request->ask,
		.rights = by_operator ? RIGHTS_ALL
				      : radio_rights(talkgroup->bridge->config, request->radio),
		.carrier = talkgroup->call.state == CALL_UP   ? CARRIER_REINVITE
			   : ask_traits[request->ask].cancels ? CARRIER_MESSAGE
							      : CARRIER_INVITE,
		.cause = by_operator			? "an operator's command"
			 : request->purpose == FOR_CODE ? "the radio's code"
							: "the radio keyed",
	};
	enum priority_verdict verdict = priority_group_judge(talkgroup->priority, &asked);
	struct priority_marking marking;

	/* Whatever becomes of its urgency, the speech needs a call. */
	if (verdict != VERDICT_SEND && request->purpose == FOR_SPEECH) {
		request->ask = asked.ask = ASK_CALL;
		verdict = VERDICT_SEND;
	}
	if (verdict != VERDICT_SEND) {
		finish_unsent(talkgroup, request, verdict);
		return;
	}
	if (is_moot(talkgroup, request)) {
		request_finish(request, true, NULL);
		return;
	}
	request->carrier = asked.carrier;
	if (asked.carrier == CARRIER_INVITE)
		call_begin(talkgroup, request->radio,
			   request->purpose == FOR_SPEECH && (asked.rights & RIGHT_BROADCAST) &&
				   talkgroup->config->call_type == CALL_TYPE_BROADCAST);
	priority_group_open(talkgroup->priority, &asked, &marking);
	hand_to_leg(talkgroup, request, &marking);
}

/* Rule 7 */
static void overtake(struct talkgroup *talkgroup)
{
	struct requests *requests = &talkgroup->requests;
	const struct request *open = requests->open,
			     *next = llist_first_entry(&requests->waiting, struct request,
						       in_queue);
	enum urgency held = ask_traits[open->ask].cancels ? URGENCY_NORMAL : open->level;
	int64_t wait_ms = open->sent_ms - clock_now_ms() +
			  (open->carrier == CARRIER_REINVITE ? REINVITE_PATIENCE_MS : PATIENCE_MS);

	if (ask_traits[next->ask].cancels || ask_traits[next->ask].rank <= held)
		return;
	if (wait_ms > 0)
		clock_timer_start(&requests->timer, wait_ms);
	else
		priority_group_overtake(talkgroup->priority);
}

static void advance(void *data)
{
	struct talkgroup *talkgroup = data;
	struct requests *requests = &talkgroup->requests;

	/* Nothing is kept waiting for the sake of a receipt. */
	if (!llist_empty(&requests->waiting))
		priority_group_hurry(talkgroup->priority);
	if (!llist_empty(&requests->waiting) && requests->open)
		overtake(talkgroup);
	while (!requests->open && !llist_empty(&requests->waiting)) {
		struct request *request =
			llist_first_entry(&requests->waiting, struct request, in_queue);

		llist_del(&request->in_queue);
		if (!ask_traits[request->ask].cancels && request->purpose != FOR_JOINING)
			ringing_answer(talkgroup,
				       request->purpose == FOR_OPERATOR ? NULL : request->radio);
		send_request(talkgroup, request);
	}
	uplink_reconsider(talkgroup);
}

static bool is_twin(const struct request *a, const struct request *b)
{
	return a && a->purpose == b->purpose && a->ask == b->ask && !strcmp(a->radio, b->radio);
}

static void submit(struct talkgroup *talkgroup, const struct request *wanted, const char *radio)
{
	struct requests *requests = &talkgroup->requests;
	struct request *request = talloc_memdup(talkgroup, wanted, sizeof(*wanted)), *other;
	bool twin;

	OSMO_ASSERT(request);
	OSMO_STRLCPY_ARRAY(request->radio, radio);
	twin = is_twin(requests->open, request);
	llist_for_each_entry(other, &requests->waiting, in_queue)
		twin |= is_twin(other, request);
	if ((twin && request->purpose != FOR_OPERATOR) || is_moot(talkgroup, request)) {
		request_finish(request, true, NULL);
		return;
	}
	request_enqueue(talkgroup, request);
	if (llist_count(&requests->waiting) <= MAX_WAITING)
		return;
	other = llist_last_entry(&requests->waiting, struct request, in_queue);
	llist_del(&other->in_queue);
	request_finish(other, false, "too many requests are waiting on this talkgroup");
}

void requests_for_speech(struct talkgroup *talkgroup, const char *radio, enum urgency urgency)
{
	static const enum priority_ask ask_for[] = { ASK_CALL, ASK_PERIL, ASK_EMERGENCY };

	submit(talkgroup, &(struct request){ .purpose = FOR_SPEECH, .ask = ask_for[urgency] },
	       radio);
}

void requests_for_code(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask)
{
	submit(talkgroup, &(struct request){ .purpose = FOR_CODE, .ask = ask }, radio);
}

void requests_for_joining(struct talkgroup *talkgroup)
{
	submit(talkgroup, &(struct request){ .purpose = FOR_JOINING, .ask = ASK_CALL }, "");
}

void requests_for_operator(struct talkgroup *talkgroup, const char *radio, enum priority_ask ask,
			   bridge_done_fn *done, void *user)
{
	submit(talkgroup,
	       &(struct request){ .purpose = FOR_OPERATOR, .ask = ask, .done = done, .user = user },
	       radio);
}

void requests_init(struct talkgroup *talkgroup)
{
	INIT_LLIST_HEAD(&talkgroup->requests.waiting);
	osmo_timer_setup(&talkgroup->requests.timer, advance, talkgroup);
}

void requests_close(struct talkgroup *talkgroup)
{
	struct requests *requests = &talkgroup->requests;
	struct request *request, *next;

	if (requests->open) {
		talkgroup->leg->ops->abandon(talkgroup->leg);
		llist_add(&requests->open->in_queue, &requests->waiting);
	}
	llist_for_each_entry_safe(request, next, &requests->waiting, in_queue)
		request_finish(request, false, talkgroup->bridge->closing_reason);
	osmo_timer_del(&requests->timer);
}
