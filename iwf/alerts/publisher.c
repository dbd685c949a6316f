#include "iwf/alerts/publisher.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "state/clock.h"

/* How long a PUBLISH's answer is waited for, and still counts (RFC 3261 17.1.2.2). */
#define ANSWER_MS 32000

/* The changes with revisions above `after` and up to `until`, which the server has yet to accept.
 */
struct batch {
	struct llist_head in_list;
	struct alerts_publisher *publisher;
	uint64_t after, until;
	bool singly; /* the server refused them together, so each is sent alone */
	bool tried;
	struct retry retry;
	struct osmo_timer_list wait; /* until it may be tried again */
};

/* One PUBLISH that has had no answer. It belongs to its batch. */
struct publish {
	struct batch *batch;
	struct sip_query *query;
	unsigned int count; /* of its alerts */
};

struct alerts_publisher {
	const struct config *config;
	const struct alerts *alerts;
	struct sip_peer *peer;
	uint64_t batched; /* the revision up to which changes have been put in batches */
	struct llist_head batches;
	struct publish *current; /* the one that the next waits for, until it is overdue */
	struct osmo_timer_list overdue;
	struct osmo_timer_list send_timer;
	/* Repeats pause while the server cannot be reached, so that their rate is bounded. */
	int64_t no_repeat_until_ms;

	unsigned int refused; /* changes, since the last start */
	char reason[SIP_URI_SIZE];
	struct log_limit failures;
};

static void wake(void *publisher)
{
	clock_timer_start(&((struct alerts_publisher *)publisher)->send_timer, 0);
}

static int batch_destroy(struct batch *batch)
{
	llist_del(&batch->in_list);
	osmo_timer_del(&batch->wait);
	return 0;
}

static struct batch *batch_new(struct alerts_publisher *publisher, uint64_t after, uint64_t until)
{
	struct batch *batch = talloc(publisher, struct batch);

	OSMO_ASSERT(batch);
	*batch = (struct batch){ .publisher = publisher, .after = after, .until = until };
	osmo_timer_setup(&batch->wait, wake, publisher);
	llist_add_tail(&batch->in_list, &publisher->batches);
	talloc_set_destructor(batch, batch_destroy);
	return batch;
}

static void log_failure(struct alerts_publisher *publisher, const struct sip_message *response)
{
	/* The subscription reports a server that cannot be reached. */
	if (!response->local && log_limit_pass(&publisher->failures))
		log_event(LEVEL_ERROR, "state-server.refused",
			  LOG_TEXT("server", publisher->config->state_server),
			  LOG_TEXT("reason", response->summary),
			  log_limit_field(&publisher->failures));
}

static void take_refusal(struct batch *batch, unsigned int count, const char *reason)
{
	struct alerts_publisher *publisher = batch->publisher;

	/* One change that we have no right to make must not keep the others out. */
	if (count > 1) {
		batch_new(publisher, batch->after, batch->until)->singly = true;
	} else {
		publisher->refused++;
		log_clean_text(publisher->reason, sizeof(publisher->reason), reason);
	}
	talloc_free(batch);
}

static void on_answered(void *user, const struct sip_message *response)
{
	struct publish *publish = user;
	struct batch *batch = publish->batch;
	struct alerts_publisher *publisher = batch->publisher;
	struct retry_outcome outcome = sip_message_outcome(response);
	enum retry_verdict verdict = retry_judge(outcome);
	bool was_current = publisher->current == publish;
	unsigned int count = publish->count;

	publish->query = NULL;
	talloc_free(publish);
	wake(publisher);
	publisher->no_repeat_until_ms =
		outcome.unanswered ? clock_now_ms() + RETRY_URGENT_FIRST_MS : 0;
	if (verdict == RETRY_ACCEPTED) {
		talloc_free(batch);
		return;
	}
	log_failure(publisher, response);
	if (verdict == RETRY_FINAL)
		take_refusal(batch, count, response->summary);
	else if (was_current || outcome.after_ms)
		clock_timer_start(&batch->wait, retry_urgent_wait_ms(&batch->retry, outcome));
}

static void on_overdue(void *data)
{
	struct alerts_publisher *publisher = data;

	publisher->current = NULL;
	wake(publisher);
}

static int publish_destroy(struct publish *publish)
{
	struct alerts_publisher *publisher = publish->batch->publisher;

	talloc_free(publish->query);
	if (publisher->current == publish) {
		publisher->current = NULL;
		osmo_timer_del(&publisher->overdue);
	}
	return 0;
}

