/* The alerts that stand on a hosted group, and their distribution (TS 24.379 12.1.3). */
#include "iwf/hosting/internal.h"
#include "sip/mcptt/body/id.h"

struct group_alert *hosting_group_find_alert(const struct group *group, const char *user)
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

bool hosting_alert_raise(struct group *group, const struct group_alert *alert,
			 const struct device *from)
{
	struct group_alert *kept = hosting_group_find_alert(group, alert->user);

	if (kept)
		llist_del(&kept->in_group);
	else if (!from || llist_count(&group->alerts) < HOSTING_MAX_ALERTS)
		kept = talloc(group, struct group_alert);
	if (!kept)
		return false;
	*kept = *alert;
	llist_add_tail(&kept->in_group, &group->alerts);
	hosting_persist_group(group);
	distribute(group, kept, true, kept->user, from);
	return true;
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

/* 12.1.3.4. A gateway has its own record of its radios' alerts. */
void hosting_alerts_tell(struct device *device)
{
	const struct user *user = device->user;
	const struct group_alert *alert;

	llist_for_each_entry(alert, &user->group->alerts, in_group) {
		if (!hosting_roster_answers_for(user->group, user->uri, user->member, alert->user))
			hosting_notice_alert(device, alert, true, alert->user);
	}
}
