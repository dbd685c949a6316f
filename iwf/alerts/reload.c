/* Alerts through a reload: each goes on to whichever of its targets the new mapping serves. */
#include "iwf/alerts/internal.h"

bool alerts_is_pending_on(const struct alerts *alerts, const struct talkgroup_config *talkgroup)
{
	const struct delivery *delivery;
	const struct alert *alert;

	for_each_alert(alert, alerts) {
		for_each_delivery(delivery, alert) {
			if (delivery->route == talkgroup && delivery->target->service &&
			    delivery->state == DELIVERY_PENDING)
				return true;
		}
	}
	return false;
}

/* A system that has taken the group over has not heard of the alerts that stand on it. */
static bool moves_to_another_system(const struct delivery *delivery,
				    const struct config_change *change)
{
	const struct talkgroup_config *next = change_row(change, delivery->route);

	return next && delivery->target->service && !delivery->alert->shared.cancelled &&
	       !sip_uri_equal(next->system->peer.uri, delivery->route->system->peer.uri);
}

void alerts_let_go(struct alerts *alerts, const struct config_change *change)
{
	struct delivery *delivery;
	struct alert *alert;

	for_each_alert(alert, alerts) {
		for_each_delivery(delivery, alert) {
			if (change_keeps_row(change, delivery->route))
				continue;
			TALLOC_FREE(delivery->message);
			delivery_enter(delivery, moves_to_another_system(delivery, change)
							 ? delivery_first_state(delivery)
							 : delivery->state);
		}
	}
}

/* Returns whether any delivery has come or gone. */
static bool settle_deliveries(struct alert *alert)
{
	struct delivery *delivery, *next;
	bool changed = false;

	llist_for_each_entry_safe(delivery, next, &alert->deliveries, in_alert) {
		changed |= delivery->is_new || !delivery->route;
		if (delivery->is_new)
			delivery_enter(delivery, delivery_first_state(delivery));
		if (delivery->route)
			continue;
		if (!alert->shared.cancelled || delivery->state == DELIVERY_CANCELLING)
			alert_log(
				alert, LEVEL_ERROR, "alert.failed",
				LOG_TEXT("to", delivery->target->uri),
				LOG_TEXT(
					"reason",
					"since the reload no talkgroup leads there, so neither the alert nor its cancel can be sent"));
		talloc_free(delivery);
	}
	return changed;
}

void alerts_follow(struct alerts *alerts, const struct config_change *change)
{
	struct delivery *delivery;
	struct alert *alert;

	for_each_alert(alert, alerts) {
		const struct talkgroup_config *home = alert->talkgroup;

		home = home && change_keeps_row(change, home) ? change_row(change, home) : NULL;
		for_each_delivery(delivery, alert)
			delivery->route = change_keeps_row(change, delivery->route)
						  ? change_row(change, delivery->route)
						  : NULL;
		alert_route(alert);
		alert->moved = alert->talkgroup != home;
		if (settle_deliveries(alert) || alert->moved)
			alert_save(alert);
	}
	/* Only now, since one alert's progress depends on the others. */
	for_each_alert(alert, alerts) {
		if (alert->moved && alert_state_name(alert))
			alert_progress(alert, "a reload");
	}
	commands_check(alerts);
}
