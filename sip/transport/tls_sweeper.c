/*
 * sofia-sip 1.12 never frees the OpenSSL state of a connection, which is tens of kilobytes for each
 * try at a next hop. It is freed here once the connection's socket has gone.
 */
#include <openssl/ssl.h>

#include "sip/transport/internal.h"

#define SWEEP_MS 1000

struct sip_tls_sweeper {
	SSL_CTX *context;
	int index; /* of our data in each connection */
	struct llist_head connections;
	struct osmo_timer_list timer;
};

struct connection {
	struct llist_head in_sweeper;
	SSL *state;
	ino_t socket; /* 0 until the first sweep */
};

static void on_made(void *state, void *data, CRYPTO_EX_DATA *all, int index, long number,
		    void *user)
{
	struct sip_tls_sweeper *sweeper = user;
	struct connection *connection;

	(void)data, (void)number;
	if (SSL_get_SSL_CTX(state) != sweeper->context)
		return;
	connection = talloc_zero(sweeper, struct connection);
	OSMO_ASSERT(connection && CRYPTO_set_ex_data(all, index, connection));
	connection->state = state;
	llist_add_tail(&connection->in_sweeper, &sweeper->connections);
}

/*
 * Forgets a connection that has been freed, so that a sofia-sip without the leak leaves nothing to
 * sweep.
 */
static void on_freed(void *state, void *data, CRYPTO_EX_DATA *all, int index, long number,
		     void *user)
{
	struct connection *connection = data;

	(void)state, (void)all, (void)index, (void)number, (void)user;
	if (!connection)
		return;
	llist_del(&connection->in_sweeper);
	talloc_free(connection);
}

static bool is_open(struct connection *connection)
{
	ino_t now = sip_socket_behind(SSL_get_fd(connection->state));

	if (!now)
		return false;
	if (!connection->socket)
		connection->socket = now;
	return connection->socket == now;
}

/*
 * Frees a connection's state. sofia-sip has already dropped its references to the context and the
 * BIO, so those are put back first.
 */
static void release(SSL *state)
{
	SSL_CTX_up_ref(SSL_get_SSL_CTX(state));
	BIO_up_ref(SSL_get_rbio(state));
	SSL_free(state);
}

static void sweep(void *data)
{
	struct sip_tls_sweeper *sweeper = data;
	struct connection *connection, *next;

	llist_for_each_entry_safe(connection, next, &sweeper->connections, in_sweeper) {
		if (!is_open(connection))
			release(connection->state);
	}
	clock_timer_start(&sweeper->timer, SWEEP_MS);
}

static int sweeper_destroy(struct sip_tls_sweeper *sweeper)
{
	struct connection *connection, *next;

	osmo_timer_del(&sweeper->timer);
	llist_for_each_entry_safe(connection, next, &sweeper->connections, in_sweeper)
		release(connection->state);
	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_SSL, sweeper->index);
	SSL_CTX_free(sweeper->context);
	return 0;
}

struct sip_tls_sweeper *sip_tls_sweeper_new(SSL_CTX *context)
{
	struct sip_tls_sweeper *sweeper = talloc_zero(NULL, struct sip_tls_sweeper);

	OSMO_ASSERT(sweeper && SSL_CTX_up_ref(context));
	sweeper->context = context;
	INIT_LLIST_HEAD(&sweeper->connections);
	sweeper->index = SSL_get_ex_new_index(0, sweeper, on_made, NULL, on_freed);
	osmo_timer_setup(&sweeper->timer, sweep, sweeper);
	clock_timer_start(&sweeper->timer, SWEEP_MS);
	talloc_set_destructor(sweeper, sweeper_destroy);
	return sweeper;
}
