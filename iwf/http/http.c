/* The loop's side of the HTTP port: it has documents made as the server's thread wants them. */
#include "iwf/http/http.h"

#include <errno.h>
#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>
#include <unistd.h>

#include "iwf/http/clients.h"
#include "iwf/http/server.h"
#include "media/net/handle.h"
#include "state/clock.h"

/* The loop rests this long after each document, however fast clients ask for it. */
#define REST_MS 50

/* The making of one kind of document for the server's thread. */
struct errand {
	struct http *http;
	enum status_document document;
	uint64_t ticket; /* the last for which a document has been asked of the status */
	bool open;	 /* that document has not come yet */
	struct osmo_timer_list rest;
};

struct http {
	struct status *status;
	struct http_server *server;
	uv_async_t *bell; /* wakes the loop; from malloc, as libuv needs it until it has closed */
	struct errand errands[STATUS_DOCUMENTS];
};

static void on_document(void *user, struct status_text *text)
{
	struct errand *errand = user;

	errand->open = false;
	if (!text)
		return;
	http_server_deliver(errand->http->server, errand->document, errand->ticket, text);
	clock_timer_start(&errand->rest, REST_MS);
}

static void run_errand(void *data)
{
	struct errand *errand = data;
	uint64_t wanted = http_server_wanted(errand->http->server, errand->document);

	if (errand->open || osmo_timer_pending(&errand->rest) || wanted == errand->ticket)
		return;
	errand->ticket = wanted;
	errand->open = true;
	status_ask(errand->http->status, errand->document, on_document, errand);
}

static void on_bell(uv_async_t *bell)
{
	struct http *http = bell->data;

	for (int i = 0; i < STATUS_DOCUMENTS; i++)
		run_errand(&http->errands[i]);
}

static void ring(void *bell)
{
	uv_async_send(bell);
}

static int http_destroy(struct http *http)
{
	if (http->server)
		http_server_stop(http->server);
	for (int i = 0; i < STATUS_DOCUMENTS; i++)
		osmo_timer_del(&http->errands[i].rest);
	uv_close((uv_handle_t *)http->bell, handle_free);
	return 0;
}

/* Returns a listening socket, or a negative errno. */
static int listen_at(const struct osmo_sockaddr *address)
{
	int fd = socket(address->u.sa.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int on = 1, rc;

	if (fd < 0)
		return -errno;
	if (!setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) &&
	    !bind(fd, &address->u.sa, sizeof(*address)) && !listen(fd, 2 * HTTP_MAX_CLIENTS))
		return fd;
	rc = -errno;
	close(fd);
	return rc;
}

struct http *http_open(void *ctx, uv_loop_t *loop, const struct osmo_sockaddr *address,
		       struct status *status, const char **why)
{
	int fd = listen_at(address);
	struct http *http;

	if (fd < 0) {
		*why = strerror(-fd);
		return NULL;
	}
	http = talloc_zero(ctx, struct http);
	OSMO_ASSERT(http);
	http->status = status;
	http->bell = malloc(sizeof(*http->bell));
	OSMO_ASSERT(http->bell && !uv_async_init(loop, http->bell, on_bell));
	http->bell->data = http;
	for (int i = 0; i < STATUS_DOCUMENTS; i++) {
		http->errands[i] = (struct errand){ .http = http, .document = i };
		osmo_timer_setup(&http->errands[i].rest, run_errand, &http->errands[i]);
	}
	talloc_set_destructor(http, http_destroy);

	http->server = http_server_start(fd, ring, http->bell, why);
	if (!http->server)
		TALLOC_FREE(http);
	return http;
}
