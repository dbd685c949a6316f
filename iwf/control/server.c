#include "iwf/control/server.h"

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/control/socket_path.h"
#include "media/net/handle.h"
#include "state/clock.h"

/* How long a client may take to send its request, or to read its reply. */
#define CLIENT_TIMEOUT_MS 10000

struct control_server {
	uv_pipe_t *listener;
	struct llist_head clients;
	control_request_fn *handle;
	void *user;
};

/* One connection. It comes from malloc, not talloc, since libuv needs it until it has closed. */
struct control_client {
	uv_pipe_t pipe;
	struct control_server *server;
	struct llist_head in_server;
	struct osmo_timer_list timeout;
	size_t length;
	char request[CONTROL_MAX_REQUEST];
	uv_write_t write;
	char *reply;
	struct status_text *status;
};

static void free_client(uv_handle_t *handle)
{
	struct control_client *client = handle->data;

	free(client->reply);
	status_text_release(client->status);
	free(client);
}

static void close_client(void *data)
{
	struct control_client *client = data;

	if (uv_is_closing((uv_handle_t *)&client->pipe))
		return;
	osmo_timer_del(&client->timeout);
	llist_del(&client->in_server);
	uv_close((uv_handle_t *)&client->pipe, free_client);
}

static void on_written(uv_write_t *write, int status)
{
	(void)status;
	close_client(write->handle->data);
}

static void send_parts(struct control_client *client, const uv_buf_t *parts, unsigned int count)
{
	clock_timer_start(&client->timeout, CLIENT_TIMEOUT_MS);
	if (uv_write(&client->write, (uv_stream_t *)&client->pipe, parts, count, on_written))
		close_client(client);
}

void control_reply(struct control_client *client, json_t *reply)
{
	static char newline[] = "\n";
	uv_buf_t parts[2];

	client->reply = json_dumps(reply, JSON_COMPACT);
	json_decref(reply);
	parts[0] = uv_buf_init(client->reply, client->reply ? strlen(client->reply) : 0);
	parts[1] = uv_buf_init(newline, 1);
	send_parts(client, parts, ARRAY_SIZE(parts));
}

void control_reply_status(struct control_client *client, struct status_text *status)
{
	static char head[] = "{\"exit\":0,\"status\":", tail[] = "}\n";
	uv_buf_t parts[] = { uv_buf_init(head, strlen(head)),
			     uv_buf_init(status->bytes, status->length),
			     uv_buf_init(tail, strlen(tail)) };

	client->status = status;
	send_parts(client, parts, ARRAY_SIZE(parts));
}

static void lend_buffer(uv_handle_t *handle, size_t suggested, uv_buf_t *buffer)
{
	struct control_client *client = handle->data;

	(void)suggested;
	*buffer = uv_buf_init(client->request + client->length,
			      sizeof(client->request) - client->length);
}

static void on_read(uv_stream_t *stream, ssize_t count, const uv_buf_t *buffer)
{
	struct control_client *client = stream->data;
	const char *end;
	json_t *request;

	(void)buffer;
	if (count < 0) {
		close_client(client);
		return;
	}
	client->length += count;
	end = memchr(client->request, '\n', client->length);
	if (!end)
		return;
	uv_read_stop(stream);
	osmo_timer_del(&client->timeout);
	request = json_loadb(client->request, end - client->request, 0, NULL);
	client->server->handle(client->server->user, client, request);
	json_decref(request);
}

static void on_connection(uv_stream_t *listener, int status)
{
	struct control_server *server = listener->data;
	struct control_client *client;

	if (status)
		return;
	client = calloc(1, sizeof(*client));
	OSMO_ASSERT(client);
	uv_pipe_init(listener->loop, &client->pipe, 0);
	client->pipe.data = client;
	client->server = server;
	llist_add_tail(&client->in_server, &server->clients);
	osmo_timer_setup(&client->timeout, close_client, client);
	clock_timer_start(&client->timeout, CLIENT_TIMEOUT_MS);
	if (uv_accept(listener, (uv_stream_t *)&client->pipe) ||
	    llist_count(&server->clients) > CONTROL_MAX_CLIENTS ||
	    uv_read_start((uv_stream_t *)&client->pipe, lend_buffer, on_read))
		close_client(client);
}

/* libuv removes the socket's file. */
static int server_destroy(struct control_server *server)
{
	struct control_client *client, *next;

	llist_for_each_entry_safe(client, next, &server->clients, in_server)
		close_client(client);
	uv_close((uv_handle_t *)server->listener, handle_free);
	return 0;
}

int control_server_open(struct control_server **out, void *ctx, uv_loop_t *loop, int state_dir_fd,
			control_request_fn *handle, void *user)
{
	struct control_server *server = talloc(ctx, struct control_server);
	struct sockaddr_un address = control_socket_address(state_dir_fd);
	uv_pipe_t *listener = malloc(sizeof(*listener));
	mode_t mask;
	int rc;

	OSMO_ASSERT(server && listener);
	*server =
		(struct control_server){ listener, LLIST_HEAD_INIT(server->clients), handle, user };
	uv_pipe_init(loop, listener, 0);
	listener->data = server;
	talloc_set_destructor(server, server_destroy);

	unlink(address.sun_path);
	/* Whoever can connect has an operator's rights: the daemon's user and its group. */
	mask = umask(0117);
	rc = uv_pipe_bind(listener, address.sun_path);
	umask(mask);
	if (!rc)
		rc = uv_listen((uv_stream_t *)listener, CONTROL_MAX_CLIENTS, on_connection);
	if (rc)
		TALLOC_FREE(server);
	*out = server;
	return rc;
}
