#include "iwf/hosting/alerts.h"

#include <errno.h>

#include "iwf/hosting/group.h"
#include "iwf/hosting/log.h"
#include "iwf/hosting/notices.h"
#include "iwf/hosting/persist.h"
#include "iwf/hosting/radio_alerts.h"
#include "iwf/hosting/roster.h"

/* If no member has accepted a radio's alert by then, the bridge is asked to offer it again. */
#define OFFER_AGAIN_MS 32000

/* Tells of an alert or its cancel: every device but `from`, and the radios unless it is theirs. */
static void distribute(struct group *group, const struct group_alert *alert, bool stands,
		       const char *by, const struct device *from)
{
	const struct leg_events *events = hosting_group_radio_events(group);
	struct device *device;
	struct user *user;

	hosting_log(group, stands ? LEVEL_WARNING : LEVEL_INFO, "group.alert",
		    LOG_TEXT("user", alert->user),
		    LOG_TEXT("state", stands ? "raised" : "cancelled"),
		    LOG_TEXT("by", stands ? NULL : by));
	for_each_user(user, group) {
		for_each_device(device, user) {
			if (device != from)
				hosting_notice_alert(device, alert, stands, by);
			else
				hosting_notice_alert_is_known(device, alert, stands, by);
		}
	}
	if (from && events)
		events->alert(group->radios.leg.user,
			      &(struct leg_alert){ .stands = stands,
						   .user = alert->user,
						   .organisation = alert->organisation,
						   .location = alert->location,
						   .by = by,
						   .cause = "a member of the hosted group" });
}

int hosting_alert_raise(struct group *group, const struct group_alert *alert,
			const struct device *from)
{
	struct group_alert *kept = hosting_group_find_alert(group, alert->user);

	if (kept)
		llist_del(&kept->in_group);
	else if (!from || llist_count(&group->alerts) < HOSTING_MAX_ALERTS)
		kept = talloc(group, struct group_alert);
	if (!kept)
		return -ENOSPC;
	*kept = *alert;
	llist_add_tail(&kept->in_group, &group->alerts);
	hosting_persist_group(group);
	distribute(group, kept, true, kept->user, from);
	return 0;
}

void hosting_alert_cancel(struct group *group, const char *user, const char *by,
			  const struct device *from)
{
	struct group_alert *alert = hosting_group_find_alert(group, user);

	if (!alert)
		return;
	llist_del(&alert->in_group);
	hosting_persist_group(group);
	distribute(group, alert, false, by, from);
	talloc_free(alert);
}

/* TS 24.379 12.1.3.4. A gateway is not told of its own radios' alerts, of which it has a record. */
void hosting_alerts_tell(struct device *device)
{
	const struct user *user = device->user;
	const struct group_alert *alert;

	llist_for_each_entry(alert, &user->group->alerts, in_group) {
		if (!hosting_roster_answers_for(user->group, user->uri, user->member, alert->user))
			hosting_notice_alert(device, alert, true, alert->user);
	}
}

void *hosting_alert_from_radios(struct leg *leg, const struct leg_alert *alert,
				leg_answer_fn *answered, void *user)
{
	struct group *group = container_of(leg, struct group, radios.leg);
	struct radio_alert *pending = hosting_radio_alert_new(group, alert, answered, user);
	struct group_alert raised = { .location = alert->location };

	OSMO_STRLCPY_ARRAY(raised.user, alert->user);
	OSMO_STRLCPY_ARRAY(raised.organisation, alert->organisation);
	if (!alert->stands) {
		hosting_alert_cancel(group, alert->user,
				     alert->radio ? alert->user : group->hosting->config->identity,
				     NULL);
		hosting_radio_alert_answer(pending, 0, 200, "the members are being told");
	} else if (hosting_roster_count_affiliated(group)) {
		hosting_alert_raise(group, &raised, NULL);
		hosting_radio_alert_answer(pending, OFFER_AGAIN_MS, 480,
					   "no member's system has accepted it");
	} else {
		hosting_radio_alert_answer(pending, 0, 480,
					   "no member of the hosted group is affiliated");
	}
	return pending;
}
