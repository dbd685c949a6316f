#include "iwf/http/clients.h"

#include <osmocom/core/utils.h>
#include <stdlib.h>
#include <string.h>

/* Reads the system's clock. The loop's own belongs to its thread, and stops if the loop is stuck.
 */
static int64_t now_ms(void)
{
	return (int64_t)(uv_hrtime() / 1000000);
}

/* Shuts a connection. libmicrohttpd then finds it closed, and tells us to free the client. */
static void drop(struct http_client *client)
{
	client->phase = HTTP_CLIENT_DROPPED;
	shutdown(client->fd, SHUT_RDWR);
}

/* Drops a client if there are too many: of the newcomer's address with `same_address`, or in all.
 */
static void make_room(struct llist_head *clients, struct http_client *newcomer, bool same_address)
{
	struct http_client *client, *asking = NULL, *reading = NULL;
	unsigned int count = 0;

	llist_for_each_entry_reverse(client, clients, in_list) {
		if (client == newcomer || client->phase == HTTP_CLIENT_DROPPED ||
		    (same_address && !address_same_host(&client->address, &newcomer->address)))
			continue;
		count++;
		if (client->phase == HTTP_CLIENT_ASKING)
			asking = client;
		else if (client->phase == HTTP_CLIENT_READING)
			reading = client;
	}
	if (count >= (same_address ? HTTP_MAX_PER_ADDRESS : HTTP_MAX_CLIENTS))
		drop(asking ? asking : reading ? reading : newcomer);
}

struct http_client *http_clients_add(struct llist_head *clients, struct MHD_Connection *connection,
				     int fd, const struct sockaddr *address)
{
	struct http_client *client = calloc(1, sizeof(*client));

	OSMO_ASSERT(client);
	client->connection = connection;
	client->fd = fd;
	memcpy(&client->address, address,
	       address->sa_family == AF_INET6 ? sizeof(struct sockaddr_in6)
					      : sizeof(struct sockaddr_in));
	INIT_LLIST_HEAD(&client->in_list);
	http_client_enter(clients, client, HTTP_CLIENT_ASKING, HTTP_REQUEST_MS);
	make_room(clients, client, true);
	if (client->phase != HTTP_CLIENT_DROPPED)
		make_room(clients, client, false);
	return client;
}

void http_client_free(struct http_client *client)
{
	llist_del(&client->in_list);
	status_text_release(client->text);
	free(client);
}

void http_client_enter(struct llist_head *clients, struct http_client *client,
		       enum http_client_phase phase, int64_t limit_ms)
{
	if (client->phase == HTTP_CLIENT_DROPPED)
		return;
	client->phase = phase;
	client->deadline_ms = now_ms() + limit_ms;
	llist_move_tail(&client->in_list, clients);
}

bool http_client_is_late(const struct http_client *client)
{
	return now_ms() >= client->deadline_ms;
}

void http_clients_sweep(struct llist_head *clients)
{
	const struct status_text *counted = NULL;
	struct http_client *client;
	bool too_much = false;
	size_t unread = 0;

	llist_for_each_entry_reverse(client, clients, in_list) {
		if (client->phase == HTTP_CLIENT_WAITING || client->phase == HTTP_CLIENT_DROPPED)
			continue;
		/* Clients that share a document are next to each other, so it is counted once. */
		if (client->text && client->text != counted) {
			too_much = counted && unread + client->text->length > HTTP_MAX_UNREAD_BYTES;
			unread += too_much ? 0 : client->text->length;
			counted = client->text;
		}
		if (http_client_is_late(client) || (client->text && too_much))
			drop(client);
	}
}
