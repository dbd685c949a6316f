/*
 * The thread that speaks HTTP. It knows nothing of the gateway: each request for a document draws a
 * ticket, and waits until a document is delivered for that ticket or a later one.
 */
#pragma once

#include "iwf/status/status.h"

struct http_server;

/*
 * Starts the thread on a listening socket, which it takes over. `ring` is called on that thread
 * each time a ticket is drawn. Returns the server, or NULL with the cause in *why.
 */
struct http_server *http_server_start(int fd, void (*ring)(void *user), void *user,
				      const char **why);

/* Ends the thread, closes every connection and frees the server. */
void http_server_stop(struct http_server *server);

/* Returns the last ticket that was drawn for the document, or 0. */
uint64_t http_server_wanted(struct http_server *server, enum status_document document);

/* Hands over a document for the tickets up to this one. The server takes its own hold on it. */
void http_server_deliver(struct http_server *server, enum status_document document, uint64_t ticket,
			 struct status_text *text);
