/* Gives new groups what the store has of them, after a restart or a reload. */
#pragma once

#include "iwf/hosting/internal.h"

/* Restores each group that has not been restored yet, and tells its members again what stands. */
void hosting_restore(struct hosting *hosting);
