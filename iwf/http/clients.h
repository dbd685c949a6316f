/*
 * The HTTP port's connections, and the limits on them. When one is reached it is the oldest idle or
 * slow connection that goes, not the newcomer, so holding connections open shuts nobody out.
 */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "iwf/status/status.h"
#include "media/net/address.h"

/* The most connections in all, the most from one IP address, and the largest request. */
#define HTTP_MAX_CLIENTS 64
#define HTTP_MAX_PER_ADDRESS 16
#define HTTP_MAX_REQUEST_BYTES (32 * 1024)
/* The most memory for documents that clients have yet to read. The newest is always kept. */
#define HTTP_MAX_UNREAD_BYTES (64 * 1024 * 1024)

/*
 * How long a client may take to ask, wait for health, wait for another document, and read. Each
 * limit is for the whole phase, so sending or reading a trickle gains nothing.
 */
#define HTTP_REQUEST_MS 5000
#define HTTP_HEALTH_MS 2000
#define HTTP_DOCUMENT_MS 20000
#define HTTP_RESPONSE_MS 30000

/* What a connection is doing. */
enum http_client_phase {
	HTTP_CLIENT_ASKING,  /* it is idle, or sending its request */
	HTTP_CLIENT_WAITING, /* for a document; the connection is suspended */
	HTTP_CLIENT_READING, /* its response */
	HTTP_CLIENT_DROPPED, /* we have shut it, and libmicrohttpd has yet to notice */
};

/* One connection. Only the server's thread touches it. */
struct http_client {
	struct llist_head in_list; /* in the order in which their phases began */
	struct MHD_Connection *connection;
	int fd;
	struct osmo_sockaddr address;
	enum http_client_phase phase;
	int64_t deadline_ms; /* for the end of its phase */

	enum status_document document; /* that it has asked for */
	uint64_t ticket;	       /* see server.h; 0 until this request has one */
	struct status_text *text;      /* held until the request ends */
};

/*
 * Adds a new connection to the list, and returns it. If that passes a limit, one client is dropped:
 * the new one only if all the others are waiting for documents.
 */
struct http_client *http_clients_add(struct llist_head *clients, struct MHD_Connection *connection,
				     int fd, const struct sockaddr *address);

/* Takes a closed connection off its list, and frees it. */
void http_client_free(struct http_client *client);

/* Starts a phase, which may last `limit_ms`. Does nothing for a client that has been dropped. */
void http_client_enter(struct llist_head *clients, struct http_client *client,
		       enum http_client_phase phase, int64_t limit_ms);

/* Says whether the client's phase has passed its limit. */
bool http_client_is_late(const struct http_client *client);

/*
 * Drops the clients that are late in asking or reading, or whose unread documents pass the limit.
 */
void http_clients_sweep(struct llist_head *clients);
