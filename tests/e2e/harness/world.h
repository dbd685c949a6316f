/*
 * The "world" is what one end-to-end test lives in: a folder, a block of loopback addresses, and a
 * loop that runs every peer while the test waits. Each test gets a new one.
 */
#pragma once

#include <netinet/in.h>

#include "tests/support/test.h"

/* A talloc context that is freed when the test ends. */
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

/*
 * E2E_TEST() and E2E() call these: before a test, after its body has passed, and after it in any
 * case.
 */
int world_setup(void **state);
void world_finish(void);
int world_teardown(void **state);

/* What the world does with a peer or a gateway. Any of these may be NULL. */
struct actor {
	void (*run)(void *self);     /* does its work, in each world_step() */
	void (*finish)(void *self);  /* ends it in order, once the test's body has passed */
	void (*explain)(void *self); /* prints what it has seen, if the test has failed */
};

/* Adds an actor for the rest of the test. `self` is passed to its functions. */
void world_add(const struct actor *actor, void *self);

/* How long any one wait may last before the test fails. */
#define WAIT_LIMIT_MS 20000

/*
 * Runs the peers until the condition holds. The other arguments, as for printf(), say what was
 * awaited if it never does.
 */
#define WAIT_UNTIL(condition, ...)                                                        \
	for (int64_t limit_ = world_now_ms() + WAIT_LIMIT_MS; !(condition); world_step()) \
		if (world_now_ms() > limit_)                                              \
	world_fail("waited in vain for " __VA_ARGS__)

/* Sleeps for 2 ms, and then runs each peer once. */
void world_step(void);

/* Reads the real monotonic clock. */
int64_t world_now_ms(void);

/*
 * Runs the peers for a time, to play a slow peer or let a time limit pass. It is never a way to
 * wait for the gateway to do something.
 */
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

/* Fails the test with a message. */
__attribute__((noreturn, format(printf, 1, 2))) void world_fail(const char *format, ...);

/* Formats a text that the world owns. */
#define textf(...) talloc_asprintf(world, __VA_ARGS__)

/* Gives a loopback address that nothing else uses. */
const char *world_new_host(void);

/* Makes a socket address. The test fails if the host is not a loopback address. */
struct sockaddr_in world_address(const char *host, unsigned int port);

/* Opens a bound UDP socket that never blocks. It is closed when the test ends. */
int world_udp(const char *host, unsigned int port);

/* Sends one datagram. */
void world_send(int fd, const void *data, size_t length, struct sockaddr_in to);

/* Gives the path of a file in the test's folder. */
const char *world_path(const char *name);

/* Writes a whole file. */
void world_write(const char *path, const char *text);

/* Reads a whole file, under ctx. Returns "" if there is no such file. */
char *world_read(void *ctx, const char *path);
