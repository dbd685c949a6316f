/*
 * Reads a system's receipts for our alerts and cancels (TS 24.379 6.3.3.1.20 and 12.1.1.2). A
 * receipt says whether a user's alert stands, but not which MESSAGE it answers, and seldom on which
 * group. So it settles something only where it can mean nothing else.
 */
#pragma once

#include "iwf/alerts/internal.h"

/* Acts on a receipt from this system. */
void alerts_take_receipt(struct alerts *alerts, const struct system_config *system,
			 const struct leg_alert *receipt);
