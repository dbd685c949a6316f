/* Alerts, cancels and receipts from an MCPTT system, and which of them are only our echo. */
#include "iwf/alerts/internal.h"
#include "sip/mcptt/id.h"

/* One alert can reach us twice: in a call and in a MESSAGE, or through the state server too. */
#define SAME_ALERT_MS 5000

static struct delivery *delivery_to(const struct alert *alert,
				    const struct talkgroup_config *talkgroup)
{
	struct delivery *delivery;

	for_each_delivery(delivery, alert) {
		if (delivery->target->service && delivery->route == talkgroup)
			return delivery;
	}
	return NULL;
}

static void hear_alert(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		       const struct leg_alert *news)
{
	struct state_alert shared = { .user = news->user,
				      .organisation = news->organisation,
				      .origin = talkgroup->system->peer.uri,
				      .location = news->location };
	struct alert *alert, *earlier = NULL;

	for_each_alert(alert, alerts) {
		const struct delivery *delivery = delivery_to(alert, talkgroup);

		if (!delivery || !mcptt_id_equal(delivery_user(delivery), news->user))
			continue;
		/* What we sent ourselves comes back, even after its cancel, and must not go round.
		 */
		if (clock_now_ms() < delivery->echo_until_ms)
			return;
		if (alert->shared.cancelled)
			continue;
		if (alert->source == SOURCE_RADIO ||
		    clock_now_ms() - alert->alarm_ms < SAME_ALERT_MS)
			return;
		earlier = alert;
	}
	/* Its record is another service's to replace, but the radios must hear that it came again.
	 */
	if (earlier && earlier->source == SOURCE_FOREIGN) {
		earlier->alarm_ms = clock_now_ms();
		alert_log(earlier, LEVEL_WARNING, "alert.repeated", LOG_TEXT("cause", news->cause));
		alerts->host.sound(alerts->host.user, talkgroup);
		return;
	}
	alert = alert_create(alerts, shared, SOURCE_SYSTEM, talkgroup, NULL);
	if (!alert)
		return;
	alert_begin(alert, news->cause);
	if (earlier)
		alert_cancel(earlier, shared.origin, news->cause, talkgroup);
}

/* Our own cancel, passed back late, when the user may have a newer alert. */
static bool is_cancel_echo(const struct alerts *alerts, const struct talkgroup_config *talkgroup,
			   const struct leg_alert *news)
{
	const struct alert *alert;

	for_each_alert(alert, alerts) {
		const struct delivery *delivery = delivery_to(alert, talkgroup);

		if (delivery && clock_now_ms() < delivery->cancel_echo_until_ms &&
		    mcptt_id_equal(delivery_user(delivery), news->user) &&
		    mcptt_id_equal(news->by, talkgroup->system->user ? talkgroup->system->user
					     : alert->source == SOURCE_RADIO
						     ? alert->shared.user
						     : alerts->config->identity))
			return true;
	}
	return false;
}

static void hear_cancel(struct alerts *alerts, const struct talkgroup_config *talkgroup,
			const struct leg_alert *news)
{
	struct alert *alert, *next;
	uint64_t last = alerts->revision;
	bool is_echo = is_cancel_echo(alerts, talkgroup, news);

	llist_for_each_entry_safe(alert, next, &alerts->list, in_list) {
		const struct delivery *delivery = delivery_to(alert, talkgroup);

		/* A system that has not had the alert yet can only be speaking of an older one. */
		if (alert->revision > last || !delivery || delivery->state == DELIVERY_PENDING ||
		    delivery->state == DELIVERY_REFUSED || delivery->state == DELIVERY_CANCELLED ||
		    (is_echo && !alert->shared.cancelled) ||
		    !mcptt_id_equal(delivery_user(delivery), news->user))
			continue;
		alert->changed_here = true;
		alert_cancel(alert, news->by, news->cause, talkgroup);
	}
}

void alerts_hear(struct alerts *alerts, const struct talkgroup_config *talkgroup,
		 const struct leg_alert *news)
{
	struct delivery *delivery;
	struct alert *alert;

	if (!news->is_receipt) {
		(news->stands ? hear_alert : hear_cancel)(alerts, talkgroup, news);
		return;
	}
	/* TS 24.379 12.1.1.2. The receipt of an alert tells nothing that its 200 did not. */
	for_each_alert(alert, alerts) {
		delivery = alert->source == SOURCE_RADIO ? alert_home(alert) : NULL;
		if (delivery && delivery->route->system == talkgroup->system &&
		    mcptt_id_equal(delivery_user(delivery), news->user))
			delivery_take_receipt(delivery, news->stands);
	}
}
