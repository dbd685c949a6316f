/*
 * TCP waits twice as long before each new try, so a connection that has been through an outage can
 * stay silent for as long again, and then deliver requests that were given up long ago. sofia-sip
 * hides its sockets, so they are looked for among the process's own.
 */
#include <dirent.h>
#include <netinet/tcp.h>
#include <stdlib.h>

#include "sip/transport/internal.h"

/* A live peer's kernel acknowledges, even while the peer itself hangs. */
#define LEAST_RETRANSMISSIONS 2

static bool is_stalled(int fd, const struct sip_route *route, int family)
{
	struct osmo_sockaddr remote = { 0 };
	struct tcp_info info;
	socklen_t size = sizeof(info);

	if (getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &size) ||
	    info.tcpi_retransmits < LEAST_RETRANSMISSIONS)
		return false;
	/* Unlike getpeername(), this also works while it is still connecting. */
	size = family == AF_INET6 ? sizeof(remote.u.sin6) : sizeof(remote.u.sin);
	return !getsockopt(fd, SOL_SOCKET, SO_PEERNAME, &remote, &size) &&
	       sip_route_has(route, &remote);
}

void sip_tcp_reset_stalled(const struct sip_route *route, int family)
{
	/* Connecting to this drops what is queued, and gives the socket's owner an error. */
	static const struct sockaddr nowhere = { .sa_family = AF_UNSPEC };
	DIR *descriptors = opendir("/proc/self/fd");
	const struct dirent *entry;

	if (!descriptors)
		return;
	while ((entry = readdir(descriptors))) {
		int fd = (int)strtol(entry->d_name, NULL, 10);

		if (is_stalled(fd, route, family))
			(void)connect(fd, &nowhere, sizeof(nowhere));
	}
	closedir(descriptors);
}
