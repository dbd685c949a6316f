#include "iwf/hosting/group.h"

bool hosting_group_was_raised_by(const struct group *group, const char *user)
{
	for (unsigned int i = 0; i < group->raiser_count; i++) {
		if (mcptt_id_equal(group->raisers[i], user))
			return true;
	}
	return false;
}

struct group_alert *hosting_group_find_alert(const struct group *group, const char *user)
{
	struct group_alert *alert;

	llist_for_each_entry(alert, &group->alerts, in_group) {
		if (mcptt_id_equal(alert->user, user))
			return alert;
	}
	return NULL;
}

const struct leg_events *hosting_group_radio_events(const struct group *group)
{
	return group->hosting->stopping ? NULL : group->radios.leg.events;
}
