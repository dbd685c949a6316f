/* The running daemon. It opens the parts, serves until it is told to stop, and closes them. */
#pragma once

#include "iwf/config/config.h"

/*
 * Blocks SIGHUP and SIGUSR1 until gateway_run() is ready for them. Call it before the files are
 * loaded, and before any thread is started, since a thread inherits the signal mask.
 */
void gateway_hold_signals(void);

/*
 * Runs the gateway until SIGTERM or SIGINT. It takes over the configuration, which was loaded from
 * `path`. Returns 0 after a clean stop. If the gateway cannot start, returns a negative errno with
 * the cause in *why, which is valid until ctx is freed.
 */
int gateway_run(void *ctx, const char *path, struct config *loaded, const char **why);
