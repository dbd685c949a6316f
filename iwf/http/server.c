#include "iwf/http/server.h"

#include <errno.h>
#include <microhttpd.h>
#include <osmocom/core/utils.h>
#include <poll.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "iwf/http/clients.h"
#include "iwf/http/page.h"

/* How often deadlines are looked at while there are clients. */
#define SWEEP_MS 100

#define PLAIN_TEXT "text/plain; charset=utf-8"
#define NO_CONTENT_POLICY "default-src 'none'; frame-ancestors 'none'"

static const struct {
	const char *path;
	const char *type;
	int64_t limit_ms;
} routes[STATUS_DOCUMENTS] = {
	[STATUS_FULL] = { "/status.json", "application/json", HTTP_DOCUMENT_MS },
	[STATUS_WALL] = { "/wall.json", "application/json", HTTP_DOCUMENT_MS },
	[STATUS_METRICS] = { "/metrics", "text/plain; version=0.0.4; charset=utf-8",
			     HTTP_DOCUMENT_MS },
	[STATUS_HEALTH] = { "/healthz", PLAIN_TEXT, HTTP_HEALTH_MS },
};

/* A document on its way from the loop to the server's thread. */
struct delivery {
	uint64_t ticket;
	struct status_text *text; /* NULL once the server's thread has taken it */
};

struct http_server {
	void (*ring)(void *user);
	void *user;
	pthread_t thread;
	int wake_fd;
	atomic_bool stopping;
	_Atomic uint64_t tickets[STATUS_DOCUMENTS];
	pthread_mutex_t lock; /* for the deliveries, and held only to swap one */
	struct delivery deliveries[STATUS_DOCUMENTS];

	/* Only the server's thread touches these. */
	struct MHD_Daemon *daemon;
	struct llist_head clients;
	struct http_page page;
};

/* A response. */
struct reply {
	unsigned int status;
	const char *body; /* must last until the request ends */
	size_t length;
	const char *type;
	const char *policy;
};

#define PLAIN(code, text) \
	(&(struct reply){ code, text "\n", sizeof(text), PLAIN_TEXT, NO_CONTENT_POLICY })

static enum MHD_Result respond(struct http_server *server, struct http_client *client,
			       const struct reply *reply)
{
	struct MHD_Response *response = MHD_create_response_from_buffer(
		reply->length, (void *)reply->body, MHD_RESPMEM_PERSISTENT);
	enum MHD_Result result;

	if (!response)
		return MHD_NO;
	MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, reply->type);
	MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
	MHD_add_response_header(response, "Content-Security-Policy", reply->policy);
	MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
	if (reply->status == MHD_HTTP_METHOD_NOT_ALLOWED)
		MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
	result = MHD_queue_response(client->connection, reply->status, response);
	MHD_destroy_response(response);
	http_client_enter(&server->clients, client, HTTP_CLIENT_READING, HTTP_RESPONSE_MS);
	return result;
}

static enum MHD_Result respond_with_document(struct http_server *server, struct http_client *client)
{
	const struct status_text *text = client->text;

	if (!text)
		return respond(server, client,
			       PLAIN(MHD_HTTP_SERVICE_UNAVAILABLE,
				     "unhealthy: the main loop is not answering"));
	return respond(
		server, client,
		&(struct reply){ text->unhealthy ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK,
				 text->bytes, text->length, routes[client->document].type,
				 NO_CONTENT_POLICY });
}

static enum MHD_Result route(struct http_server *server, struct http_client *client,
			     const char *path)
{
	const struct http_page *page = &server->page;

	if (!strcmp(path, "/"))
		return respond(server, client,
			       &(struct reply){ MHD_HTTP_OK, page->html, strlen(page->html),
						"text/html; charset=utf-8", page->policy });
	for (int document = 0; document < STATUS_DOCUMENTS; document++) {
		if (strcmp(path, routes[document].path) != 0)
			continue;
		client->document = document;
		client->ticket = ++server->tickets[document];
		http_client_enter(&server->clients, client, HTTP_CLIENT_WAITING,
				  routes[document].limit_ms);
		MHD_suspend_connection(client->connection);
		server->ring(server->user);
		return MHD_YES;
	}
	return respond(
		server, client,
		PLAIN(MHD_HTTP_NOT_FOUND, "there are /, /healthz, /metrics and /status.json"));
}

static bool has_body(struct MHD_Connection *connection)
{
	const char *length = MHD_lookup_connection_value(connection, MHD_HEADER_KIND,
							 MHD_HTTP_HEADER_CONTENT_LENGTH);

	return (length && strcmp(length, "0") != 0) ||
	       MHD_lookup_connection_value(connection, MHD_HEADER_KIND,
					   MHD_HTTP_HEADER_TRANSFER_ENCODING);
}

/* Handles a request. It is called once the header is in, once it is whole, and after a suspension.
 */
static enum MHD_Result on_request(void *user, struct MHD_Connection *connection, const char *path,
				  const char *method, const char *version, const char *body,
				  size_t *body_length, void **request)
{
	struct http_client *client =
		MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)
			->socket_context;
	struct http_server *server = user;

	(void)version, (void)body, (void)body_length;
	if (client->phase == HTTP_CLIENT_DROPPED || server->stopping)
		return MHD_NO;
	if (*request)
		return client->ticket ? respond_with_document(server, client)
				      : route(server, client, path);
	*request = client;
	/* An answer at this stage also closes the connection, so the body is never read. */
	if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0)
		return respond(server, client,
			       PLAIN(MHD_HTTP_METHOD_NOT_ALLOWED, "this port is read-only"));
	if (has_body(connection))
		return respond(server, client,
			       PLAIN(MHD_HTTP_CONTENT_TOO_LARGE, "a request may have no body"));
	return MHD_YES;
}

