#include "tests/e2e/harness/peers/kamailio.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tests/e2e/harness/peers/scripted.h"

#define KAMAILIO_PORT 25180
/* Debian puts it outside an ordinary user's PATH. */
#define DEBIAN_PROGRAM "/usr/sbin/kamailio"
#define PROBE_MS 50

static void explain(void *self)
{
	const struct kamailio *kamailio = self;

	if (kamailio->child)
		printf("--- Kamailio at %s\n%s", kamailio->host, child_err(kamailio->child));
}

struct kamailio *kamailio_new(const char *server, const char *password)
{
	static const struct actor actor = { .explain = explain };
	struct kamailio *kamailio = talloc(world, struct kamailio);

	*kamailio = (struct kamailio){ .host = world_new_host(),
				       .port = KAMAILIO_PORT,
				       .server = server,
				       .password = password };
	world_add(&actor, kamailio);
	return kamailio;
}

static bool can_bind(const char *host, unsigned int port, int type)
{
	struct sockaddr_in address = world_address(host, port);
	int fd = socket(AF_INET, type | SOCK_CLOEXEC, 0), reuse = type == SOCK_STREAM;
	bool bound;

	assert_true(fd >= 0);
	setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &reuse, sizeof(reuse));
	bound = !bind(fd, (struct sockaddr *)&address, sizeof(address));
	close(fd);
	return bound;
}

static bool ports_are_free(const struct kamailio *kamailio)
{
	return can_bind(kamailio->host, kamailio->port, SOCK_DGRAM) &&
	       can_bind(kamailio->host, kamailio->port, SOCK_STREAM) &&
	       can_bind(kamailio->host, kamailio->port + 1, SOCK_STREAM);
}

void kamailio_use_localhost(struct kamailio *kamailio)
{
	kamailio->host = "127.0.0.1";
	kamailio->port = 27000 + 2 * (getpid() % 2000);
	while (!ports_are_free(kamailio))
		kamailio->port += 2;
}

const char *kamailio_hop(const struct kamailio *kamailio, const char *transport)
{
	return textf("sip:%s:%u;transport=%s", kamailio->host,
		     kamailio->port + !strcmp(transport, "tls"), transport);
}

static const char *tls_lines(const struct kamailio *kamailio)
{
	const char *path = world_path(textf("kamailio-%s-tls.cfg", kamailio->host));
	const char *own = kamailio->certificate, *authority = kamailio->gateway_authority;
	const char *role = textf(
		"method = TLSv1.2+\ncertificate = %s\nprivate_key = %s.key\n%s", own, own,
		authority
			? textf("verify_certificate = yes\nrequire_certificate = yes\nca_list = %s\n",
				authority)
			: "verify_certificate = no\nrequire_certificate = no\n");

	world_write(path, textf("[server:default]\n%s[client:default]\n%s", role, role));
	return textf("#!define TLS\n#!define TLS_CONFIG \"%s\"\nlisten=tls:%s:%u\n", path,
		     kamailio->host, kamailio->port + 1);
}

static const char *write_config(const struct kamailio *kamailio)
{
	const char *path = world_path(textf("kamailio-%s.cfg", kamailio->host));
	const char *at = textf("%s:%u", kamailio->host, kamailio->port);

	if (kamailio->config) {
		world_write(path, kamailio->config);
		return path;
	}
	world_write(
		path,
		textf("#!KAMAILIO\n#!define SERVER \"sip:%s:%u\"\n#!define SERVER_PORT %u\n"
		      "#!define SERVICE_ROUTE \"Service-Route: <sip:originating@%s;lr>\\r\\n\"\n"
		      "#!define %s \"%s\"\nlisten=udp:%s\nlisten=tcp:%s\ntcp_source_ipv4=%s\n%s%s",
		      kamailio->server, SERVER_SIP_PORT, SERVER_SIP_PORT, at,
		      kamailio->password ? "PASSWORD" : "GATEWAY",
		      kamailio->password ? kamailio->password : kamailio->gateway, at, at,
		      kamailio->host, kamailio->certificate ? tls_lines(kamailio) : "",
		      world_read(world, "tests/kamailio/proxy.cfg")));
	return path;
}

static bool answers(const struct kamailio *kamailio, int fd, int64_t *due_ms)
{
	static const char probe[] = "OPTIONS sip:proxy.invalid SIP/2.0\r\n"
				    "Via: SIP/2.0/UDP test.invalid;rport;branch=z9hG4bK1\r\n"
				    "From: <sip:test.invalid>;tag=1\r\nTo: <sip:proxy.invalid>\r\n"
				    "Call-ID: 1\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n";
	char response[1024];

	if (world_now_ms() >= *due_ms) {
		*due_ms = world_now_ms() + PROBE_MS;
		world_send(fd, probe, strlen(probe), world_address(kamailio->host, kamailio->port));
	}
	return recv(fd, response, sizeof(response), 0) > 0;
}

void kamailio_start(struct kamailio *kamailio)
{
	int fd = world_udp(kamailio->server, 0);
	int64_t due_ms = 0;

	kamailio->child = child_start(
		WORDS(access(DEBIAN_PROGRAM, X_OK) ? "kamailio" : DEBIAN_PROGRAM, "-DD", "-E", "-m",
		      "32", "-M", "8", "-Y", world_path(""), "-f", write_config(kamailio)));
	WAIT_UNTIL(answers(kamailio, fd, &due_ms), "Kamailio to answer");
}

void kamailio_kill(struct kamailio *kamailio)
{
	assert_int_equal(kill(-kamailio->child->pid, SIGKILL), 0);
	child_wait(kamailio->child);
	kamailio->child = NULL;
	WAIT_UNTIL(ports_are_free(kamailio), "Kamailio's workers to end");
}

size_t kamailio_count(const struct kamailio *kamailio, const char *words)
{
	char *log = world_read(NULL, kamailio->child->err_path);
	size_t count = test_count_of(log, words);

	talloc_free(log);
	return count;
}

void kamailio_wait(const struct kamailio *kamailio, const char *words)
{
	WAIT_UNTIL(kamailio_count(kamailio, words), "Kamailio to log '%s'", words);
}
