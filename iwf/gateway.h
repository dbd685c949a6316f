/* The running daemon: it opens everything, serves until it is told to stop, and closes in order. */
#pragma once

#include "iwf/config/config.h"

/* Returns NULL after a clean stop, or why it could not start, allocated under ctx. */
const char *gateway_run(void *ctx, const struct config *config);
