/* The queue of requests: they go to the leg one at a time, the most urgent first, each when it is
 * due. */
#include "iwf/bridge/request.h"
#include "iwf/bridge/requests.h"
#include "iwf/bridge/uplink.h"

#define MAX_WAITING 64
#define MAX_REFUSED 64
/* How long a slow request may hold up another. Giving up a re-INVITE costs the call. */
#define PATIENCE_MS 1000
#define REINVITE_PATIENCE_MS 2000

void bridge_request_tell_operator(struct request *request, bool done, const char *message)
{
	bridge_done_fn *tell = request->done;

	request->done = NULL;
	if (tell)
		tell(request->user, done, message);
}

void bridge_request_finish(struct conversation *conversation, struct request *request, bool done,
			   const char *message)
{
	if (request->ask != ASK_CALL)
		bridge_persist_soon(conversation);
	bridge_request_tell_operator(request, done, message);
	talloc_free(request);
}

void bridge_request_refuse(struct conversation *conversation, struct request *request,
			   const char *reason)
{
	struct llist_head *refused = &conversation->requests.refused;
	struct request *other, *next;
	unsigned int count = 0;

	if (request->ask == ASK_CALL) {
		bridge_request_finish(conversation, request, false, reason);
		return;
	}
	llist_for_each_entry_safe(other, next, refused, in_list) {
		if ((other->ask != request->ask || strcmp(other->radio, request->radio) != 0) &&
		    ++count < MAX_REFUSED)
			continue;
		llist_del(&other->in_list);
		talloc_free(other);
	}
	OSMO_STRLCPY_ARRAY(request->reason, reason);
	llist_add(&request->in_list, refused);
	bridge_persist_soon(conversation);
	bridge_request_tell_operator(request, false, reason);
}

static bool goes_ahead_of(const struct request *request, const struct request *other)
{
	enum urgency ours = priority_ask_state(request->ask),
		     theirs = priority_ask_state(other->ask);

	return ours > theirs || (ours == theirs && request->tries > 0);
}

void bridge_request_enqueue(struct conversation *conversation, struct request *request)
{
	struct llist_head *waiting = &conversation->requests.waiting, *before = waiting->prev;
	struct request *last;

	while (before != waiting &&
	       goes_ahead_of(request, llist_entry(before, struct request, in_list)))
		before = before->prev;
	llist_add(&request->in_list, before);
	clock_timer_start(&conversation->requests.timer, 0);
	if (request->ask != ASK_CALL)
		bridge_persist_soon(conversation);
	if (llist_count(waiting) <= MAX_WAITING)
		return;
	last = llist_last_entry(waiting, struct request, in_list);
	llist_del(&last->in_list);
	bridge_request_refuse(conversation, last,
			      "too many requests are waiting on this talkgroup");
}

/* Imminent peril cannot be raised in an emergency, so it waits for that emergency's cancel. */
static bool waits_for_cancel(const struct requests *requests, const struct request *request)
{
	const struct request *other;

	if (request->ask != ASK_PERIL || request->purpose == FOR_SPEECH)
		return false;
	llist_for_each_entry(other, &requests->waiting, in_list) {
		if (other->ask == ASK_CANCEL_EMERGENCY)
			return true;
	}
	return requests->open && requests->open->ask == ASK_CANCEL_EMERGENCY;
}

/* Returns the first request that may go now. One that waits for its next try holds none back. */
static struct request *first_due(const struct requests *requests)
{
	struct request *request;

	llist_for_each_entry(request, &requests->waiting, in_list) {
		if (request->due_ms <= clock_now_ms() && !waits_for_cancel(requests, request))
			return request;
	}
	return NULL;
}

/*
 * Returns when the open request is given up for the next (bridging rule 7), or INT64_MAX. It gives
 * way to a more urgent raise. A cancel by MESSAGE has no call to lose, and gives way to any first
 * try.
 */
static int64_t overtaking_time_ms(const struct request *open, const struct request *next)
{
	const struct request_try *try = &open->latest;
	enum urgency held = priority_ask_cancels(try->ask) ? URGENCY_NORMAL : try->level;

	if (try->method == BY_MESSAGE && !next->tries && next->ask != open->ask)
		return try->sent_ms + PATIENCE_MS;
	if (!priority_ask_raises(next->ask) || priority_ask_state(next->ask) <= held)
		return INT64_MAX;
	return try->sent_ms + (try->method == BY_REINVITE ? REINVITE_PATIENCE_MS : PATIENCE_MS);
}

/* Sets the timer for the next moment at which a request falls due, or overtakes the open one. */
static void plan(struct requests *requests)
{
	const struct request *request = first_due(requests);
	int64_t now_ms = clock_now_ms();
	int64_t at_ms =
		request && requests->open ? overtaking_time_ms(requests->open, request) : INT64_MAX;

	llist_for_each_entry(request, &requests->waiting, in_list) {
		if (request->due_ms > now_ms)
			at_ms = OSMO_MIN(at_ms, request->due_ms);
	}
	if (at_ms != INT64_MAX && !osmo_timer_pending(&requests->timer))
		clock_timer_start(&requests->timer, at_ms - now_ms);
}

static void advance(void *data)
{
	struct conversation *conversation = data;
	struct requests *requests = &conversation->requests;
	struct request *next;

	/* Nothing is kept waiting for the sake of a receipt. */
	if (first_due(requests))
		priority_group_hurry(conversation->priority);
	next = first_due(requests);
	if (next && requests->open && overtaking_time_ms(requests->open, next) <= clock_now_ms())
		priority_group_overtake(conversation->priority);
	while (!requests->open && (next = first_due(requests))) {
		llist_del(&next->in_list);
		bridge_request_send(conversation, next);
	}
	plan(requests);
	bridge_uplink_reconsider(conversation);
}

static bool is_owed_word(const struct request *request)
{
	return request && request->ask != ASK_CALL && !request->replaced;
}

void bridge_request_visit_all(const struct conversation *conversation, request_visit_fn *visit,
			      void *user)
{
	const struct requests *requests = &conversation->requests;
	const struct request *request;

	if (is_owed_word(requests->open))
		visit(user, requests->open, false);
	llist_for_each_entry(request, &requests->waiting, in_list) {
		if (is_owed_word(request))
			visit(user, request, false);
	}
	llist_for_each_entry_reverse(request, &requests->refused, in_list)
		visit(user, request, true);
}

void bridge_requests_retry_now(struct conversation *conversation)
{
	struct request *request;

	llist_for_each_entry(request, &conversation->requests.waiting, in_list) {
		request->due_ms = clock_now_ms() + retry_held_ms(&request->retry);
		clock_timer_start(&conversation->requests.timer, 0);
	}
}

void bridge_requests_init(struct conversation *conversation)
{
	INIT_LLIST_HEAD(&conversation->requests.waiting);
	INIT_LLIST_HEAD(&conversation->requests.refused);
	osmo_timer_setup(&conversation->requests.timer, advance, conversation);
}

void bridge_requests_close(struct conversation *conversation)
{
	struct requests *requests = &conversation->requests;
	struct request *request;

	if (requests->open) {
		conversation->leg->ops->abandon(conversation->leg);
		bridge_request_tell_operator(requests->open, false,
					     conversation->bridge->closing_reason);
	}
	llist_for_each_entry(request, &requests->waiting, in_list)
		bridge_request_tell_operator(request, false, conversation->bridge->closing_reason);
	osmo_timer_del(&requests->timer);
}
