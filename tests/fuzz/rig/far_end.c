#include "tests/fuzz/rig/far_end.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "media/net/address.h"
#include "tests/fuzz/rig/whole_gateway.h"

#define GATEWAY_HOST "127.0.0.1"
#define MAX_KEPT 256

enum {
	SIP,
	SPEECH,
	FLOOR,
	RADIO,
	SOCKETS
};

static const uint16_t ports[SOCKETS] = { 5060, 4000, 4002, 32001 };

struct far_end {
	const char *host;
	int udp[SOCKETS];
	int tcp;
	unsigned int branch;
	unsigned int invite_branch;
	const char *received[MAX_KEPT];
	unsigned int count;
};

static struct osmo_sockaddr address_of(const char *host, uint16_t port)
{
	struct osmo_sockaddr address;

	OSMO_ASSERT(!address_parse(&address, host));
	osmo_sockaddr_set_port(&address.u.sa, port);
	return address;
}

static int open_socket(const char *host, uint16_t port, int type)
{
	struct osmo_sockaddr local = address_of(host, port);
	int fd = socket(AF_INET, type, 0);

	OSMO_ASSERT(!bind(fd, &local.u.sa, sizeof(local.u.sin)));
	return fd;
}

static int peer_destroy(struct far_end *peer)
{
	for (int i = 0; i < SOCKETS; i++)
		close(peer->udp[i]);
	if (peer->tcp >= 0)
		close(peer->tcp);
	return 0;
}

struct far_end *far_end_new(void *ctx, const char *host)
{
	struct far_end *peer = talloc_zero(ctx, struct far_end);

	peer->host = host;
	peer->tcp = -1;
	for (int i = 0; i < SOCKETS; i++)
		peer->udp[i] = open_socket(host, ports[i], SOCK_DGRAM);
	talloc_set_destructor(peer, peer_destroy);
	return peer;
}

static void send_to(int fd, uint16_t port, const void *data, size_t length)
{
	struct osmo_sockaddr to = address_of(GATEWAY_HOST, port);

	sendto(fd, data, length, 0, &to.u.sa, sizeof(to.u.sin));
}

