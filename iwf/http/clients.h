/*
 * The HTTP port's connections, and the limits on them. When one is reached it is the oldest idle or
 * slow connection that goes, not the newcomer, so holding connections open shuts nobody out.
 */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "iwf/status/status.h"
#include "media/net/address.h"

#define HTTP_MAX_CLIENTS 64
#define HTTP_MAX_PER_ADDRESS 16
#define HTTP_MAX_REQUEST_BYTES (32 * 1024)
/* Of documents that clients have yet to read. The newest is kept whatever its size. */
#define HTTP_MAX_UNREAD_BYTES (64 * 1024 * 1024)

/* Each is for the whole of its phase, so that trickling gains nothing. */
#define HTTP_REQUEST_MS 5000
#define HTTP_HEALTH_MS 2000
#define HTTP_DOCUMENT_MS 20000
#define HTTP_RESPONSE_MS 30000

enum http_client_phase {
	HTTP_CLIENT_ASKING,
	HTTP_CLIENT_WAITING, /* for a document; the connection is suspended */
	HTTP_CLIENT_READING,
	HTTP_CLIENT_DROPPED,
};

struct http_client {
	struct llist_head in_list; /* by the start of its phase */
	struct MHD_Connection *connection;
	int fd;
	struct osmo_sockaddr address;
	enum http_client_phase phase;
	int64_t deadline_ms;

	enum status_document document;
	uint64_t ticket;	  /* 0 until this request has drawn one */
	struct status_text *text; /* held until the request ends */
};

/* Over a limit, this drops one client, which is the new one only if all the others are waiting. */
struct http_client *http_clients_add(struct llist_head *clients, struct MHD_Connection *connection,
				     int fd, const struct sockaddr *address);
void http_client_free(struct http_client *client);

/* A client that has been dropped stays so. */
void http_client_enter(struct llist_head *clients, struct http_client *client,
		       enum http_client_phase phase, int64_t limit_ms);
bool http_client_is_late(const struct http_client *client);

/* Drops those that are late in asking or reading, or that hold too much. */
void http_clients_sweep(struct llist_head *clients);
