#include "tests/simulation/peer/network.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "tests/simulation/peer/wire_trace.h"
#include "tests/simulation/sockets.h"
#include "tests/simulation/weather.h"

/* Under the 5 s that RFC 3261 allows a message to stay in the network (T4). */
#define LONGEST_DELAY_MS 3000
#define MAX_CONNECTIONS 32

enum way {
	TO_PEER,
	TO_GATEWAY,
};

struct connection {
	unsigned int number; /* never used twice; 0 for a free place */
	int fd;
	char *unread;
	int64_t last_due_ms[2]; /* by way: TCP keeps the order */
};

struct packet {
	enum way way;
	int fd; /* of the UDP socket, or -1 */
	unsigned int port;
	unsigned int connection;
	unsigned int era;
	const char *data;
	size_t length;
};

static void (*take_sip)(struct message *message);
static network_media_fn *take_floor;
static int sip_fd, floor_fd, speech_fd, listener = -1;
static struct connection connections[MAX_CONNECTIONS];
static unsigned int connections_made, own_connection, era;
static int64_t failed_until_ms, last_media_ms;

static bool is_sip(const struct packet *packet)
{
	return packet->fd < 0 || packet->fd == sip_fd;
}

static void trace(const struct packet *packet, const char *fate)
{
	if (!stage_shows(DETAIL_STORY) || packet->fd == speech_fd)
		return;
	if (is_sip(packet))
		wire_trace_sip(packet->data, packet->way == TO_PEER, fate);
	else
		wire_trace_floor(packet->data, packet->way == TO_PEER, fate);
}

static struct connection *find_connection(unsigned int number)
{
	for (int i = 0; i < MAX_CONNECTIONS; i++) {
		if (connections[i].number == number)
			return &connections[i];
	}
	return NULL;
}

static void close_connection(struct connection *connection, bool reset)
{
	sockets_close(connection->fd, reset);
	*connection = (struct connection){ 0 };
}

static void deliver(const struct packet *packet, const struct connection *connection)
{
	struct message *message;

	trace(packet, "");
	if (packet->way == TO_GATEWAY && connection) {
		sockets_write(connection->fd, packet->data);
	} else if (packet->way == TO_GATEWAY) {
		sockets_send(packet->fd, packet->port, packet->data, packet->length);
	} else if (is_sip(packet)) {
		message = message_read(packet->data);
		message->connection = packet->connection;
		take_sip(message);
	} else {
		take_floor((const uint8_t *)packet->data, packet->length, packet->port);
	}
}

/* A closing connection takes other messages with it, so over TCP a loss is rarer. */
static void arrive(void *subject)
{
	const struct packet *packet = subject;
	struct connection *connection = packet->fd < 0 ? find_connection(packet->connection) : NULL;

	if (packet->era != era || stage_now_ms() < failed_until_ms ||
	    (packet->fd < 0 && !connection)) {
		trace(packet, ": LOST");
	} else if (weather_brings(FAULT_LOSS) && (!connection || !random_below(3))) {
		trace(packet, connection ? ": LOST, as its connection closes" : ": LOST");
		if (connection)
			close_connection(connection, random_below(2));
	} else {
		deliver(packet, connection);
	}
}

static unsigned int draw_delay_ms(void)
{
	return weather_brings(FAULT_DELAY) ? weather_draw_wait_ms(LONGEST_DELAY_MS) : 1;
}

static void carry(struct packet sent, struct connection *connection)
{
	struct packet *packet = talloc_memdup(world, &sent, sizeof(sent));
	int64_t due_ms = stage_now_ms() + draw_delay_ms();

	packet->era = era;
	if (connection) {
		packet->connection = connection->number;
		due_ms = OSMO_MAX(due_ms, connection->last_due_ms[sent.way]);
		connection->last_due_ms[sent.way] = due_ms;
	}
	if (due_ms > stage_now_ms() + 1)
		trace(packet,
		      textf(": leaves, and takes %lld ms", (long long)(due_ms - stage_now_ms())));
	stage_after(due_ms - stage_now_ms(), arrive, packet);
	if (!connection && weather_brings(FAULT_REPEAT))
		stage_after(weather_draw_wait_ms(LONGEST_DELAY_MS), arrive, packet);
}

/* The addresses and TCP's own ports differ from one process to the next, and must not count. */
static void digest_sip(const char *text)
{
	char *copy = strdup(text);

	for (char *at = copy; (at = strstr(at, "127.255.")); at += strlen(site_peer_host))
		memset(at, '#', strlen(site_peer_host));
	for (char *at = copy; (at = strstr(at, "rport=")); at++)
		memset(at, '#', strcspn(at, ";\r"));
	stage_digest(copy, strlen(copy));
	free(copy);
}

