/*
 * The thread that speaks HTTP. It knows nothing of the gateway: each request for a document draws a
 * ticket, and waits until a document is delivered for that ticket or a later one.
 */
#pragma once

#include "iwf/status/status.h"

struct http_server;

/* Takes the listening socket. `ring` is called on the server's thread when a ticket is drawn. */
int http_server_start(struct http_server **out, int fd, void (*ring)(void *user), void *user);
void http_server_stop(struct http_server *server);

/* The last ticket drawn for the document, or 0. */
uint64_t http_server_wanted(struct http_server *server, enum status_document document);
void http_server_deliver(struct http_server *server, enum status_document document, uint64_t ticket,
			 struct status_text *text);
