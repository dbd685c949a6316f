/*
 * The gateway of tests/gateway/rig/, at the site of site.h. Each input has a new one. With
 * FUZZ_TRACE set, its log and its SIP messages go to standard error.
 */
#pragma once

#include "tests/fuzz/rig/fuzz.h"
#include "tests/gateway/rig/gateway.h"

/* Starts the gateway, calls `play` in place of its event loop, and stops it as SIGTERM does. */
void whole_gateway_run(void *ctx, void (*play)(void *ctx, struct bytes input), struct bytes input);

bool whole_gateway_traces(void);
