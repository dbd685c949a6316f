/*
 * Tells the service manager that started us, such as systemd, what the gateway is doing, and feeds
 * its watchdog. A process has one manager, so the state is this module's own. Every function is for
 * the event loop's thread, never waits, and does nothing without $NOTIFY_SOCKET.
 */
#pragma once

#include <stdbool.h>

/*
 * Opens the socket to the manager, and starts to feed its watchdog. A timer does that, so an event
 * loop that hangs lets the watchdog fire. Returns 0, or a negative errno if $NOTIFY_SOCKET cannot
 * be used.
 */
int service_manager_open(void);

/* Stops feeding the watchdog while another thread is hung, or with false feeds it again. */
void service_manager_starve_watchdog(bool starve);

/* Stops feeding the watchdog, and closes the socket. */
void service_manager_close(void);

/* Says that the gateway is ready: once it has started, and after a reload, applied or rejected. */
void service_manager_ready(void);

/* Says that a reload has begun. */
void service_manager_reloading(void);

/* Says that the gateway is stopping. After this, the two functions above do nothing. */
void service_manager_stopping(void);
