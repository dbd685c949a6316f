/*
 * Limits on the connections that are made to us. sofia-sip takes every one and tells of none, so
 * this file stands in for the C library's accept(), which nothing else in the process calls. A
 * connection is ended with shutdown(), and sofia-sip closes it as if the peer had.
 */
#include <errno.h>
#include <fcntl.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/tport.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sip/transport/internal.h"
#include "sip/transport/lookup.h"

/* Time for a stranger to send a request, and to be told why it is refused. */
#define STRANGER_MS 2000

struct connection {
	struct llist_head in_list;
	struct sip_connections *connections;
	int fd;
	ino_t socket; /* tells whether the descriptor still means it */
	struct osmo_sockaddr remote;
	bool is_stranger;
	int64_t last_request_ms; /* of its last request, or 0 */
	struct osmo_timer_list timer;
};

struct sip_connections {
	struct llist_head in_process;
	struct sip_connections_setup setup;
	const char *tls_host_port; /* NULL without TLS */
	struct llist_head list;	   /* the oldest first */
	int spare_fd;
};

static LLIST_HEAD(of_process);

ino_t sip_socket_behind(int fd)
{
	struct stat status;

	return !fstat(fd, &status) && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

static bool is_open(const struct connection *connection)
{
	return sip_socket_behind(connection->fd) == connection->socket;
}

static void report(const struct sip_connections_setup *setup, const struct osmo_sockaddr *remote,
		   const char *why)
{
	if (setup->closed)
		setup->closed(setup->user, remote, why);
}

static void close_connection(struct connection *connection, const char *why)
{
	if (is_open(connection)) {
		shutdown(connection->fd, SHUT_RDWR);
		report(&connection->connections->setup, &connection->remote, why);
	}
	talloc_free(connection);
}

static void close_stranger(void *connection)
{
	close_connection(connection, SIP_NOT_A_PEER);
}

/* Strangers share one limit, and each address of a peer has its own. */
static bool share_a_limit(const struct connection *a, const struct connection *b)
{
	return a->is_stranger ? b->is_stranger
			      : !b->is_stranger && sip_host_is_same(&a->remote, &b->remote);
}

/* Closes the connection that has been idle longest, if the newcomer would pass its limit. */
static void make_room_for(const struct connection *newcomer)
{
	struct connection *connection, *next, *idlest = NULL;
	unsigned int count = 0;

	llist_for_each_entry_safe(connection, next, &newcomer->connections->list, in_list) {
		if (!share_a_limit(newcomer, connection))
			continue;
		if (!is_open(connection)) {
			talloc_free(connection);
			continue;
		}
		count++;
		if (!idlest || connection->last_request_ms < idlest->last_request_ms)
			idlest = connection;
	}
	if (newcomer->is_stranger && count >= SIP_MAX_STRANGERS)
		close_stranger(idlest);
	else if (count >= SIP_MAX_CONNECTIONS)
		close_connection(idlest, "its address has more than " OSMO_STRINGIFY_VAL(
						 SIP_MAX_CONNECTIONS) " connections");
}

static int connection_destroy(struct connection *connection)
{
	osmo_timer_del(&connection->timer);
	llist_del(&connection->in_list);
	return 0;
}

static struct osmo_sockaddr remote_of(int fd)
{
	struct osmo_sockaddr remote = { 0 };

	getpeername(fd, &remote.u.sa, &(socklen_t){ sizeof(remote) });
	return remote;
}

static void take(struct sip_connections *connections, int fd, bool is_tls)
{
	struct connection *connection = talloc(connections, struct connection);
	const struct sip_connections_setup *setup = &connections->setup;

	OSMO_ASSERT(connection);
	*connection = (struct connection){ .connections = connections,
					   .fd = fd,
					   .socket = sip_socket_behind(fd),
					   .remote = remote_of(fd) };
	connection->is_stranger = !setup->is_peer(setup->user, &connection->remote);
	make_room_for(connection);
	llist_add_tail(&connection->in_list, &connections->list);
	osmo_timer_setup(&connection->timer, close_stranger, connection);
	talloc_set_destructor(connection, connection_destroy);
	/* A TLS handshake costs us a signature, so a stranger gets none. */
	if (connection->is_stranger && is_tls)
		close_stranger(connection);
	else if (connection->is_stranger)
		clock_timer_start(&connection->timer, STRANGER_MS);
}

/*
 * Accepts and closes a connection when descriptors have run out. Left waiting, it would wake the
 * loop without end.
 */
static void turn_away(struct sip_connections *connections, int listener)
{
	struct osmo_sockaddr remote;
	int fd;

	close(connections->spare_fd);
	fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
	if (fd >= 0) {
		remote = remote_of(fd);
		close(fd);
		report(&connections->setup, &remote, "the gateway has no file descriptor left");
	}
	connections->spare_fd = open("/", O_PATH | O_CLOEXEC);
}

static struct sip_connections *owner_of(int listener, bool *is_tls)
{
	struct osmo_sockaddr local = { 0 };
	struct sip_connections *connections;
	char text[INET6_ADDRSTRLEN + 8] = "";

	getsockname(listener, &local.u.sa, &(socklen_t){ sizeof(local) });
	osmo_sockaddr_to_str_buf(text, sizeof(text), &local);
	llist_for_each_entry(connections, &of_process, in_process) {
		*is_tls = connections->tls_host_port && !strcmp(text, connections->tls_host_port);
		if (*is_tls || !strcmp(text, connections->setup.host_port))
			return connections;
	}
	return NULL;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int accept(int listener, __SOCKADDR_ARG address, socklen_t *length)
{
	bool is_tls = false;
	struct sip_connections *connections = owner_of(listener, &is_tls);
	int fd = accept4(listener, address, length, SOCK_CLOEXEC), error = errno;

	if (connections && fd >= 0)
		take(connections, fd, is_tls);
	else if (connections && (error == EMFILE || error == ENFILE))
		turn_away(connections, listener);
	errno = error;
	return fd;
}

void sip_connections_add_tls(struct sip_connections *connections, const char *host_port)
{
	connections->tls_host_port = host_port;
}

void sip_connections_note_request(struct sip_connections *connections,
				  const struct osmo_sockaddr *remote)
{
	struct connection *connection;

	llist_for_each_entry(connection, &connections->list, in_list) {
		if (sip_host_is_same(&connection->remote, remote) &&
		    osmo_sockaddr_port(&connection->remote.u.sa) ==
			    osmo_sockaddr_port(&remote->u.sa))
			connection->last_request_ms = clock_now_ms();
	}
}

static int connections_destroy(struct sip_connections *connections)
{
	talloc_free_children(connections);
	llist_del(&connections->in_process);
	close(connections->spare_fd);
	return 0;
}

struct sip_connections *sip_connections_new(void *ctx, const struct sip_connections_setup *setup)
{
	struct sip_connections *connections = talloc(ctx, struct sip_connections);

	OSMO_ASSERT(connections);
	*connections = (struct sip_connections){ .setup = *setup,
						 .list = LLIST_HEAD_INIT(connections->list),
						 .spare_fd = open("/", O_PATH | O_CLOEXEC) };
	llist_add(&connections->in_process, &of_process);
	talloc_set_destructor(connections, connections_destroy);
	return connections;
}

bool sip_connection_has_closed(nta_outgoing_t *transaction)
{
	tport_t *transport = nta_outgoing_transport(transaction);
	bool closed = transport && tport_is_stream(transport) &&
		      (tport_is_closed(transport) || tport_is_shutdown(transport));

	tport_unref(transport);
	return closed;
}
