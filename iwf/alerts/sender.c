#include "iwf/alerts/sender.h"

#include "iwf/alerts/delivery.h"
#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/save.h"

/* The most tries that one system is given at a time, not counting those that are overdue. */
#define MAX_ON_THE_WIRE 32
/* An answer that takes longer than this is a fault to report, though it may still come. */
#define SLOW_MS 2000
/*
 * For how long an alert that we only pass on is expected back as an echo. It is short, because its
 * user may well raise a new one through this system.
 */
#define FORWARDED_ECHO_MS 5000

static void expect_echo(struct delivery *delivery, bool of_cancel)
{
	if (of_cancel)
		delivery->cancel_echo_until_ms = clock_now_ms() + ALERTS_LATE_MS;
	else
		delivery->alert_echo_until_ms =
			clock_now_ms() + (delivery->alert->source == SOURCE_RADIO
						  ? ALERTS_LATE_MS
						  : FORWARDED_ECHO_MS);
}

/* Says whether the peer may have acted on a try. A proxy answers 408 or 504 for a silent server. */
static bool may_have_arrived(struct retry_outcome outcome)
{
	return outcome.unanswered || outcome.status == 408 || outcome.status == 504 ||
	       retry_judge(outcome) == RETRY_ACCEPTED;
}

/* Sends the last word for the subject again, if the try that has just ended said the opposite. */
static void correct_peer(struct delivery *ended, bool cancelled)
{
	struct delivery *standing =
		ended->alert->shared.cancelled ? alerts_delivery_standing_twin(ended) : ended;
	struct delivery *last_word = standing ? standing : ended;

	if (!cancelled)
		last_word->may_stand = true;
	if (cancelled != !!standing)
		return;
	/* A client can raise an alert only in its own, present name. */
	if (standing &&
	    (standing->is_former ||
	     (standing->target->told && standing->route->system->attach == ATTACH_CLIENT))) {
		alerts_log(
			standing->alert, LEVEL_ERROR, "alert.failed",
			LOG_TEXT("to", standing->target->uri),
			LOG_TEXT(
				"reason",
				"our cancel of an earlier alert was late, and may have ended this one there"));
		return;
	}
	alerts_delivery_say_again(last_word);
	alerts_save(last_word->alert);
}

static void take_acceptance(struct delivery *delivery, const char *cause)
{
	bool has_receipt = delivery->alert->source == SOURCE_RADIO && !delivery->confirms &&
			   delivery == alerts_home_delivery(delivery->alert);

	if (delivery->state != DELIVERY_CANCELLING) {
		alerts_delivery_conclude(delivery, DELIVERY_DELIVERED, cause);
	} else if (!has_receipt) {
		alerts_delivery_conclude(delivery, DELIVERY_CANCELLED, cause);
	} else if (delivery->receipt == RECEIPT_EARLY) {
		alerts_delivery_conclude(delivery, DELIVERY_CANCELLED, "the receipt came");
		delivery->receipt = RECEIPT_MISSED;
	} else {
		/* TS 24.379 12.1.1.2: the 2xx changes nothing; the receipt does. */
		alerts_delivery_await_receipt(delivery);
	}
}

/* TS 24.379 12.1.1.2. A peer may refuse a cancel just because it has no such alert any more. */
static void take_refusal(struct delivery *delivery, const struct priority_answer *answer)
{
	bool is_gone = answer->indicators.alert == INDICATOR_FALSE ||
		       (delivery->confirms && answer->indicators.alert != INDICATOR_TRUE);

	if (delivery->state == DELIVERY_PENDING)
		alerts_delivery_conclude(delivery, DELIVERY_REFUSED, answer->cause);
	else
		alerts_delivery_conclude(delivery,
					 is_gone ? DELIVERY_CANCELLED : DELIVERY_CANCEL_REFUSED,
					 answer->cause);
}

/* Acts on the answer to a try that said what the delivery still has to say. */
static void take_answer(struct delivery *delivery, const struct leg_answer *answer,
			bool was_current)
{
	struct retry_outcome outcome = leg_answer_outcome(answer);
	enum retry_verdict verdict = retry_judge(outcome);

	if (verdict == RETRY_ACCEPTED &&
	    (alerts_delivery_has_news(delivery) || delivery->state == DELIVERY_REFUSED)) {
		take_acceptance(delivery, answer->priority.cause);
	} else if (!alerts_delivery_has_news(delivery)) {
		return;
	} else if (verdict == RETRY_FINAL) {
		take_refusal(delivery, &answer->priority);
	} else {
		/* An overdue try has its successor already, and can add only a Retry-After. */
		if (was_current || outcome.after_ms)
			alerts_delivery_schedule(delivery,
						 retry_urgent_wait_ms(&delivery->retry, outcome));
		alerts_delivery_note_failure(delivery, answer->priority.cause);
	}
}

