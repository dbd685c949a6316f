#include "tests/simulation/sockets.h"

#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "tests/simulation/site.h"
#include "tests/simulation/stage.h"

#define MAX_SOCKETS 64
#define RECEIVE_BUFFER (1 << 20)

/* A socket has one of the two callbacks. */
struct reader {
	sockets_datagram_fn *take;
	void (*ready)(void *user);
	void *user;
	unsigned int port;
};

static struct pollfd polled[MAX_SOCKETS];
static struct reader readers[MAX_SOCKETS];
static nfds_t count;
static bool touched, discarding, expecting;

static struct sockaddr_in address_of(const char *host, unsigned int port)
{
	return (struct sockaddr_in){ AF_INET, htons(port), { inet_addr(host) }, { 0 } };
}

static void set_option(int fd, int level, int name, int value)
{
	OSMO_ASSERT(!setsockopt(fd, level, name, &value, sizeof(value)));
}

static int open_bound(int type, unsigned int port)
{
	struct sockaddr_in address = address_of(site_peer_host, port);
	int fd = socket(AF_INET, type, 0);

	if (fd < 0)
		err(1, "socket");
	if (type == SOCK_STREAM)
		set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
	if (!bind(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	close(fd);
	return -1;
}

static void add(int fd, struct reader reader)
{
	nfds_t at = 0;

	if (fd < 0)
		errx(1, "a port of %s cannot be opened", site_peer_host);
	while (at < count && polled[at].fd >= 0)
		at++;
	OSMO_ASSERT(at < MAX_SOCKETS);
	count = OSMO_MAX(count, at + 1);
	polled[at] = (struct pollfd){ .fd = fd, .events = POLLIN };
	readers[at] = reader;
}

bool sockets_try_claim(unsigned int port)
{
	return open_bound(SOCK_DGRAM, port) >= 0;
}

int sockets_open_udp(unsigned int port, sockets_datagram_fn *take, void *user)
{
	int fd = open_bound(SOCK_DGRAM, port);

	add(fd, (struct reader){ .take = take, .user = user, .port = port });
	set_option(fd, SOL_SOCKET, SO_RCVBUF, RECEIVE_BUFFER);
	return fd;
}

void sockets_send(int fd, unsigned int port, const void *data, size_t length)
{
	struct sockaddr_in to = address_of(site_gateway_host, port);

	OSMO_ASSERT(sendto(fd, data, length, 0, (struct sockaddr *)&to, sizeof(to)) >= 0);
	touched = true;
}

int sockets_listen(unsigned int port, void (*ready)(void *user), void *user)
{
	int fd = open_bound(SOCK_STREAM, port);

	add(fd, (struct reader){ .ready = ready, .user = user });
	OSMO_ASSERT(!listen(fd, MAX_SOCKETS));
	return fd;
}

int sockets_connect(unsigned int port)
{
	struct sockaddr_in to = address_of(site_gateway_host, port);
	int fd = open_bound(SOCK_STREAM, 0), error;

	touched = true;
	if (fd < 0)
		err(1, "a TCP port of %s", site_peer_host);
	if (!connect(fd, (struct sockaddr *)&to, sizeof(to)))
		return fd;
	error = errno;
	close(fd);
	return -error;
}

void sockets_watch(int fd, void (*ready)(void *user), void *user)
{
	set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
	add(fd, (struct reader){ .ready = ready, .user = user });
}

/* A connection that the gateway has closed is found out by reading. */
void sockets_write(int fd, const char *text)
{
	send(fd, text, strlen(text), MSG_NOSIGNAL | MSG_DONTWAIT);
	touched = expecting = true;
}

void sockets_close(int fd, bool reset)
{
	struct linger linger = { .l_onoff = reset };

	for (nfds_t i = 0; i < count; i++) {
		if (polled[i].fd == fd)
			polled[i] = (struct pollfd){ .fd = -1 };
	}
	setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger));
	close(fd);
	touched = true;
}

static void read_datagrams(int fd, const struct reader *reader)
{
	static char data[1 << 16];
	struct sockaddr_in from = { 0 };
	ssize_t length;

	while ((length = recvfrom(fd, data, sizeof(data) - 1, MSG_DONTWAIT,
				  (struct sockaddr *)&from, &(socklen_t){ sizeof(from) })) >= 0) {
		data[length] = '\0';
		if (!discarding)
			reader->take(reader->user, data, length, ntohs(from.sin_port));
	}
}

void sockets_hand_over(unsigned int port, const void *data, size_t length)
{
	for (nfds_t i = 0; i < count && !discarding; i++) {
		if (readers[i].take && readers[i].port == port)
			readers[i].take(readers[i].user, data, length, 0);
	}
}

void sockets_expect_input(void)
{
	expecting = true;
}

bool sockets_read(void)
{
	bool more = false;

	if (!expecting)
		return false;
	poll(polled, count, 0);
	for (nfds_t i = 0; i < count; i++) {
		if (!polled[i].revents)
			continue;
		if (readers[i].take) {
			read_datagrams(polled[i].fd, &readers[i]);
			continue;
		}
		/* The kernel's delayed acknowledgements follow real time, and could hold data up.
		 */
		set_option(polled[i].fd, IPPROTO_TCP, TCP_QUICKACK, 1);
		readers[i].ready(readers[i].user);
		more = true;
	}
	return expecting = more;
}

bool sockets_are_touched(void)
{
	return touched;
}

void sockets_take_touched(void)
{
	touched = false;
}

void sockets_discard(bool on)
{
	discarding = on;
}
