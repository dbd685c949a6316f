/* Alerts through a reload: each keeps its names, and goes on by whatever way the new files give. */
#include "iwf/alerts/delivery.h"
#include "iwf/alerts/machines.h"
#include "iwf/alerts/radios.h"
#include "iwf/alerts/report.h"
#include "iwf/alerts/routing.h"
#include "iwf/alerts/save.h"
#include "iwf/alerts/waits.h"

#define CAUSE "a reload"

bool alerts_is_pending_on(const struct alerts *alerts, const struct talkgroup_config *talkgroup)
{
	const struct delivery *delivery;
	const struct alert *alert;

	alerts_for_each(alert, alerts) {
		alerts_for_each_delivery(delivery, alert) {
			if (delivery->state == DELIVERY_PENDING &&
			    alerts_goes_to(delivery, talkgroup))
				return true;
		}
	}
	return false;
}

void alerts_let_go(struct alerts *alerts, const struct config_change *change)
{
	struct delivery *delivery;
	struct alert *alert;

	alerts_for_each(alert, alerts) {
		alerts_for_each_delivery(delivery, alert) {
			if (!change_keeps_row(change, delivery->route))
				alerts_delivery_drop_tries(delivery);
		}
	}
}

/* Returns the new row of a talkgroup that has kept its leg and its machines, or NULL. */
static const struct talkgroup_config *kept(const struct config_change *change,
					   const struct talkgroup_config *old)
{
	return old && change_keeps_row(change, old) ? change_row(change, old) : NULL;
}

void alerts_follow(struct alerts *alerts, const struct config_change *change)
{
	struct alert **moved = talloc_array(NULL, struct alert *, alerts->count), *alert;
	struct delivery *delivery;
	size_t count = 0;

	OSMO_ASSERT(moved);
	alerts_for_each(alert, alerts) {
		const struct talkgroup_config *before = kept(change, alert->talkgroup);
		bool changed;

		alerts_for_each_delivery(delivery, alert)
			delivery->route = kept(change, delivery->route);
		changed = alerts_route(alert);
		if (changed)
			alerts_save(alert);
		if (alert->talkgroup != before && alerts_state_of(alert) != ALERT_OVER)
			alerts_machines_move(alert, before, CAUSE);
		if (alert->talkgroup != before || changed)
			moved[count++] = alert;
	}
	/* The machines follow only now, since a radio's MEA depends on all of its alerts. */
	for (size_t i = 0; i < count; i++)
		alerts_machines_follow(moved[i], CAUSE);
	talloc_free(moved);
	alerts_send_on_undelivered(alerts, CAUSE);
	alerts_waits_check(alerts);
}
