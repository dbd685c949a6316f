/* Operators' commands that have been carried out, and wait for the disk or for the MCPTT side. */
#pragma once

#include "iwf/alerts/internal.h"

/* Calls `done` once the alert that has just been raised is on disk, or cannot be stored. */
void alerts_wait_for_store(struct alerts *alerts, alerts_done_fn *done, void *user);

/* Calls `done` once the cancels of these alerts are settled, or after `answer-timeout`. */
void alerts_wait_for_cancels(struct alerts *alerts, struct alert *const *cancelled, size_t count,
			     alerts_done_fn *done, void *user);

/* Ends the waits whose cancels are now settled. */
void alerts_waits_check(struct alerts *alerts);

/* Ends every wait as a failure, because the gateway is stopping. */
void alerts_waits_close(struct alerts *alerts);
