/* The one check that follows every fault. */
#pragma once

#include "tests/soak/rig.h"

#define RECOVERY_MS 10000

/*
 * Call it at the moment of the repair, when every radio unkeys. Within RECOVERY_MS, and with no
 * help from new traffic, both daemons must be at rest: no transmitter keyed, no floor held, no call
 * or machine pending, each alert known to both, and the system, links and store in order. By then
 * too, every talkgroup must carry an over each way, beginning with `first`. Then they must rest
 * again.
 */
void assert_recovers(struct rig *rig, enum side first);
