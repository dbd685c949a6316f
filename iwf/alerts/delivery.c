/* Gets an alert, and later its cancel, to one group or user, for as long as that takes. */
#include "iwf/alerts/internal.h"
#include "sip/mcptt/id.h"

#define MAX_ON_THE_WIRE 32 /* for one system */
#define FIRST_RETRY_MS 500
#define LAST_RETRY_MS 4000
/* An answer that takes longer than this is a fault to report, though it may still come. */
#define OVERDUE_MS 2000
#define REMINDER_MS 30000
#define ECHO_MS 5000
#define CANCEL_ECHO_MS 32000 /* for as long as a MESSAGE is retransmitted */

const char *const delivery_state_names[DELIVERY_STATES + 1] = {
	"pending", "delivered", "refused", "cancelling", "cancel-refused", "cancelled",
};

#define delivery_log(delivery, level, event, ...)                                               \
	alert_write_log(                                                                        \
		(delivery)->alert,                                                              \
		(delivery)->target->service ? (delivery)->route : (delivery)->alert->talkgroup, \
		level, event, LOG_FIELDS(LOG_TEXT("to", (delivery)->target->uri), __VA_ARGS__))

bool delivery_is_as_client(const struct delivery *delivery)
{
	return delivery->route->system->attach == ATTACH_CLIENT && !delivery->target->told;
}

const char *delivery_user(const struct delivery *delivery)
{
	return delivery_is_as_client(delivery) ? delivery->route->system->user
					       : delivery->alert->shared.user;
}

static bool has_news(const struct delivery *delivery)
{
	return delivery->state == DELIVERY_PENDING ||
	       (delivery->state == DELIVERY_CANCELLING && !delivery->awaiting_receipt);
}

static void make_due(struct delivery *delivery)
{
	struct alerts *alerts = delivery->alert->alerts;

	if (delivery->message)
		return;
	osmo_timer_del(&delivery->timer);
	llist_del_init(&delivery->in_queue);
	if (has_news(delivery))
		llist_add_tail(&delivery->in_queue, &alerts->due);
	clock_timer_start(&alerts->send_timer, 0);
}

void delivery_enter(struct delivery *delivery, enum delivery_state state)
{
	delivery->state = state;
	delivery->is_new = false;
	delivery->awaiting_receipt = false;
	delivery->retry_ms = FIRST_RETRY_MS;
	delivery->failure_logged_ms = 0;
	make_due(delivery);
}

static void conclude(struct delivery *delivery, enum delivery_state state, const char *cause)
{
	bool refused = state == DELIVERY_REFUSED || state == DELIVERY_CANCEL_REFUSED;

	OSMO_STRLCPY_ARRAY(delivery->reason, refused ? cause : "");
	delivery_enter(delivery, state);
	if (refused)
		delivery_log(delivery, LEVEL_ERROR, "alert.failed",
			     LOG_TEXT("state", delivery_state_names[state]),
			     LOG_TEXT("reason", cause));
	else
		delivery_log(delivery, LEVEL_INFO,
			     state == DELIVERY_DELIVERED ? "alert.delivered" : "alert.withdrawn",
			     LOG_TEXT("answer", cause));
	alert_save(delivery->alert);
	alert_progress(delivery->alert, cause);
}

static void note_failure(struct delivery *delivery, const char *reason)
{
	OSMO_STRLCPY_ARRAY(delivery->reason, reason);
	if (delivery->failure_logged_ms &&
	    clock_now_ms() - delivery->failure_logged_ms < REMINDER_MS)
		return;
	delivery->failure_logged_ms = clock_now_ms();
	delivery_log(delivery, LEVEL_ERROR, "alert.failed",
		     LOG_TEXT("state", delivery_state_names[delivery->state]),
		     LOG_TEXT("reason", reason), LOG_TEXT("effect", "it is being tried again"));
}

/* RFC 3261 21: these say "not now", and every other failure says "no". */
static bool is_passing(const struct leg_answer *answer)
{
	int status = answer->priority.status;

	return answer->unanswered || status == 408 || status == 429 || status == 480 ||
	       status == 486 || status == 491 || status == 600 ||
	       (status / 100 == 5 && status != 501 && status != 505 && status != 513);
}

