/*
 * The third invariant. It sees each INVITE and REFER inside the call that writes it to the socket,
 * and compares its Resource-Priority with the gateway's machines at that very moment. The repeats
 * of one transaction over UDP are exempt, since they must not differ (RFC 3261 17.1.1.2).
 */
#pragma once

#include "tests/simulation/run.h"

/* Starts to watch. Each request that is checked is counted in `to`. */
void priority_watch_open(struct run_result *to);

/* Stops or resumes the watch, and forgets the calls. What a killed gateway sends is not real. */
void priority_watch_enable(bool on);
