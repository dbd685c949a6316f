#include "tests/e2e/harness/world.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <unistd.h>

#define MAX_ACTORS 128
#define STEP_US 2000
#define CLAIM_PORT 25159

void *world;

static struct {
	char *folder;
	char *network;
	unsigned int hosts;
	bool passed;
	size_t actor_count;
	struct {
		const struct actor *actor;
		void *self;
	} actors[MAX_ACTORS];
} now;

void world_fail(const char *format, ...)
{
	char text[2048];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	fail_msg("%s", text);
	abort();
}

struct sockaddr_in world_address(const char *host, unsigned int port)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_port = htons(port) };

	if (strncmp(host, "127.", 4) != 0 || inet_pton(AF_INET, host, &address.sin_addr) != 1)
		world_fail("'%s' is not a loopback address", host);
	return address;
}

static int close_socket(int *fd)
{
	close(*fd);
	return 0;
}

static int try_udp(const char *host, unsigned int port)
{
	struct sockaddr_in address = world_address(host, port);
	int *fd = talloc(world, int), room = 1 << 20;

	*fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	talloc_set_destructor(fd, close_socket);
	setsockopt(*fd, SOL_SOCKET, SO_RCVBUF, &room, sizeof(room));
	return bind(*fd, (struct sockaddr *)&address, sizeof(address)) ? -1 : *fd;
}

int world_udp(const char *host, unsigned int port)
{
	int fd = try_udp(host, port);

	if (fd < 0)
		world_fail("%s:%u: %s", host, port, strerror(errno));
	return fd;
}

void world_send(int fd, const void *data, size_t length, struct sockaddr_in to)
{
	assert_int_equal(sendto(fd, data, length, 0, (struct sockaddr *)&to, sizeof(to)), length);
}

const char *world_new_host(void)
{
	assert_true(now.hosts < 250);
	return textf("%s.%u", now.network, ++now.hosts + 1);
}

/* Whoever holds a port on a block's first address has the block. */
static bool claim_network(void)
{
	for (int tries = 0; tries < 20; tries++) {
		uint8_t octets[2];

		assert_int_equal(getrandom(octets, sizeof(octets), 0), sizeof(octets));
		now.network = textf("127.%u.%u", octets[0] % 250 + 2, octets[1]);
		if (try_udp(textf("%s.1", now.network), CLAIM_PORT) >= 0)
			return true;
	}
	return false;
}

int world_setup(void **state)
{
	(void)state;
	memset(&now, 0, sizeof(now));
	world = talloc_new(NULL);
	now.folder = textf("%s/iwf-e2e-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
	return claim_network() && mkdtemp(now.folder) ? 0 : -1;
}

void world_add(const struct actor *actor, void *self)
{
	assert_true(now.actor_count < MAX_ACTORS);
	now.actors[now.actor_count].actor = actor;
	now.actors[now.actor_count++].self = self;
}

void world_step(void)
{
	usleep(STEP_US);
	for (size_t i = 0; i < now.actor_count; i++) {
		if (now.actors[i].actor->run)
			now.actors[i].actor->run(now.actors[i].self);
	}
}

int64_t world_now_ms(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

void world_delay(unsigned int ms)
{
	for (int64_t until = world_now_ms() + ms; world_now_ms() < until;)
		world_step();
}

void world_finish(void)
{
	for (size_t i = 0; i < now.actor_count; i++) {
		if (now.actors[i].actor->finish)
			now.actors[i].actor->finish(now.actors[i].self);
	}
	now.passed = true;
}

int world_teardown(void **state)
{
	char *folder = talloc_steal(NULL, now.folder);

	(void)state;
	for (size_t i = 0; !now.passed && i < now.actor_count; i++) {
		if (now.actors[i].actor->explain)
			now.actors[i].actor->explain(now.actors[i].self);
	}
	fflush(stdout);
	TALLOC_FREE(world);
	test_remove_tree(folder);
	talloc_free(folder);
	return 0;
}

const char *world_path(const char *name)
{
	return textf("%s/%s", now.folder, name);
}

void world_write(const char *path, const char *text)
{
	FILE *file = fopen(path, "we");

	if (!file || fputs(text, file) < 0 || fclose(file))
		world_fail("%s: %s", path, strerror(errno));
}

char *world_read(void *ctx, const char *path)
{
	char *text = talloc_strdup(ctx, ""), block[16384];
	FILE *file = fopen(path, "re");
	size_t length;

	if (!file)
		return text;
	while ((length = fread(block, 1, sizeof(block), file)))
		text = talloc_strndup_append_buffer(text, block, length);
	fclose(file);
	return text;
}
