/*
 * The whole gateway, in this process and on a fake clock. It uses real sockets and files. Nothing
 * happens in it except during a call of this module, and its other threads take turns with the
 * caller's (threads.h), so a test never waits and never races.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct gateway_parts;
struct config;

/*
 * Starts the gateway with the settings that were loaded from `path`, and calls `play` in place of
 * its event loop. When `play` returns, the gateway is closed at once, with no time to finish.
 */
void gateway_rig_run(const char *path, struct config *config, void (*play)(void *user), void *user);

/* Gives the gateway a SIGTERM. It then needs time to stop. */
void gateway_rig_terminate(void);

/* Whether a gateway has started, and has not yet finished stopping. */
bool gateway_rig_is_running(void);

/* The running gateway's parts, for a test that must read its state at an exact moment. */
const struct gateway_parts *gateway_rig_parts(void);

/* The fake clock. It runs on from one gateway to the next. */
int64_t gateway_rig_now_ms(void);
void gateway_rig_advance(unsigned int ms);

/* Lets the gateway work until it would sleep, and returns how long it would sleep for. */
unsigned int gateway_rig_settle(void);

/* Lets time pass in a few long strides, so that timers fire late, as they do under load. */
void gateway_rig_pass(unsigned int ms);

/* Sends a request to the control socket, and returns the connection, which the caller closes. */
int gateway_rig_command(const void *request, size_t length);
