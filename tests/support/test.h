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

/*
 * These fail the test, and print the text, unless it contains the part, or lacks it. A NULL text
 * fails both.
 */
#define assert_contains(text, part) test_check_contains(text, part, true, __FILE__, __LINE__)
#define assert_lacks(text, part) test_check_contains(text, part, false, __FILE__, __LINE__)
void test_check_contains(const char *text, const char *part, bool wanted, const char *file,
			 int line);

/* Counts the places at which `part` occurs in the text. */
unsigned int test_count_of(const char *text, const char *part);

/* Takes over the clock of state/clock.h. Time then moves only by fake_clock_advance(). */
void fake_clock_start(void);

/*
 * Moves the fake clock on, a millisecond at a time, and fires each timer as it falls due. With 0,
 * only fires the timers that are due now.
 */
void fake_clock_advance(unsigned int ms);

/* Starts the random numbers afresh. The same seed gives the same numbers on every machine. */
void random_seed(uint64_t seed);

/* Draws a whole number from 0 to limit - 1. */
uint32_t random_below(uint32_t limit);

/* Draws a number from the normal distribution with mean 0 and standard deviation 1. */
double random_gaussian(void);

/* Reads hexadecimal, which may hold spaces, into `out`. Returns the number of octets. */
size_t test_from_hex(uint8_t *out, size_t size, const char *hex);

/* Removes a temporary folder and all that is in it. */
void test_remove_tree(const char *path);