static void expect_echo(struct delivery *delivery)
{
	if (delivery->message_cancels)
		delivery->cancel_echo_until_ms = clock_now_ms() + CANCEL_ECHO_MS;
	else
		delivery->echo_until_ms = clock_now_ms() + ECHO_MS;
}

static void on_answered(void *user, const struct leg_answer *answer)
{
	struct delivery *delivery = user;
	bool cancel = delivery->message_cancels;
	const char *cause = answer->priority.cause;

	delivery->message = NULL;
	expect_echo(delivery);
	make_due(delivery);
	if (delivery->state != (cancel ? DELIVERY_CANCELLING : DELIVERY_PENDING))
		return;
	if (is_passing(answer)) {
		llist_del_init(&delivery->in_queue);
		clock_timer_start(&delivery->timer, delivery->retry_ms);
		delivery->retry_ms = OSMO_MIN(2 * delivery->retry_ms, LAST_RETRY_MS);
		note_failure(delivery, cause);
	} else if (!sip_is_success(answer->priority.status)) {
		conclude(delivery, cancel ? DELIVERY_CANCEL_REFUSED : DELIVERY_REFUSED, cause);
	} else if (cancel && delivery->alert->source == SOURCE_RADIO &&
		   delivery == alert_home(delivery->alert)) {
		/* TS 24.379 12.1.1.2: the 2xx changes nothing; the receipt does. */
		delivery->awaiting_receipt = true;
		llist_del_init(&delivery->in_queue);
		clock_timer_start(&delivery->timer,
				  delivery->alert->alerts->config->priority_timers.follow_up_ms);
	} else {
		conclude(delivery, cancel ? DELIVERY_CANCELLED : DELIVERY_DELIVERED, cause);
	}
}

void delivery_take_receipt(struct delivery *delivery, bool still_stands)
{
	if (delivery->state != DELIVERY_CANCELLING)
		return;
	/* Before the cancel's 2xx, a receipt that says "it stands" is the alert's own. */
	if (still_stands && delivery->awaiting_receipt)
		conclude(delivery, DELIVERY_CANCEL_REFUSED,
			 "the receipt says that the alert stands");
	else if (!still_stands &&
		 (delivery->awaiting_receipt || (delivery->message && delivery->message_cancels)))
		conclude(delivery, DELIVERY_CANCELLED, "the receipt came");
}

static void on_timer(void *data)
{
	struct delivery *delivery = data;

	if (delivery->awaiting_receipt)
		conclude(delivery, DELIVERY_CANCELLED, "accepted, and no receipt said otherwise");
	else if (!delivery->message)
		make_due(delivery);
	else if (has_news(delivery))
		note_failure(delivery, "there is no answer yet");
}

static void send_message(struct delivery *delivery)
{
	const struct alert *alert = delivery->alert;
	struct alerts *alerts = alert->alerts;
	struct leg *leg = alerts->host.leg(alerts->host.user, delivery->route);
	struct leg_alert message = {
		.stands = delivery->state == DELIVERY_PENDING,
		.user = alert->shared.user,
		.radio = alert->source == SOURCE_RADIO || delivery_is_as_client(delivery)
				 ? alert->radio
				 : NULL,
		.organisation = alert->shared.organisation,
		.location = alert->shared.location,
		.to_user = delivery->target->service ? NULL : delivery->target->uri,
		.group = alert->shared.targets[0].service ? alert->shared.targets[0].uri : ""
	};

	llist_move_tail(&delivery->in_queue, &alerts->on_the_wire);
	delivery->message_cancels = !message.stands;
	expect_echo(delivery);
	delivery->message = leg->ops->alert(leg, &message, on_answered, delivery);
	clock_timer_start(&delivery->timer, OVERDUE_MS);
}

/* One message at a time for a user and a target, so that an alert and a cancel cannot swap places.
 */
