/*
 * The whole gateway, in this process and on a fake clock, at the site of site.h. Each input has a
 * new one. With FUZZ_TRACE set, its log and its SIP messages go to standard error.
 */
#pragma once

#include "tests/fuzz/rig/fuzz.h"

/* Starts the gateway, calls `play` in place of its event loop, and stops it as SIGTERM does. */
void gateway_rig_run(void *ctx, void (*play)(void *ctx, struct bytes input), struct bytes input);

/* Lets it handle what has arrived, and what falls due in that time. */
void gateway_rig_pass(unsigned int ms);

/* Sends this to the control socket, and returns the connection. */
int gateway_rig_command(struct bytes request);

bool gateway_rig_traces(void);
