/* The alerts that stand on a hosted group, and their distribution (TS 24.379 12.1.3). */
#include "iwf/hosting/internal.h"
#include "sip/mcptt/id.h"

struct group_alert *group_alert_find(const struct group *group, const char *user)
{
	struct group_alert *alert;

	llist_for_each_entry(alert, &group->alerts, in_group) {
		if (mcptt_id_equal(alert->user, user))
			return alert;
	}
	return NULL;
}

static void distribute(struct group *group, const struct group_alert *alert, bool stands,
		       const char *by, const struct device *from)
{
	const struct leg_events *events = radios_events(group);
	struct device *device;
	struct user *user;

	group_log(group, stands ? LEVEL_WARNING : LEVEL_INFO, "group.alert",
		  LOG_TEXT("user", alert->user), LOG_TEXT("state", stands ? "raised" : "cancelled"),
		  LOG_TEXT("by", stands ? NULL : by));
	for_each_user(user, group) {
		for_each_device(device, user) {
			if (device != from)
				notice_alert(device, alert, stands, by);
			else
				notice_alert_is_known(device, alert, stands, by);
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

bool group_alert_raise(struct group *group, const struct group_alert *alert,
		       const struct device *from)
{
	struct group_alert *kept = group_alert_find(group, alert->user);

	if (kept)
		llist_del(&kept->in_group);
	else if (!from || llist_count(&group->alerts) < HOST_MAX_ALERTS)
		kept = talloc(group, struct group_alert);
	if (!kept)
		return false;
	*kept = *alert;
	llist_add_tail(&kept->in_group, &group->alerts);
	saved_put(group);
	distribute(group, kept, true, kept->user, from);
	return true;
}

void group_alert_cancel(struct group *group, const char *user, const char *by,
			const struct device *from)
{
	struct group_alert *alert = group_alert_find(group, user);

	if (!alert)
		return;
	llist_del(&alert->in_group);
	saved_put(group);
	distribute(group, alert, false, by, from);
	talloc_free(alert);
}

/* 12.1.3.4. A gateway has its own record of its radios' alerts. */
void group_alerts_tell(struct device *device)
{
	const struct user *user = device->user;
	const struct group_alert *alert;

	llist_for_each_entry(alert, &user->group->alerts, in_group) {
		if (!roster_answers_for(user->group, user->uri, user->member, alert->user))
			notice_alert(device, alert, true, alert->user);
	}
}