static void on_request_ended(void *user, struct MHD_Connection *connection, void **request,
			     enum MHD_RequestTerminationCode why)
{
	struct http_server *server = user;
	struct http_client *client = *request;

	(void)connection, (void)why;
	if (!client)
		return;
	status_text_release(client->text);
	client->text = NULL;
	client->ticket = 0;
	http_client_enter(&server->clients, client, HTTP_CLIENT_ASKING, HTTP_REQUEST_MS);
}

static void on_connection(void *user, struct MHD_Connection *connection, void **client,
			  enum MHD_ConnectionNotificationCode code)
{
	struct http_server *server = user;
	int fd;

	if (code == MHD_CONNECTION_NOTIFY_CLOSED) {
		http_client_free(*client);
		return;
	}
	fd = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
	*client = http_clients_add(
		&server->clients, connection, fd,
		MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
			->client_addr);
}

static struct delivery swap_delivery(struct http_server *server, enum status_document document,
				     struct delivery delivery)
{
	pthread_mutex_lock(&server->lock);
	struct delivery old = server->deliveries[document];

	server->deliveries[document] = delivery;
	pthread_mutex_unlock(&server->lock);
	return old;
}

/* Wakes the clients whose document has come or who have waited too long, or with `all` every one.
 */
static void resume_clients(struct http_server *server, enum status_document document, bool all)
{
	struct delivery delivery = swap_delivery(server, document, (struct delivery){ 0 });
	struct http_client *client, *next;

	llist_for_each_entry_safe(client, next, &server->clients, in_list) {
		if (client->phase != HTTP_CLIENT_WAITING || client->document != document)
			continue;
		if (delivery.text && client->ticket <= delivery.ticket)
			client->text = status_text_hold(delivery.text);
		else if (!all && !http_client_is_late(client))
			continue;
		http_client_enter(&server->clients, client, HTTP_CLIENT_READING, HTTP_RESPONSE_MS);
		MHD_resume_connection(client->connection);
	}
	status_text_release(delivery.text);
}

static void wait_for_work(struct http_server *server)
{
	struct pollfd fds[] = {
		{ MHD_get_daemon_info(server->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd, POLLIN,
		  0 },
		{ server->wake_fd, POLLIN, 0 },
	};
	int wait_ms = llist_empty(&server->clients) ? -1 : SWEEP_MS;
	MHD_UNSIGNED_LONG_LONG due_ms;
	eventfd_t wakes;

	if (MHD_get_timeout(server->daemon, &due_ms) == MHD_YES)
		wait_ms = (int)OSMO_MIN(due_ms, SWEEP_MS);
	poll(fds, ARRAY_SIZE(fds), wait_ms);
	eventfd_read(server->wake_fd, &wakes);
}

static void *run(void *data)
{
	struct http_server *server = data;

	for (bool last = false; !last;) {
		wait_for_work(server);
		/* libmicrohttpd cannot stop while a connection is suspended. */
		last = server->stopping;
		for (int document = 0; document < STATUS_DOCUMENTS; document++)
			resume_clients(server, document, last);
		http_clients_sweep(&server->clients);
		MHD_run(server->daemon);
	}
	return NULL;
}

uint64_t http_server_wanted(struct http_server *server, enum status_document document)
{
	return server->tickets[document];
}

void http_server_deliver(struct http_server *server, enum status_document document, uint64_t ticket,
			 struct status_text *text)
{
	struct delivery delivery = { ticket, status_text_hold(text) };

	status_text_release(swap_delivery(server, document, delivery).text);
	eventfd_write(server->wake_fd, 1);
}

static void server_free(struct http_server *server)
{
	if (server->daemon)
		MHD_stop_daemon(server->daemon);
	if (server->wake_fd >= 0)
		close(server->wake_fd);
	http_page_free(&server->page);
	free(server);
}

void http_server_stop(struct http_server *server)
{
	server->stopping = true;
	eventfd_write(server->wake_fd, 1);
	pthread_join(server->thread, NULL);
	server_free(server);
}

struct http_server *http_server_start(int fd, void (*ring)(void *user), void *user,
				      const char **why)
{
	struct http_server *server = malloc(sizeof(*server));
	int rc;

	OSMO_ASSERT(server);
	*server = (struct http_server){ .ring = ring,
					.user = user,
					.wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC),
					.lock = PTHREAD_MUTEX_INITIALIZER,
					.clients = LLIST_HEAD_INIT(server->clients),
					.page = http_page_build() };
	/* The library's own limit leaves room for clients that are dropped but not yet closed. */
	server->daemon = MHD_start_daemon(
		MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, server,
		MHD_OPTION_LISTEN_SOCKET, fd, MHD_OPTION_CONNECTION_LIMIT, 2 * HTTP_MAX_CLIENTS,
		MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HTTP_MAX_REQUEST_BYTES,
		MHD_OPTION_NOTIFY_CONNECTION, on_connection, server, MHD_OPTION_NOTIFY_COMPLETED,
		on_request_ended, server, MHD_OPTION_END);
	/* The daemon and the eventfd can fail only for lack of file descriptors. */
	rc = !server->daemon || server->wake_fd < 0
		     ? -EMFILE
		     : -pthread_create(&server->thread, NULL, run, server);
	if (!rc)
		return server;
	server_free(server);
	*why = strerror(-rc);
	return NULL;
}
