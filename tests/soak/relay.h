/*
 * A bad path between hosts, for UDP and TCP alike. nftables drops the packets as they arrive, and
 * the relay, which has seen them on the interface, sends them again: or not, or late, or twice.
 */
#pragma once

#include "tests/soak/network.h"

#define RELAY_PERCENT 5 /* of the packets, for each of the three */

struct relay;

/* For all that the host sends or is sent: with this peer if `with`, and else with any other. */
struct relay *relay_start(const char *host, bool with, const char *peer);
/* Repairs the network. Fails unless packets were lost, reordered and duplicated. */
void relay_stop(struct relay *relay);
