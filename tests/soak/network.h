/*
 * The network that the faults happen in: a namespace of the program's own, with nothing but
 * loopback, so that no rule and no mount touches the machine. Hosts are the world's addresses.
 */
#pragma once

#include "tests/e2e/harness/world.h"

/* Exits, saying why, if the namespaces cannot be made. */
void network_enter(void);

/* Adds an nftables rule for arriving packets, ahead of the others. It lasts until the repair. */
void network_rule(const char *rule);
/* Drops what one host sends to the other. */
void network_mute(const char *from, const char *to);
void network_cut(const char *one, const char *other);
void network_repair(void);