static bool may_send(const struct alerts *alerts, const struct delivery *delivery)
{
	const struct delivery *other;
	unsigned int count = 0;

	llist_for_each_entry(other, &alerts->on_the_wire, in_queue) {
		if (other->route->system != delivery->route->system)
			continue;
		if (++count == MAX_ON_THE_WIRE ||
		    (mcptt_id_equal(other->target->uri, delivery->target->uri) &&
		     (alert_same_user(other->alert, delivery->alert) ||
		      delivery_is_as_client(delivery))))
			return false;
	}
	return true;
}

static bool shares_with_standing_alert(const struct delivery *delivery)
{
	const struct delivery *other;
	const struct alert *alert;

	for_each_alert(alert, delivery->alert->alerts) {
		for_each_delivery(other, alert) {
			if (!alert->shared.cancelled && other->route == delivery->route &&
			    other->target->service && delivery_is_as_client(other))
				return true;
		}
	}
	return false;
}

/* A client is one user, with one alert on a group, which it cancels with the last of ours. */
static void send_as_client(struct delivery *delivery)
{
	bool cancels = delivery->state == DELIVERY_CANCELLING;

	if (!delivery->target->service)
		conclude(delivery, cancels ? DELIVERY_CANCELLED : DELIVERY_REFUSED,
			 "a gateway that is attached as a client cannot alert single users");
	else if (cancels && shares_with_standing_alert(delivery))
		conclude(delivery, DELIVERY_CANCELLED,
			 "nothing was sent: another alert stands in the gateway's name");
	else
		send_message(delivery);
}

static void send_due(void *data)
{
	struct alerts *alerts = data;
	struct delivery *delivery, *next;

	/* Alerts go ahead of cancels. */
	for (enum delivery_state state = DELIVERY_PENDING; state <= DELIVERY_CANCELLING;
	     state += DELIVERY_CANCELLING) {
		llist_for_each_entry_safe(delivery, next, &alerts->due, in_queue) {
			if (delivery->state != state || !may_send(alerts, delivery))
				continue;
			(delivery_is_as_client(delivery) ? send_as_client : send_message)(delivery);
		}
	}
}

static void retry_all(void *data)
{
	struct alerts *alerts = data;
	struct delivery *delivery;
	struct alert *alert;

	for_each_alert(alert, alerts) {
		for_each_delivery(delivery, alert) {
			/* It may be stuck in a connection that died with the outage. */
			if (delivery->message && !osmo_timer_pending(&delivery->timer) &&
			    !delivery->message_cancels && delivery->state == DELIVERY_PENDING)
				TALLOC_FREE(delivery->message);
			if (has_news(delivery))
				make_due(delivery);
		}
	}
}

/* By a timer, since each of a system's talkgroups reports the same recovery. */
void alerts_retry(struct alerts *alerts)
{
	clock_timer_start(&alerts->retry_timer, 0);
}

static int delivery_destroy(struct delivery *delivery)
{
	talloc_free(delivery->message);
	llist_del(&delivery->in_queue);
	llist_del(&delivery->in_alert);
	osmo_timer_del(&delivery->timer);
	return 0;
}

void delivery_add(struct alert *alert, const struct state_target *target,
		  const struct talkgroup_config *route)
{
	struct delivery *delivery = talloc_zero(alert, struct delivery);

	OSMO_ASSERT(delivery);
	delivery->alert = alert;
	delivery->target = target;
	delivery->route = route;
	delivery->is_new = true;
	INIT_LLIST_HEAD(&delivery->in_queue);
	llist_add_tail(&delivery->in_alert, &alert->deliveries);
	osmo_timer_setup(&delivery->timer, on_timer, delivery);
	talloc_set_destructor(delivery, delivery_destroy);
}

enum delivery_state delivery_first_state(const struct delivery *delivery)
{
	if (delivery->alert->shared.cancelled)
		return DELIVERY_CANCELLED;
	return delivery->target->told ? DELIVERY_DELIVERED : DELIVERY_PENDING;
}

void deliveries_init(struct alerts *alerts)
{
	INIT_LLIST_HEAD(&alerts->due);
	INIT_LLIST_HEAD(&alerts->on_the_wire);
	osmo_timer_setup(&alerts->send_timer, send_due, alerts);
	osmo_timer_setup(&alerts->retry_timer, retry_all, alerts);
}
