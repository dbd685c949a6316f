/* Gives new groups what the store has of them, after a restart or a reload. */
#pragma once

#include "iwf/hosting/internal.h"

/* Restores each group that has not been restored yet, and tells its members again what stands. */
void hosting_restore(struct hosting *hosting);

/*
 * Takes up one row of a store that could not be read at the start, while the groups are serving.
 * This is a store_row_fn whose `data` is the struct hosting.
 */
void hosting_restore_late(void *data, const char *key, const json_t *row);
