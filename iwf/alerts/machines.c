#include "iwf/alerts/machines.h"

#include "iwf/alerts/record.h"
#include "iwf/alerts/report.h"

/* MEA follows the delivery to the radio's own group (TS 24.379 12.1.1). */
static const struct {
	enum priority_event event;
	int mea; /* the state that the event leads to */
} steps[DELIVERY_STATES] = {
	[DELIVERY_PENDING] = { PRIORITY_ALERT_SENT, MEA_CONFIRM_PENDING },
	[DELIVERY_DELIVERED] = { PRIORITY_ALERT_ACCEPTED, MEA_INITIATED },
	[DELIVERY_REFUSED] = { PRIORITY_ALERT_REFUSED, MEA_NO_ALERT },
	[DELIVERY_CANCELLING] = { PRIORITY_ALERT_CANCEL_SENT, MEA_CANCEL_PENDING },
	[DELIVERY_CANCEL_REFUSED] = { PRIORITY_ALERT_CANCEL_REFUSED, MEA_INITIATED },
	[DELIVERY_CANCELLED] = { PRIORITY_ALERT_CANCELLED, MEA_NO_ALERT },
};

static struct priority_roster *roster_on(const struct alert *alert,
					 const struct talkgroup_config *talkgroup)
{
	const struct alerts_ops *ops = &alert->alerts->ops;
	bool has_radio = talkgroup && (alert->source == SOURCE_RADIO || *alert->radio);

	return has_radio ? ops->roster(ops->user, talkgroup) : NULL;
}

/* Returns the state that MEA shows for an alert. Saying a settled thing again does not move MEA. */
static enum delivery_state home_state(const struct alert *alert)
{
	const struct delivery *home = alerts_home_delivery(alert);

	if (!home)
		return DELIVERY_CANCELLED;
	if (home->confirms)
		return home->state == DELIVERY_PENDING ? DELIVERY_DELIVERED : DELIVERY_CANCELLED;
	return home->state;
}

/*
 * Returns the alert that decides MEA, among those of one radio on one talkgroup: one that stands,
 * or else one whose cancel is unsettled.
 */
static const struct alert *deciding_alert(const struct alert *alert)
{
	const struct alert *other, *decides = alert;

	if (!alert->shared.cancelled)
		return alert;
	alerts_for_each(other, alert->alerts) {
		if (other->source != SOURCE_RADIO || other->talkgroup != alert->talkgroup ||
		    strcmp(other->radio, alert->radio) != 0)
			continue;
		if (!other->shared.cancelled)
			return other;
		if (home_state(decides) == DELIVERY_CANCELLED)
			decides = other;
	}
	return decides;
}

void alerts_machines_acknowledge(struct alert *alert)
{
	const struct alerts_ops *ops = &alert->alerts->ops;
	enum alarm_ack when;

	if (!alert->ack_owed || !alerts_home_delivery(alert))
		return;
	when = alert->talkgroup->link->alarm_ack;
	if (when == ACK_NEVER || !(home_state(alert) == DELIVERY_DELIVERED ||
				   (when == ACK_WHEN_STORED && alert->stored)))
		return;
	alert->ack_owed = false;
	alerts_log(alert, LEVEL_INFO, "alert.acknowledged", LOG_TEXT(NULL, NULL));
	ops->acknowledge(ops->user, alert->talkgroup, alert->radio);
}

void alerts_machines_follow(struct alert *alert, const char *cause)
{
	struct priority_roster *roster = roster_on(alert, alert->talkgroup);

	if (roster && alert->source == SOURCE_RADIO) {
		const struct alert *decides = deciding_alert(alert);
		enum delivery_state state = home_state(decides);

		/* A new alert's event also starts MES's time limit again, even in the same state.
		 */
		if (decides == alert ||
		    (int)priority_roster_get(roster, alert->radio).mea != steps[state].mea)
			priority_roster_apply(roster, alert->radio, steps[state].event,
					      PRIORITY_NO_EVENT, cause);
	}
	alerts_machines_acknowledge(alert);
}

void alerts_machines_set_mes(const struct alert *alert, const char *cause)
{
	struct priority_roster *roster = roster_on(alert, alert->talkgroup);

	if (roster)
		priority_roster_apply(roster, alert->radio, PRIORITY_MES_SET, PRIORITY_NO_EVENT,
				      cause);
}

void alerts_machines_end_mes(const struct alert *ended, const char *cause)
{
	const struct alert *alert;

	alerts_for_each(alert, ended->alerts) {
		if (!alert->shared.cancelled && alerts_same_person(alert, ended))
			return;
	}
	/* `ended` may be a copy from elsewhere, which names no radio or group of ours. */
	alerts_for_each(alert, ended->alerts) {
		if (alerts_same_person(alert, ended) && roster_on(alert, alert->talkgroup))
			priority_roster_clear_mes(roster_on(alert, alert->talkgroup), alert->radio,
						  cause);
	}
}

void alerts_machines_move(const struct alert *alert, const struct talkgroup_config *from,
			  const char *cause)
{
	struct priority_roster *roster = roster_on(alert, from);

	if (!roster)
		return;
	if (alert->source == SOURCE_RADIO)
		priority_roster_apply(roster, alert->radio, PRIORITY_ALERT_CANCELLED,
				      PRIORITY_NO_EVENT, cause);
	if (!alert->shared.cancelled && priority_roster_clear_mes(roster, alert->radio, cause))
		alerts_machines_set_mes(alert, cause);
}
