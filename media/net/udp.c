#include "media/net/udp.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "media/net/handle.h"

/* How many datagrams one system call reads, and how many such calls a socket gets in a turn. */
#define BATCH 8
#define BATCHES_PER_TURN 4

struct udp_socket {
	uv_loop_t *loop;
	/* NULL while it is lent. From malloc: libuv needs it until the close completes. */
	uv_poll_t *watch;
	udp_receive_fn *receive;
	void *user;
	int fd;
	bool borrowed;	       /* the descriptor is another socket's */
	struct udp_loan *loan; /* NULL unless it is lent */
};

struct udp_loan {
	int fd;
	struct udp_socket *lender; /* NULL once that has been freed */
	unsigned int count;	   /* of the loans that have not ended */
};

static socklen_t length_of(const struct osmo_sockaddr *address)
{
	return address->u.sa.sa_family == AF_INET6 ? sizeof(address->u.sin6)
						   : sizeof(address->u.sin);
}

/*
 * Reads what waits. A batch that is not full shows that nothing more does, so one datagram costs
 * one system call, where libuv's own sockets take two. A callback may free the socket or lend it,
 * which clears `watch->data`.
 */
static void on_readable(uv_poll_t *watch, int status, int events)
{
	uint8_t data[BATCH][UDP_MAX_DATAGRAM];
	struct osmo_sockaddr from[BATCH];
	struct mmsghdr headers[BATCH];
	struct iovec spaces[BATCH];
	const struct udp_socket *socket = watch->data;
	int count = BATCH;

	(void)events;
	/* libuv stops watching after an error, which the read below clears. */
	if (status)
		uv_poll_start(watch, UV_READABLE, on_readable);
	for (int turn = 0; turn < BATCHES_PER_TURN && count == BATCH && watch->data; turn++) {
		memset(from, 0, sizeof(from));
		for (int i = 0; i < BATCH; i++) {
			spaces[i] = (struct iovec){ data[i], sizeof(data[i]) };
			headers[i].msg_hdr = (struct msghdr){ .msg_name = &from[i],
							      .msg_namelen = sizeof(from[i]),
							      .msg_iov = &spaces[i],
							      .msg_iovlen = 1 };
		}
		count = recvmmsg(socket->fd, headers, BATCH, 0, NULL);
		for (int i = 0; i < count && watch->data; i++)
			socket->receive(
				socket->user, data[i],
				headers[i].msg_hdr.msg_flags & MSG_TRUNC ? 0 : headers[i].msg_len,
				&from[i]);
	}
}

static void start_watching(struct udp_socket *socket)
{
	socket->watch = malloc(sizeof(*socket->watch));
	OSMO_ASSERT(socket->watch && !uv_poll_init(socket->loop, socket->watch, socket->fd));
	socket->watch->data = socket;
	uv_poll_start(socket->watch, UV_READABLE, on_readable);
}

static void stop_watching(struct udp_socket *socket)
{
	if (!socket->watch)
		return;
	socket->watch->data = NULL;
	uv_close((uv_handle_t *)socket->watch, handle_free);
	socket->watch = NULL;
}

static int socket_destroy(struct udp_socket *socket)
{
	stop_watching(socket);
	if (socket->loan)
		socket->loan->lender = NULL;
	else if (!socket->borrowed)
		close(socket->fd);
	return 0;
}

static struct udp_socket *wrap(void *ctx, uv_loop_t *loop, int fd, udp_receive_fn *receive,
			       void *user)
{
	struct udp_socket *socket = talloc(ctx, struct udp_socket);

	OSMO_ASSERT(socket);
	*socket = (struct udp_socket){ .loop = loop, .receive = receive, .user = user, .fd = fd };
	talloc_set_destructor(socket, socket_destroy);
	start_watching(socket);
	return socket;
}

static int set_option(int fd, int level, int name, const void *value, socklen_t size)
{
	return setsockopt(fd, level, name, value, size) ? -errno : 0;
}

/* Returns a bound descriptor, or a negative errno. With `shared`, others may bind the same port. */
static int open_bound(const struct osmo_sockaddr *local, bool shared)
{
	int fd = socket(local->u.sa.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int rc = 0;

	if (fd < 0)
		return -errno;
	if (shared)
		rc = set_option(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int));
	if (!rc && bind(fd, &local->u.sa, length_of(local)))
		rc = -errno;
	if (rc)
		close(fd);
	return rc ? rc : fd;
}

