/*
 * What one end-to-end test lives in: a folder, a block of loopback addresses, and a loop that runs
 * every peer while the test waits. Whatever is allocated from `world` is freed when the test ends.
 */
#pragma once

#include <netinet/in.h>

#include "tests/support/test.h"

extern void *world;

/* Defines a test. List it with E2E(). It passes only if every gateway then stops cleanly. */
#define E2E_TEST(name)                 \
	static void name##_body(void); \
	TEST(name)                     \
	{                              \
		name##_body();         \
		world_finish();        \
	}                              \
	static void name##_body(void)
#define E2E(name) cmocka_unit_test_setup_teardown(name, world_setup, world_teardown)

int world_setup(void **state);
void world_finish(void);
int world_teardown(void **state);

/* A part of the world. `finish` runs when the test's body has passed, `explain` if it fails. */
struct actor {
	void (*run)(void *self);
	void (*finish)(void *self);
	void (*explain)(void *self);
};

void world_add(const struct actor *actor, void *self);

#define WAIT_LIMIT_MS 20000

/* Runs the peers until the condition holds. The rest, a format, says what was awaited. */
#define WAIT_UNTIL(condition, ...)                                                        \
	for (int64_t limit_ = world_now_ms() + WAIT_LIMIT_MS; !(condition); world_step()) \
		if (world_now_ms() > limit_)                                              \
	world_fail("waited in vain for " __VA_ARGS__)

void world_step(void);
int64_t world_now_ms(void);
/* For a peer that is meant to be slow. Never a way to wait for the gateway. */
void world_delay(unsigned int ms);

/*
 * Runs the peers for a time, so that the test can then assert that the gateway did NOT do
 * something. A slow machine can hide a fault from such a test, but cannot make it fail. Prefer a
 * fake clock, or an event that must come after the unwanted one.
 */
static inline void world_watch(unsigned int ms)
{
	world_delay(ms);
}

__attribute__((noreturn, format(printf, 1, 2))) void world_fail(const char *format, ...);

#define textf(...) talloc_asprintf(world, __VA_ARGS__)

/* An address on the loopback network that nothing else uses. */
const char *world_new_host(void);
struct sockaddr_in world_address(const char *host, unsigned int port);
/* A bound socket that never blocks, closed when the test ends. */
int world_udp(const char *host, unsigned int port);
void world_send(int fd, const void *data, size_t length, struct sockaddr_in to);

const char *world_path(const char *name);
void world_write(const char *path, const char *text);
/* Gives "" if there is no such file. */
char *world_read(void *ctx, const char *path);