static void on_answered(void *user, const struct leg_answer *answer)
{
	struct delivery_try *try = user;
	struct delivery *delivery = try->delivery;
	bool cancels = try->cancels, overtaken = try->overtaken;
	bool was_current = delivery->current == try;

	try->message = NULL;
	talloc_free(try);
	expect_echo(delivery, cancels);
	if (may_have_arrived(leg_answer_outcome(answer))) {
		correct_peer(delivery, cancels);
	} else if (!cancels && delivery->alerts_sent) {
		delivery->alerts_sent--;
		delivery->receipts_owed = OSMO_MIN(delivery->receipts_owed, delivery->alerts_sent);
	}
	if (!overtaken && cancels == delivery->alert->shared.cancelled)
		take_answer(delivery, answer, was_current);
}

/* Stops a try from holding anything back, and has it sent again. Its answer still counts. */
static void pass_over(struct delivery_try *try)
{
	struct delivery *delivery = try->delivery;

	try->age = TRY_OVERDUE;
	osmo_timer_del(&try->timer);
	clock_timer_start(&delivery->alert->alerts->send_timer, 0);
	/* A hosted group answers when a member has the alert, and does its own trying till then. */
	if (delivery->current != try || delivery->route->hosted)
		return;
	delivery->current = NULL;
	alerts_delivery_schedule(delivery, 0);
}

static void on_try_timer(void *data)
{
	struct delivery_try *try = data;

	if (try->age != TRY_FRESH) {
		pass_over(try);
		return;
	}
	try->age = TRY_SLOW;
	clock_timer_start(&try->timer, RETRY_OVERDUE_MS - SLOW_MS);
	if (alerts_delivery_has_news(try->delivery))
		alerts_delivery_note_failure(try->delivery, "there is no answer yet");
}

static int try_destroy(struct delivery_try *try)
{
	if (try->delivery->current == try)
		try->delivery->current = NULL;
	talloc_free(try->message);
	llist_del(&try->in_alerts);
	llist_del(&try->in_delivery);
	osmo_timer_del(&try->timer);
	clock_timer_start(&try->delivery->alert->alerts->send_timer, 0);
	return 0;
}

static struct leg_alert describe(const struct delivery *delivery)
{
	const struct alert *alert = delivery->alert;
	const struct state_target *target = delivery->target, *first = alert->shared.targets;
	bool is_own = (alert->source == SOURCE_RADIO || alerts_delivery_is_as_client(delivery)) &&
		      mcptt_id_equal(delivery->user, alerts_delivery_present_name(delivery));

	return (struct leg_alert){
		.stands = delivery->state == DELIVERY_PENDING,
		.user = delivery->user,
		.radio = is_own ? alert->radio : NULL,
		.organisation = alert->shared.organisation,
		.location = alert->shared.location,
		.to_user = target->service ? NULL : target->uri,
		.group = target->service  ? target->uri
			 : first->service ? first->uri
					  : "",
	};
}

/* Puts the delivery under the name that we have now. The old name keeps a delivery for its cancel.
 */
static void take_present_name(struct delivery *delivery)
{
	const char *name = alerts_delivery_present_name(delivery);
	struct delivery *former;

	if (mcptt_id_equal(delivery->user, name))
		return;
	former = alerts_delivery_add(delivery->alert, delivery->target);
	former->is_former = true;
	former->route = delivery->route;
	former->system = talloc_strdup(former, delivery->system);
	alerts_delivery_set_user(former, delivery->user);
	alerts_delivery_enter(former, DELIVERY_DELIVERED);
	alerts_delivery_set_user(delivery, name);
	alerts_save(delivery->alert);
}

