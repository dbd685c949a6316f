#include "iwf/alerts/waits.h"

#include "iwf/alerts/record.h"

struct wait {
	struct llist_head in_list;
	struct alerts *alerts;
	alerts_done_fn *done;
	void *user;

	/* Only for a cancel. */
	const char **ids; /* of its alerts, which may be forgotten meanwhile */
	bool stored;
	struct osmo_timer_list timeout;
};

static void finish(struct wait *wait, bool done, const char *message)
{
	wait->done(wait->user, done, message);
	llist_del(&wait->in_list);
	osmo_timer_del(&wait->timeout);
	talloc_free(wait);
}

static void on_timeout(void *data)
{
	finish(data, false,
	       "the alert is cancelled here, but the MCPTT side has not answered; it is still being told");
}

static struct wait *wait_new(struct alerts *alerts, alerts_done_fn *done, void *user)
{
	struct wait *wait = talloc_zero(alerts, struct wait);

	OSMO_ASSERT(wait);
	wait->alerts = alerts;
	wait->done = done;
	wait->user = user;
	osmo_timer_setup(&wait->timeout, on_timeout, wait);
	llist_add_tail(&wait->in_list, &alerts->waits);
	return wait;
}

static void on_raise_stored(void *user, const char *trouble)
{
	finish(user, !trouble,
	       trouble ? talloc_asprintf(
				 user,
				 "the alert is raised and is being sent, but it is not stored: %s",
				 trouble)
		       : "the alert is raised and stored");
}

void alerts_wait_for_store(struct alerts *alerts, alerts_done_fn *done, void *user)
{
	struct wait *wait = wait_new(alerts, done, user);

	store_sync(alerts->store, wait, on_raise_stored, wait);
}

static void finish_if_settled(struct wait *wait)
{
	const struct delivery *delivery, *refused = NULL;

	for (size_t i = 0; i < talloc_array_length(wait->ids); i++) {
		const struct alert *alert = alerts_record_find(wait->alerts, wait->ids[i]);

		if (!alert)
			continue;
		alerts_for_each_delivery(delivery, alert) {
			if (delivery->state == DELIVERY_CANCELLING)
				return;
			if (delivery->state == DELIVERY_CANCEL_REFUSED)
				refused = delivery;
		}
	}
	finish(wait, !refused,
	       refused ? talloc_asprintf(wait,
					 "the alert is cancelled here, but %s refused that: %s",
					 refused->target->uri, refused->reason)
		       : "the alert is cancelled");
}

static void on_cancel_stored(void *user, const char *trouble)
{
	struct wait *wait = user;

	(void)trouble;
	wait->stored = true;
	finish_if_settled(wait);
}

void alerts_wait_for_cancels(struct alerts *alerts, struct alert *const *cancelled, size_t count,
			     alerts_done_fn *done, void *user)
{
	struct wait *wait = wait_new(alerts, done, user);

	wait->ids = talloc_array(wait, const char *, count);
	OSMO_ASSERT(wait->ids);
	for (size_t i = 0; i < count; i++)
		wait->ids[i] = talloc_strdup(wait, cancelled[i]->shared.id);
	clock_timer_start(&wait->timeout, alerts->config->priority_timers.answer_ms);
	store_sync(alerts->store, wait, on_cancel_stored, wait);
}

void alerts_waits_check(struct alerts *alerts)
{
	struct wait *wait, *next;

	llist_for_each_entry_safe(wait, next, &alerts->waits, in_list) {
		if (wait->stored)
			finish_if_settled(wait);
	}
}

void alerts_waits_close(struct alerts *alerts)
{
	struct wait *wait, *next;

	llist_for_each_entry_safe(wait, next, &alerts->waits, in_list)
		finish(wait, false, "the gateway is stopping");
}
