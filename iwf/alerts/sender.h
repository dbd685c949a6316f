/*
 * Sends the alerts and cancels that are due, and acts on their answers by the retry policy of
 * sip/retry.h. docs/retries.md tells the rules to the operator.
 *
 * An alert and a cancel for one subject must reach the peer in order, so one waits for the other's
 * answer. But it waits only until that is overdue, and then the two can cross. So whenever a try
 * ends that may have reached the peer, and it says what is no longer true, the truth is sent again.
 */
#pragma once

#include "iwf/alerts/internal.h"

/* Prepares the sender's lists and timers. */
void alerts_sender_init(struct alerts *alerts);
