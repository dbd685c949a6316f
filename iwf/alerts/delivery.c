#include "iwf/alerts/delivery.h"

#include "iwf/alerts/machines.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/save.h"
#include "iwf/alerts/waits.h"

/* How often the log repeats that a delivery is still failing. */
#define REMINDER_MS 30000

#define delivery_log(delivery, level, event, ...)                                           \
	alerts_write_log(                                                                   \
		(delivery)->alert,                                                          \
		alerts_goes_to(delivery, (delivery)->route) ? (delivery)->route             \
							    : (delivery)->alert->talkgroup, \
		level, event, LOG_FIELDS(LOG_TEXT("to", (delivery)->target->uri), __VA_ARGS__))

bool alerts_delivery_is_as_client(const struct delivery *delivery)
{
	return delivery->route->system->attach == ATTACH_CLIENT && !delivery->target->told;
}

const char *alerts_delivery_present_name(const struct delivery *delivery)
{
	return alerts_delivery_is_as_client(delivery) ? delivery->route->system->user
						      : delivery->alert->shared.user;
}

void alerts_delivery_set_user(struct delivery *delivery, const char *user)
{
	talloc_free((void *)delivery->user);
	delivery->user = talloc_strdup(delivery, user);
	delivery->user_key = alerts_key_of((void *)delivery->user, user);
}

bool alerts_same_subject(const struct delivery *a, const struct delivery *b)
{
	return a->route->system == b->route->system && !strcmp(a->user_key, b->user_key) &&
	       !strcmp(a->target_key, b->target_key);
}

struct delivery *alerts_delivery_standing_twin(const struct delivery *delivery)
{
	struct delivery *other;
	struct alert *alert;

	llist_for_each_entry_reverse(alert, &delivery->alert->alerts->list, in_list) {
		if (alert == delivery->alert || alert->shared.cancelled)
			continue;
		alerts_for_each_delivery(other, alert) {
			if (alerts_same_subject(other, delivery))
				return other;
		}
	}
	return NULL;
}

static bool awaits_receipt(const struct delivery *delivery)
{
	return delivery->receipt == RECEIPT_AWAITED || delivery->receipt == RECEIPT_ADVERSE;
}

bool alerts_delivery_has_news(const struct delivery *delivery)
{
	return delivery->state == DELIVERY_PENDING ||
	       (delivery->state == DELIVERY_CANCELLING && !awaits_receipt(delivery));
}

static void unschedule(struct delivery *delivery)
{
	osmo_timer_del(&delivery->timer);
	llist_del_init(&delivery->in_due);
}

void alerts_delivery_schedule(struct delivery *delivery, uint32_t wait_ms)
{
	struct alerts *alerts = delivery->alert->alerts;

	if (delivery->current || !alerts_delivery_has_news(delivery))
		return;
	unschedule(delivery);
	wait_ms = OSMO_MAX(wait_ms, retry_held_ms(&delivery->retry));
	if (wait_ms) {
		clock_timer_start(&delivery->timer, wait_ms);
		return;
	}
	llist_add_tail(&delivery->in_due, &alerts->due);
	clock_timer_start(&alerts->send_timer, 0);
}

void alerts_delivery_drop_tries(struct delivery *delivery)
{
	struct delivery_try *try, *next;

	delivery->may_stand = alerts_may_stand(delivery);
	llist_for_each_entry_safe(try, next, &delivery->tries, in_delivery)
		talloc_free(try);
}

void alerts_delivery_enter(struct delivery *delivery, enum delivery_state state)
{
	/* A hosted group acts on each message at once, so no late answer of its own is news. */
	if (delivery->route && delivery->route->hosted)
		alerts_delivery_drop_tries(delivery);
	delivery->state = state;
	delivery->confirms = delivery->tried = delivery->crossed = false;
	delivery->receipt = RECEIPT_NONE;
	delivery->current = NULL;
	delivery->retry = (struct retry){ 0 };
	delivery->failure_logged_ms = 0;
	if (state == DELIVERY_DELIVERED || state == DELIVERY_CANCELLED)
		delivery->may_stand = state == DELIVERY_DELIVERED;
	unschedule(delivery);
	alerts_delivery_schedule(delivery, 0);
}