/* Sends as much of a batch as one PUBLISH holds, and leaves the rest to a batch of its own. */
static void send_batch(struct batch *batch)
{
	struct alerts_publisher *publisher = batch->publisher;
	struct alerts_page page = { .after = batch->after,
				    .until = batch->until,
				    .own_only = true,
				    .single = batch->singly };
	struct priority_state *state = alerts_collect(NULL, publisher->alerts, &page);
	struct publish *publish;

	if (state->more)
		batch_new(publisher, page.after, batch->until)->singly = batch->singly;
	batch->until = page.after;
	state->more = false;
	if (!state->count) {
		talloc_free(state);
		talloc_free(batch);
		return;
	}
	publish = talloc(batch, struct publish);
	OSMO_ASSERT(publish);
	*publish = (struct publish){ .batch = batch, .count = state->count };
	publish->query = sip_peer_publish(publisher->peer, PRIORITY_STATE_EVENT,
					  &(struct sip_content){ .state = state }, ANSWER_MS,
					  on_answered, publish);
	talloc_set_destructor(publish, publish_destroy);
	talloc_free(state);
	batch->tried = true;
	llist_move_tail(&batch->in_list, &publisher->batches);
	publisher->current = publish;
	clock_timer_start(&publisher->overdue, RETRY_OVERDUE_MS);
}

/* Returns the batch to send now, or NULL: the newest changes first, and repeats last, in turn. */
static struct batch *next_batch(struct alerts_publisher *publisher)
{
	uint64_t after = publisher->batched;
	int64_t pause_ms = publisher->no_repeat_until_ms - clock_now_ms();
	struct batch *batch, *repeat = NULL;

	publisher->batched = alerts_revision(publisher->alerts);
	if (publisher->batched > after)
		return batch_new(publisher, after, publisher->batched);
	llist_for_each_entry(batch, &publisher->batches, in_list) {
		if (osmo_timer_pending(&batch->wait))
			continue;
		if (!batch->tried)
			return batch;
		if (!repeat)
			repeat = batch;
	}
	if (!repeat || pause_ms <= 0)
		return repeat;
	clock_timer_start(&publisher->send_timer, pause_ms);
	return NULL;
}

static void send_next(void *data)
{
	struct alerts_publisher *publisher = data;
	struct batch *batch;

	while (!publisher->current && (batch = next_batch(publisher)))
		send_batch(batch);
}

void alerts_publisher_changed(struct alerts_publisher *publisher)
{
	wake(publisher);
}

void alerts_publisher_start_over(struct alerts_publisher *publisher)
{
	struct batch *batch, *next;
	uint32_t held_ms = 0;

	llist_for_each_entry_safe(batch, next, &publisher->batches, in_list) {
		held_ms = OSMO_MAX(held_ms, retry_held_ms(&batch->retry));
		talloc_free(batch);
	}
	batch = batch_new(publisher, 0, publisher->batched);
	if (held_ms) {
		batch->retry.not_before_ms = clock_now_ms() + held_ms;
		clock_timer_start(&batch->wait, held_ms);
	}
	publisher->refused = 0;
	wake(publisher);
}

void alerts_publisher_status(const struct alerts_publisher *publisher, json_t *status)
{
	if (publisher->refused)
		json_object_update_new(status, json_pack("{si ss}", "refused", publisher->refused,
							 "reason", publisher->reason));
}

static int publisher_destroy(struct alerts_publisher *publisher)
{
	talloc_free_children(publisher);
	osmo_timer_del(&publisher->overdue);
	osmo_timer_del(&publisher->send_timer);
	return 0;
}

struct alerts_publisher *alerts_publisher_new(void *ctx, const struct config *config,
					      const struct alerts *alerts, struct sip_peer *peer)
{
	struct alerts_publisher *publisher = talloc(ctx, struct alerts_publisher);

	OSMO_ASSERT(publisher);
	*publisher = (struct alerts_publisher){ .config = config, .alerts = alerts, .peer = peer };
	INIT_LLIST_HEAD(&publisher->batches);
	osmo_timer_setup(&publisher->overdue, on_overdue, publisher);
	osmo_timer_setup(&publisher->send_timer, send_next, publisher);
	talloc_set_destructor(publisher, publisher_destroy);
	wake(publisher);
	return publisher;
}
