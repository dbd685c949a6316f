/*
 * Raises and ends a group's emergency or imminent peril, and tells the members and the radios. The
 * state outlives the group's calls, and ends by a cancel or at its time limit.
 */
#pragma once

#include "iwf/hosting/group.h"

/* Prepares a new group's time limit. */
void hosting_priority_init(struct group *group);

/*
 * Raises the group's state to `level` for the user `by`, unless it is higher already. Everyone is
 * told but `knows`, which is the device that asked, or NULL.
 */
void hosting_priority_raise(struct group *group, enum urgency level, const char *by,
			    struct device *knows);

/* Puts the group back to normal, and tells everyone but `knows`. `cause` is for the log. */
void hosting_priority_lower(struct group *group, const char *by, const char *cause,
			    struct device *knows);

/* Makes the call follow the group's state, and tells everyone who does not know that state. */
void hosting_priority_announce(struct group *group);

/* Ends a restored state whose time limit passed while the gateway was down. Tells nobody. */
void hosting_priority_end_lapsed(struct group *group);
