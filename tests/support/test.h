/* What every test program includes: cmocka, a fake clock, seeded random numbers and hex. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <osmocom/core/utils.h>
#include <talloc.h>

/* Defines a test that needs no fixture. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/*
 * Runs a program's tests, and returns what main() returns. The program's arguments pick tests by
 * name, with * and ? as wildcards. An argument that picks none is an error.
 */
#define test_main(tests, argc, argv) test_main_run(tests, ARRAY_SIZE(tests), argc, argv)
int test_main_run(const struct CMUnitTest *tests, size_t count, int argc, char **argv);

/* Names one more test for test_main() to run after the program's own, or none with NULL. */
void test_main_close_with(const struct CMUnitTest *test);

#define assert_contains(text, part) check_contains(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) check_contains(text, part, false, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, bool wanted, const char *file, int line);
unsigned int count_of(const char *text, const char *part);

/* Takes over the clock of state/clock.h. Time then moves only by fake_clock_advance(). */
void fake_clock_start(void);

/* Moves on a millisecond at a time and fires the timers. With 0, fires those that are due. */
void fake_clock_advance(unsigned int ms);

/* The same seed gives the same numbers on every machine. */
void seed_random(uint64_t seed);
uint32_t random_below(uint32_t limit);
double random_gaussian(void);

/* Reads hexadecimal, with any spaces, and returns the number of octets. */
size_t from_hex(uint8_t *out, size_t size, const char *hex);

/* A temporary folder, and all that is in it. */
void remove_tree(const char *path);