/* The connection ends with a reset, so that a long run does not use up the ports. */
static void send_stream(struct far_end *peer, const void *data, size_t length)
{
	struct osmo_sockaddr to = address_of(GATEWAY_HOST, ports[SIP]);
	struct linger reset = { .l_onoff = 1 };

	if (peer->tcp < 0) {
		peer->tcp = open_socket(peer->host, 0, SOCK_STREAM);
		setsockopt(peer->tcp, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
		OSMO_ASSERT(!connect(peer->tcp, &to.u.sa, sizeof(to.u.sin)));
	}
	send(peer->tcp, data, length, MSG_DONTWAIT);
}

static const char *header(void *ctx, const char *message, const char *name)
{
	const char *at = strstr(message, name);

	return at ? talloc_strndup(ctx, at + strlen(name), strcspn(at + strlen(name), "\r")) : "";
}

static bool is_response(const char *message)
{
	return !strncmp(message, "SIP/2.0 ", strlen("SIP/2.0 "));
}

static const char *latest(struct far_end *peer, const char *method, bool request_only)
{
	for (unsigned int i = peer->count; i--;) {
		const char *message = peer->received[i];

		if ((!request_only || !is_response(message)) &&
		    strstr(header(peer, message, "\nCSeq: "), method))
			return message;
	}
	return "";
}

static const char *tagged_to(void *ctx, const char *message)
{
	const char *to = header(ctx, message, "\nTo: ");

	return strstr(to, ";tag=") ? to : talloc_asprintf(ctx, "%s;tag=peer", to);
}

static void write_dialog(struct far_end *peer, FILE *out, const char *message, bool as_it_is)
{
	const char *from = header(peer, message, "\nFrom: "), *to = tagged_to(peer, message);

	fprintf(out, "From: %s\r\nTo: %s\r\nCall-ID: %s\r\n", as_it_is ? from : to,
		as_it_is ? to : from, header(peer, message, "\nCall-ID: "));
}

static void write_macro(struct far_end *peer, FILE *out, const char *line, size_t body_length)
{
	const char *method = strchrnul(line, ' '), *message;

	if (!strcmp(line, "$via") || !strcmp(line, "$same-via")) {
		fprintf(out, "Via: SIP/2.0/UDP %s;branch=z9hG4bK%u\r\n", peer->host,
			line[1] == 's' ? peer->invite_branch : peer->branch);
	} else if (!strncmp(line, "$answer", strlen("$answer"))) {
		message = latest(peer, method, true);
		fprintf(out, "Via: %s\r\nCSeq: %s\r\n", header(peer, message, "\nVia: "),
			header(peer, message, "\nCSeq: "));
		write_dialog(peer, out, message, true);
	} else if (!strncmp(line, "$dialog", strlen("$dialog"))) {
		message = latest(peer, method, false);
		write_dialog(peer, out, message, is_response(message));
	} else {
		fprintf(out, "Content-Length: %zu\r\n", body_length);
	}
}

/* Returns text from malloc. */
static char *expand(struct far_end *peer, struct bytes text, size_t body_length, size_t *length)
{
	char *result;
	FILE *out = open_memstream(&result, length);

	while (text.length) {
		const uint8_t *end = memchr(text.data, '\n', text.length);
		struct bytes line = { text.data, end ? (size_t)(end - text.data) : text.length };

		if (*text.data == '$') {
			write_macro(peer, out, bytes_text(peer, line), body_length);
		} else {
			fwrite(line.data, 1, line.length, out);
			fputs(end ? "\r\n" : "", out);
		}
		text.data += line.length + !!end;
		text.length -= line.length + !!end;
	}
	fclose(out);
	return result;
}

void far_end_send(struct far_end *peer, struct bytes message, bool over_tcp)
{
	const uint8_t *gap = memmem(message.data, message.length, "\n\n", 2);
	size_t body_length = 0, length;
	char *text;

	peer->branch++;
	if (message.length && *message.data == 'I')
		peer->invite_branch = peer->branch;
	if (gap)
		free(expand(peer,
			    (struct bytes){ gap + 2, message.data + message.length - gap - 2 }, 0,
			    &body_length));
	text = expand(peer, message, body_length, &length);
	if (whole_gateway_traces())
		fprintf(stderr, "--> %s\n", text);
	if (over_tcp)
		send_stream(peer, text, length);
	else
		send_to(peer->udp[SIP], ports[SIP], text, length);
	free(text);
}

void far_end_listen(struct far_end *peer)
{
	static char data[1 << 16];
	ssize_t length;

	while ((length = recv(peer->udp[SIP], data, sizeof(data) - 1, MSG_DONTWAIT)) > 0) {
		const char *gap = memmem(data, length, "\r\n\r\n", 4), *said;

		/* sofia-sip's error for a STUN request. */
		if (*data == 1)
			continue;
		data[length] = '\0';
		if (whole_gateway_traces())
			fprintf(stderr, "<-- %s\n", data);
		/* No text of ours or the peer's may end the header early. */
		OSMO_ASSERT(gap);
		said = memmem(data, gap - data, "\r\nContent-Length: ", 18);
		OSMO_ASSERT(said && strtol(said + 18, NULL, 10) == data + length - gap - 4);
		if (peer->count < MAX_KEPT)
			peer->received[peer->count++] = talloc_strdup(peer, data);
	}
}

void far_end_send_media(struct far_end *peer, const char *kind, const void *data, size_t length)
{
	const char *line = talloc_asprintf(peer, "\nm=%s ", kind);
	long port = 0;

	for (unsigned int i = peer->count; !port && i--;)
		port = strtol(header(peer, peer->received[i], line), NULL, 10);
	send_to(peer->udp[strcmp(kind, "audio") ? FLOOR : SPEECH], port, data, length);
}

void far_end_send_radio(struct far_end *peer, const void *data, size_t length)
{
	send_to(peer->udp[RADIO], 34001, data, length);
}
