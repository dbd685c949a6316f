/*
 * The protocol is that of sd_notify(3). That function is not used: it blocks while the manager's
 * queue is full, and opens a socket for each message, so that a shortage of descriptors would
 * become a kill by the watchdog.
 */
#include "iwf/daemon/service_manager.h"

#include <errno.h>
#include <inttypes.h>
#include <osmocom/core/utils.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <systemd/sd-daemon.h>
#include <time.h>
#include <unistd.h>

#include "state/clock.h"

#define PINGS_PER_WATCHDOG_PERIOD 4
#define RETRY_MS 100

static struct {
	int fd; /* -1 without a manager */
	struct sockaddr_un address;
	socklen_t address_length;
	char state[64];
	bool stopping;
	struct osmo_timer_list retry_timer;
	int64_t ping_period_ms;
	bool starving; /* the watchdog is not fed, though the timer runs */
	struct osmo_timer_list ping_timer;
} manager = { .fd = -1 };

static int notify(const char *message)
{
	return sendto(manager.fd, message, strlen(message), MSG_NOSIGNAL,
		      (const struct sockaddr *)&manager.address, manager.address_length) < 0
		       ? -errno
		       : 0;
}

static void ping(void *unused)
{
	(void)unused;
	if (!manager.starving)
		notify("WATCHDOG=1");
	clock_timer_start(&manager.ping_timer, manager.ping_period_ms);
}

/* A manager that is behind with its reading gets the newest state when it has caught up. */
static void send_state(void *unused)
{
	(void)unused;
	clock_timer_start(&manager.retry_timer,
			  notify(manager.state) == -EAGAIN ? RETRY_MS : CLOCK_NEVER);
}

static void announce(const char *state)
{
	if (manager.fd < 0 || manager.stopping)
		return;
	snprintf(manager.state, sizeof(manager.state), "%s", state);
	send_state(NULL);
}

/* Sets the manager's address from a path, or from @ and a name in the abstract namespace. */
static int set_address(const char *name)
{
	size_t length = strlen(name);

	if (*name != '/' && *name != '@')
		return -EAFNOSUPPORT;
	if (length >= sizeof(manager.address.sun_path))
		return -ENAMETOOLONG;
	manager.address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	memcpy(manager.address.sun_path, name, length);
	if (*name == '@')
		manager.address.sun_path[0] = '\0';
	manager.address_length = offsetof(struct sockaddr_un, sun_path) + length;
	return 0;
}

int service_manager_open(void)
{
	const char *name = getenv("NOTIFY_SOCKET");
	uint64_t watchdog_us;
	int rc;

	if (!name || !*name)
		return 0;
	rc = set_address(name);
	if (rc)
		return rc;
	manager.fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (manager.fd < 0)
		return -errno;
	manager.stopping = false;
	osmo_timer_setup(&manager.retry_timer, send_state, NULL);
	osmo_timer_setup(&manager.ping_timer, ping, NULL);
	if (sd_watchdog_enabled(false, &watchdog_us) > 0) {
		manager.ping_period_ms =
			OSMO_MAX((int64_t)(watchdog_us / 1000 / PINGS_PER_WATCHDOG_PERIOD), 1);
		clock_timer_start(&manager.ping_timer, manager.ping_period_ms);
	}
	return 0;
}

void service_manager_starve_watchdog(bool starve)
{
	manager.starving = starve;
}

void service_manager_close(void)
{
	if (manager.fd < 0)
		return;
	osmo_timer_del(&manager.retry_timer);
	osmo_timer_del(&manager.ping_timer);
	close(manager.fd);
	manager.fd = -1;
}

void service_manager_ready(void)
{
	announce("READY=1");
}

void service_manager_reloading(void)
{
	char state[sizeof(manager.state)];
	struct timespec now;

	/* The manager compares this with its own reading of the real clock. */
	clock_gettime(CLOCK_MONOTONIC, &now);
	snprintf(state, sizeof(state), "RELOADING=1\nMONOTONIC_USEC=%" PRId64,
		 (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000);
	announce(state);
}

void service_manager_stopping(void)
{
	announce("STOPPING=1");
	manager.stopping = true;
}
