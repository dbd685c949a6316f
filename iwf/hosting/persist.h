/*
 * Writes a hosted group's rows to the store: one for its state and alerts, and one for each
 * affiliated user. restore.h reads them back.
 */
#pragma once

#include "iwf/hosting/roster.h"

/* Saves the group's state, who raised it, when it ends, and the alerts that stand. */
void hosting_persist_group(const struct group *group);

/*
 * Saves the user's devices, location and undelivered cancels. With no devices the row is deleted.
 */
void hosting_persist_user(const struct user *user);
