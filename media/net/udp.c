#include "media/net/udp.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "media/net/handle.h"

struct udp_socket {
	uv_udp_t *handle; /* from malloc: libuv needs it until the close completes */
	udp_receive_fn *receive;
	void *user;
	uv_os_fd_t fd;
};

static socklen_t length_of(const struct osmo_sockaddr *address)
{
	return address->u.sa.sa_family == AF_INET6 ? sizeof(address->u.sin6)
						   : sizeof(address->u.sin);
}

static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
	static char space[UDP_MAX_DATAGRAM];

	(void)handle;
	(void)suggested;
	*buffer = uv_buf_init(space, sizeof(space));
}

static void on_datagram(uv_udp_t *handle, ssize_t length, const uv_buf_t *buffer,
			const struct sockaddr *sender, unsigned int flags)
{
	struct udp_socket *socket = handle->data;
	struct osmo_sockaddr from = { 0 };

	if (length < 0 || !sender)
		return;
	from.u.sa.sa_family = sender->sa_family;
	memcpy(&from, sender, length_of(&from));
	socket->receive(socket->user, (const uint8_t *)buffer->base,
			flags & UV_UDP_PARTIAL ? 0 : (size_t)length, &from);
}

static int socket_destroy(struct udp_socket *socket)
{
	uv_close((uv_handle_t *)socket->handle, handle_free);
	return 0;
}

static int open_bound(struct udp_socket **out, void *ctx, uv_loop_t *loop,
		      const struct osmo_sockaddr *local, unsigned int flags,
		      udp_receive_fn *receive, void *user)
{
	struct udp_socket *socket = talloc_zero(ctx, struct udp_socket);
	uv_udp_t *handle = malloc(sizeof(*handle));
	int rc;

	OSMO_ASSERT(socket && handle);
	uv_udp_init(loop, handle);
	handle->data = socket;
	*socket = (struct udp_socket){ handle, receive, user, -1 };
	talloc_set_destructor(socket, socket_destroy);

	rc = uv_udp_bind(handle, &local->u.sa, flags);
	if (!rc)
		rc = uv_fileno((uv_handle_t *)handle, &socket->fd);
	if (!rc)
		rc = uv_udp_recv_start(handle, lend_buffer, on_datagram);
	if (rc)
		TALLOC_FREE(socket);
	*out = socket;
	return rc;
}

int udp_open(struct udp_socket **socket, void *ctx, uv_loop_t *loop,
	     const struct osmo_sockaddr *local, udp_receive_fn *receive, void *user)
{
	return open_bound(socket, ctx, loop, local, 0, receive, user);
}

int udp_open_multicast(struct udp_socket **socket, void *ctx, uv_loop_t *loop,
		       const struct osmo_sockaddr *group, const struct osmo_sockaddr *interface,
		       int ttl, udp_receive_fn *receive, void *user)
{
	char group_ip[INET6_ADDRSTRLEN], interface_ip[INET6_ADDRSTRLEN];
	/* Binding the group's address keeps out other groups that use the same port. */
	int rc = open_bound(socket, ctx, loop, group, UV_UDP_REUSEADDR, receive, user);

	if (rc)
		return rc;
	osmo_sockaddr_ntop(&group->u.sa, group_ip);
	osmo_sockaddr_ntop(&interface->u.sa, interface_ip);
	rc = uv_udp_set_membership((*socket)->handle, group_ip, interface_ip, UV_JOIN_GROUP);
	if (!rc)
		rc = uv_udp_set_multicast_interface((*socket)->handle, interface_ip);
	if (!rc)
		rc = uv_udp_set_multicast_ttl((*socket)->handle, ttl);
	if (rc)
		TALLOC_FREE(*socket);
	return rc;
}

uint16_t udp_port(const struct udp_socket *socket)
{
	struct osmo_sockaddr local = { 0 };
	int length = sizeof(local);

	uv_udp_getsockname(socket->handle, &local.u.sa, &length);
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
