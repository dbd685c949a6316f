/*
 * What every fuzz target includes. A target is a file named *_fuzz.c that defines fuzz_one() and
 * fuzz_seeds(). It states its invariants with OSMO_ASSERT.
 */
#pragma once

#include <osmocom/core/utils.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <talloc.h>

#include "tests/gateway/rig/wrap.h"

/* Parts an input into records. Unlike a length field, it survives insertions and splices. */
#define FUZZ_SEPARATOR "\n%%\n"

struct bytes {
	const uint8_t *data;
	size_t length;
};

/* Runs one input. ctx is freed afterwards. */
void fuzz_one(void *ctx, struct bytes input);

/* Writes the first inputs, with seed_add() and seed_end(). */
void fuzz_seeds(void *ctx);

/* Takes an octet off the front, or gives 0. */
uint8_t take_octet(struct bytes *bytes);

/*
 * Takes a record off the front. It is valid until the next call, and ends where its allocation
 * does, so that ASan sees a read past it.
 */
bool take_record(struct bytes *input, struct bytes *record);

char *bytes_text(void *ctx, struct bytes bytes);

void seed_add(const void *data, size_t length);
void seed_octet(uint8_t octet);
void seed_text(const char *text);
void seed_end(void);

/* A rig that defines this runs in a network namespace that has only loopback, or not at all. */
extern const bool fuzz_uses_network;

/* A folder of the process's own, which is removed at exit. */
const char *fuzz_folder(void);
const char *fuzz_write(void *ctx, const char *name, const void *data, size_t length);
void fuzz_remove(const char *path);

/* Moves the clock of state/clock.h on, from one timer to the next. */
void fuzz_pass_time(unsigned int ms);

/* A wait for each value of an octet: 1 gives 20 ms, and the longest is 11 s. */
static inline unsigned int fuzz_wait_ms(uint8_t octet)
{
	unsigned int step = octet & 0x0f;

	return step < 8 ? step * 20 : 90U << (step - 8);
}
