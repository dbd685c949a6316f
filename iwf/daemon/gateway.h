/* The running daemon: it opens everything, serves until it is told to stop, and closes in order. */
#pragma once

#include "iwf/config/config.h"

/*
 * Keeps SIGHUP and SIGUSR1 waiting until gateway_run() is ready for them. Call it before the files
 * are loaded, and before any thread is started, since a thread inherits the mask.
 */
void gateway_hold_signals(void);

/*
 * Takes over the configuration, which was loaded from `path`. Returns NULL after a clean stop, or
 * why it could not start, allocated under ctx.
 */
int gateway_run(void *ctx, const char *path, struct config *loaded, const char **why);
