/*
 * Tells the service manager that started us, such as systemd, what the gateway is doing, and feeds
 * its watchdog. A process has one manager, so the state is this module's own. Every function is for
 * the event loop's thread, never waits, and does nothing without $NOTIFY_SOCKET.
 */
#pragma once

/* The watchdog is fed from a timer, so a loop that hangs starves it. Fails on an unusable name. */
int service_manager_open(void);
void service_manager_close(void);

/* Once the gateway has started, and after each reload, be it applied or rejected. */
void service_manager_ready(void);
void service_manager_reloading(void);
/* Final: the two above do nothing after it. */
void service_manager_stopping(void);
