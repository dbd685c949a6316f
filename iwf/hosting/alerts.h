/* Keeps the alerts that stand on a hosted group, and passes them on (TS 24.379 12.1.3). */
#pragma once

#include "iwf/hosting/group.h"

/*
 * Keeps a copy of the alert, in place of any earlier one of its user, and tells everyone but its
 * source. `from` is the device that it came from, or NULL for the radios. Returns 0, or -ENOSPC
 * for a member's alert when HOSTING_MAX_ALERTS stand.
 */
int hosting_alert_raise(struct group *group, const struct group_alert *alert,
			const struct device *from);

/* Ends the alert of `user` for the user `by`, if it stands, and tells everyone but `from`. */
void hosting_alert_cancel(struct group *group, const char *user, const char *by,
			  const struct device *from);

/* Tells one device of all the alerts that stand, but its own. */
void hosting_alerts_tell(struct device *device);

/* Takes a radio's alert or cancel from the bridge. This is `alert` of struct leg_ops. */
void *hosting_alert_from_radios(struct leg *leg, const struct leg_alert *alert,
				leg_answer_fn *answered, void *user);