static void send_try(struct delivery *delivery)
{
	struct alerts *alerts = delivery->alert->alerts;
	struct leg *leg = alerts->ops.leg(alerts->ops.user, delivery->route);
	struct delivery_try *try = talloc(delivery, struct delivery_try);
	struct leg_alert message;

	OSMO_ASSERT(try);
	*try = (struct delivery_try){ .delivery = delivery,
				      .cancels = delivery->state != DELIVERY_PENDING };
	if (!try->cancels) {
		take_present_name(delivery);
		delivery->alerts_sent++;
		delivery->receipts_owed++;
	}
	llist_del_init(&delivery->in_due);
	llist_add_tail(&try->in_alerts, &alerts->tries);
	llist_add_tail(&try->in_delivery, &delivery->tries);
	osmo_timer_setup(&try->timer, on_try_timer, try);
	clock_timer_start(&try->timer, SLOW_MS);
	talloc_set_destructor(try, try_destroy);
	delivery->current = try;
	delivery->tried = true;
	expect_echo(delivery, try->cancels);
	message = describe(delivery);
	try->message = leg->ops->alert(leg, &message, on_answered, try);
}

/* Says whether the delivery must wait: for room on the wire, or for the opposite word's answer. */
static bool is_held_back(const struct delivery *delivery)
{
	const struct delivery_try *try;
	unsigned int count = 0;

	if (delivery->route->hosted)
		return false;
	llist_for_each_entry_reverse(try, &delivery->alert->alerts->tries, in_alerts) {
		if (try->age == TRY_OVERDUE ||
		    try->delivery->route->system != delivery->route->system)
			continue;
		if (++count == MAX_ON_THE_WIRE ||
		    (try->cancels == (delivery->state == DELIVERY_PENDING) &&
		     alerts_same_subject(try->delivery, delivery)))
			return true;
	}
	return false;
}

static void send_or_settle(struct delivery *delivery)
{
	bool cancels = delivery->state == DELIVERY_CANCELLING;
	struct delivery *twin = cancels ? alerts_delivery_standing_twin(delivery) : NULL;

	if (!delivery->target->service && alerts_delivery_is_as_client(delivery)) {
		alerts_delivery_conclude(
			delivery, cancels ? DELIVERY_CANCELLED : DELIVERY_REFUSED,
			"a gateway that is attached as a client cannot alert single users");
	} else if (twin) {
		/* The peer has one alert for both, which is cancelled with the last of them. */
		twin->may_stand |= alerts_may_stand(delivery);
		alerts_save(twin->alert);
		alerts_delivery_conclude(
			delivery, DELIVERY_CANCELLED,
			"nothing was sent: another alert stands in the gateway's name");
	} else {
		send_try(delivery);
	}
}

/* When room is short, first tries go before repeated ones, and new alerts before new cancels. */
enum turn {
	TURN_NEW_ALERTS,
	TURN_NEW_CANCELS,
	TURN_REPEATS,
	TURNS,
};

static enum turn turn_of(const struct delivery *delivery)
{
	if (delivery->tried)
		return TURN_REPEATS;
	return delivery->state == DELIVERY_PENDING ? TURN_NEW_ALERTS : TURN_NEW_CANCELS;
}

static void send_due(void *data)
{
	struct alerts *alerts = data;
	struct delivery *delivery, *next;

	for (enum turn turn = 0; turn < TURNS; turn++) {
		llist_for_each_entry_safe(delivery, next, &alerts->due, in_due) {
			if (turn_of(delivery) == turn && !is_held_back(delivery))
				send_or_settle(delivery);
		}
	}
}

static void bring_forward(void *data)
{
	struct alerts *alerts = data;
	struct delivery_try *try, *next;
	struct delivery *delivery;
	struct alert *alert;

	/* A slow try may be stuck in a connection that died with the outage. */
	llist_for_each_entry_safe(try, next, &alerts->tries, in_alerts) {
		if (try->age == TRY_SLOW)
			pass_over(try);
	}
	alerts_for_each(alert, alerts) {
		alerts_for_each_delivery(delivery, alert)
			alerts_delivery_schedule(delivery, 0);
	}
}

/* It goes by a timer, since each of a system's talkgroups reports the same recovery. */
void alerts_retry(struct alerts *alerts)
{
	clock_timer_start(&alerts->retry_timer, 0);
}

void alerts_sender_init(struct alerts *alerts)
{
	INIT_LLIST_HEAD(&alerts->due);
	INIT_LLIST_HEAD(&alerts->tries);
	osmo_timer_setup(&alerts->send_timer, send_due, alerts);
	osmo_timer_setup(&alerts->retry_timer, bring_forward, alerts);
}