static void on_datagram(void *user, const char *data, size_t length, unsigned int port)
{
	int fd = *(int *)user;

	if (fd == sip_fd) {
		digest_sip(data);
	} else {
		stage_digest(data, length);
		last_media_ms = stage_now_ms();
	}
	if (fd != speech_fd)
		carry((struct packet){ TO_PEER, fd, port,
				       .data = talloc_memdup(world, data, length + 1),
				       .length = length },
		      NULL);
}

static void on_stream(void *user)
{
	static char data[1 << 16];
	struct connection *connection = user;
	ssize_t length = recv(connection->fd, data, sizeof(data), MSG_DONTWAIT);
	const char *gap;

	if (length <= 0) {
		close_connection(connection, false);
		return;
	}
	connection->unread = talloc_strndup_append(connection->unread, data, length);
	while ((gap = strstr(connection->unread, "\r\n\r\n"))) {
		char *text = connection->unread;
		size_t size = gap + 4 - text +
			      strtoul(text_between(text, "\r\nContent-Length: ", "\r"), NULL, 10);

		if (size > strlen(text))
			return;
		connection->unread = talloc_strdup(world, text + size);
		text[size] = '\0';
		digest_sip(text);
		carry((struct packet){ TO_PEER, -1, .data = text }, connection);
	}
}

static struct connection *add_connection(int fd)
{
	struct connection *connection = find_connection(0);

	if (fd < 0)
		return NULL;
	OSMO_ASSERT(connection);
	*connection =
		(struct connection){ ++connections_made, fd, talloc_strdup(world, ""), { 0 } };
	sockets_watch(fd, on_stream, connection);
	return connection;
}

static void on_connection(void *unused)
{
	(void)unused;
	add_connection(accept4(listener, NULL, NULL, 0));
}

void network_open(void (*sip)(struct message *message), network_media_fn *floor)
{
	take_sip = sip;
	take_floor = floor;
	sip_fd = sockets_open_udp(SITE_SIP_PORT, on_datagram, &sip_fd);
	floor_fd = sockets_open_udp(SITE_FLOOR_PORT, on_datagram, &floor_fd);
	speech_fd = sockets_open_udp(SITE_SPEECH_PORT, on_datagram, &speech_fd);
	network_recover();
}

static struct connection *connection_for(unsigned int number)
{
	struct connection *connection;

	if (number != NETWORK_ANY_CONNECTION)
		return find_connection(number);
	connection = own_connection ? find_connection(own_connection) : NULL;
	if (!connection && stage_now_ms() >= failed_until_ms)
		connection = add_connection(sockets_connect(SITE_SIP_PORT));
	own_connection = connection ? connection->number : 0;
	return connection;
}

void network_send_sip(const char *text, unsigned int number)
{
	struct packet packet = { TO_GATEWAY, site.tcp ? -1 : sip_fd, SITE_SIP_PORT, .data = text,
				 .length = strlen(text) };
	struct connection *connection = site.tcp ? connection_for(number) : NULL;

	if (site.tcp && !connection)
		trace(&packet, ": LOST, with no connection");
	else
		carry(packet, connection);
}

static void send_media(int fd, const uint8_t *data, size_t length, unsigned int port)
{
	carry((struct packet){ TO_GATEWAY, fd, port, .data = talloc_memdup(world, data, length),
			       .length = length },
	      NULL);
}

void network_send_floor(const uint8_t *data, size_t length, unsigned int port)
{
	send_media(floor_fd, data, length, port);
}

void network_send_speech(const uint8_t *data, size_t length, unsigned int port)
{
	send_media(speech_fd, data, length, port);
}

void network_close_connections(bool reset)
{
	for (int i = 0; i < MAX_CONNECTIONS; i++) {
		if (connections[i].number)
			close_connection(&connections[i], reset);
	}
}

static void close_listener(void)
{
	network_close_connections(true);
	if (listener >= 0)
		sockets_close(listener, true);
	listener = -1;
}

static void listen_if_up(void *unused)
{
	(void)unused;
	if (site.tcp && listener < 0 && stage_now_ms() >= failed_until_ms)
		listener = sockets_listen(SITE_SIP_PORT, on_connection, NULL);
}

void network_fail_for(unsigned int ms)
{
	failed_until_ms = OSMO_MAX(failed_until_ms, stage_now_ms() + ms);
	close_listener();
	stage_after(ms, listen_if_up, NULL);
}

void network_recover(void)
{
	failed_until_ms = 0;
	listen_if_up(NULL);
}

void network_forget_gateway(void)
{
	era++;
	close_listener();
	sockets_discard(true);
	sockets_read();
	sockets_discard(false);
	listen_if_up(NULL);
}

int64_t network_last_media_ms(void)
{
	return last_media_ms;
}