void alerts_delivery_say_again(struct delivery *delivery)
{
	struct delivery_try *try;

	llist_for_each_entry(try, &delivery->tries, in_delivery)
		try->overtaken = true;
	if (delivery->state == DELIVERY_DELIVERED || delivery->state == DELIVERY_CANCELLED) {
		alerts_delivery_enter(delivery, delivery->state == DELIVERY_DELIVERED
							? DELIVERY_PENDING
							: DELIVERY_CANCELLING);
		delivery->confirms = true;
		return;
	}
	if (delivery->state == DELIVERY_CANCELLING)
		delivery->receipt = RECEIPT_NONE;
	delivery->current = NULL;
	alerts_delivery_schedule(delivery, 0);
}

/* Says whether an unanswered try for the delivery's subject says the opposite of its state. */
static bool is_crossed(const struct delivery *delivery)
{
	const struct delivery_try *try;

	llist_for_each_entry(try, &delivery->alert->alerts->tries, in_alerts) {
		if (try->cancels != delivery->alert->shared.cancelled &&
		    alerts_same_subject(try->delivery, delivery))
			return true;
	}
	return false;
}

void alerts_delivery_conclude(struct delivery *delivery, enum delivery_state state,
			      const char *cause)
{
	bool refused = state == DELIVERY_REFUSED || state == DELIVERY_CANCEL_REFUSED;

	OSMO_STRLCPY_ARRAY(delivery->reason, refused ? cause : "");
	alerts_delivery_enter(delivery, state);
	delivery->crossed = !refused && is_crossed(delivery);
	if (refused)
		delivery_log(delivery, LEVEL_ERROR, "alert.failed",
			     LOG_TEXT("state", alerts_delivery_state_names[state]),
			     LOG_TEXT("reason", cause));
	else
		delivery_log(delivery, LEVEL_INFO,
			     state == DELIVERY_DELIVERED ? "alert.delivered" : "alert.withdrawn",
			     LOG_TEXT("answer", cause));
	alerts_save(delivery->alert);
	alerts_machines_follow(delivery->alert, cause);
	alerts_waits_check(delivery->alert->alerts);
}

void alerts_delivery_note_failure(struct delivery *delivery, const char *reason)
{
	OSMO_STRLCPY_ARRAY(delivery->reason, reason);
	if (delivery->failure_logged_ms &&
	    clock_now_ms() - delivery->failure_logged_ms < REMINDER_MS)
		return;
	delivery->failure_logged_ms = clock_now_ms();
	delivery_log(delivery, LEVEL_ERROR, "alert.failed",
		     LOG_TEXT("state", alerts_delivery_state_names[delivery->state]),
		     LOG_TEXT("reason", reason), LOG_TEXT("effect", "it is being tried again"));
}

void alerts_delivery_await_receipt(struct delivery *delivery)
{
	delivery->receipt = RECEIPT_AWAITED;
	delivery->current = NULL;
	unschedule(delivery);
	clock_timer_start(&delivery->timer,
			  delivery->alert->alerts->config->priority_timers.follow_up_ms);
}

static void on_timer(void *data)
{
	struct delivery *delivery = data;

	if (delivery->receipt == RECEIPT_ADVERSE) {
		alerts_delivery_conclude(delivery, DELIVERY_CANCEL_REFUSED,
					 "the receipt says that the alert stands");
	} else if (delivery->receipt == RECEIPT_AWAITED) {
		alerts_delivery_conclude(delivery, DELIVERY_CANCELLED,
					 "accepted, and no receipt said otherwise");
		delivery->receipt = RECEIPT_MISSED;
	} else {
		alerts_delivery_schedule(delivery, 0);
	}
}

static int delivery_destroy(struct delivery *delivery)
{
	alerts_delivery_drop_tries(delivery);
	unschedule(delivery);
	llist_del(&delivery->in_alert);
	return 0;
}

enum delivery_state alerts_delivery_first_state(const struct delivery *delivery)
{
	if (delivery->alert->shared.cancelled)
		return DELIVERY_CANCELLED;
	return delivery->target->told ? DELIVERY_DELIVERED : DELIVERY_PENDING;
}

struct delivery *alerts_delivery_add(struct alert *alert, const struct state_target *target)
{
	struct delivery *delivery = talloc_zero(alert, struct delivery);

	OSMO_ASSERT(delivery);
	delivery->alert = alert;
	delivery->target = target;
	delivery->target_key = alerts_key_of(delivery, target->uri);
	INIT_LLIST_HEAD(&delivery->in_due);
	INIT_LLIST_HEAD(&delivery->tries);
	llist_add_tail(&delivery->in_alert, &alert->deliveries);
	osmo_timer_setup(&delivery->timer, on_timer, delivery);
	talloc_set_destructor(delivery, delivery_destroy);
	alerts_delivery_enter(delivery, alerts_delivery_first_state(delivery));
	return delivery;
}