static int join_ipv4(int fd, struct in_addr group, struct in_addr interface, int ttl)
{
	struct ip_mreq request = { .imr_multiaddr = group, .imr_interface = interface };
	int rc = set_option(fd, IPPROTO_IP, IP_ADD_MEMBERSHIP, &request, sizeof(request));

	if (!rc)
		rc = set_option(fd, IPPROTO_IP, IP_MULTICAST_IF, &interface, sizeof(interface));
	return rc ? rc : set_option(fd, IPPROTO_IP, IP_MULTICAST_TTL, &ttl, sizeof(ttl));
}

/* `interface` is the interface's index. With 0, the kernel chooses one by its routes. */
static int join_ipv6(int fd, const struct in6_addr *group, unsigned int interface, int ttl)
{
	struct ipv6_mreq request = { .ipv6mr_multiaddr = *group, .ipv6mr_interface = interface };
	int rc = set_option(fd, IPPROTO_IPV6, IPV6_JOIN_GROUP, &request, sizeof(request));

	if (!rc)
		rc = set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, &interface, sizeof(interface));
	return rc ? rc : set_option(fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, &ttl, sizeof(ttl));
}

int udp_open(struct udp_socket **socket, void *ctx, uv_loop_t *loop,
	     const struct osmo_sockaddr *local, udp_receive_fn *receive, void *user)
{
	int fd = open_bound(local, false);

	*socket = fd < 0 ? NULL : wrap(ctx, loop, fd, receive, user);
	return fd < 0 ? fd : 0;
}

int udp_open_multicast(struct udp_socket **socket, void *ctx, uv_loop_t *loop,
		       const struct osmo_sockaddr *group, const struct osmo_sockaddr *interface,
		       int ttl, udp_receive_fn *receive, void *user)
{
	/* Binding the group's address keeps out other groups that use the same port. */
	int fd = open_bound(group, true), rc;

	*socket = NULL;
	if (fd < 0)
		return fd;
	if (group->u.sa.sa_family != interface->u.sa.sa_family)
		rc = -EINVAL;
	else if (group->u.sa.sa_family == AF_INET)
		rc = join_ipv4(fd, group->u.sin.sin_addr, interface->u.sin.sin_addr, ttl);
	else
		rc = join_ipv6(fd, &group->u.sin6.sin6_addr, interface->u.sin6.sin6_scope_id, ttl);
	if (rc)
		close(fd);
	else
		*socket = wrap(ctx, loop, fd, receive, user);
	return rc;
}

void udp_receive_now(struct udp_socket *socket)
{
	if (socket->watch)
		on_readable(socket->watch, 0, UV_READABLE);
}

struct udp_loan *udp_lend(struct udp_socket *socket)
{
	stop_watching(socket);
	if (!socket->loan) {
		socket->loan = malloc(sizeof(*socket->loan));
		OSMO_ASSERT(socket->loan);
		*socket->loan = (struct udp_loan){ .fd = socket->fd, .lender = socket };
	}
	socket->loan->count++;
	return socket->loan;
}

void udp_end_loan(struct udp_loan *loan)
{
	if (--loan->count)
		return;
	if (loan->lender) {
		loan->lender->loan = NULL;
		start_watching(loan->lender);
	} else {
		close(loan->fd);
	}
	free(loan);
}

struct udp_socket *udp_borrow(void *ctx, uv_loop_t *loop, const struct udp_loan *loan,
			      udp_receive_fn *receive, void *user)
{
	struct udp_socket *socket = wrap(ctx, loop, loan->fd, receive, user);

	socket->borrowed = true;
	return socket;
}

uint16_t udp_port(const struct udp_socket *socket)
{
	struct osmo_sockaddr local = { 0 };
	socklen_t length = sizeof(local);

	getsockname(socket->fd, &local.u.sa, &length);
	return address_port(&local);
}

void udp_set_dscp(struct udp_socket *socket, uint8_t dscp)
{
	osmo_sock_set_dscp(socket->fd, dscp);
}

int udp_send(struct udp_socket *socket, const void *data, size_t length,
	     const struct osmo_sockaddr *to)
{
	/* Linux would deliver a datagram for the wildcard address to this machine. */
	if (address_is_wildcard(to))
		return -EDESTADDRREQ;
	return sendto(socket->fd, data, length, 0, &to->u.sa, length_of(to)) < 0 ? -errno : 0;
}

int udp_check_route(const struct osmo_sockaddr *from, const struct osmo_sockaddr *to)
{
	struct osmo_sockaddr any_port = *from;
	int fd = socket(to->u.sa.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	int rc = 0;

	if (fd < 0)
		return -errno;
	osmo_sockaddr_set_port(&any_port.u.sa, 0);
	if (bind(fd, &any_port.u.sa, length_of(from)) || connect(fd, &to->u.sa, length_of(to)))
		rc = -errno;
	close(fd);
	return rc;
}
