#include "tests/support/test.h"

#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "state/clock.h"

void test_check_contains(const char *text, const char *part, bool wanted, const char *file,
			 int line)
{
	if (text && (strstr(text, part) != NULL) == wanted)
		return;
	print_error("%s \"%s\" in:\n", wanted ? "Expected" : "Did not expect", part);
	fprintf(stderr, "%s\n", text ? text : "(null)");
	_fail(file, line);
}

void fake_clock_start(void)
{
	osmo_gettimeofday_override = true;
	if (!osmo_gettimeofday_override_time.tv_sec)
		osmo_gettimeofday_override_time.tv_sec = 1000;
}

void fake_clock_advance(unsigned int ms)
{
	for (unsigned int i = 0; i <= ms; i++) {
		if (i)
			osmo_gettimeofday_override_add(0, 1000);
		while (osmo_timers_update())
			;
	}
}

static uint64_t random_state;

void random_seed(uint64_t seed)
{
	random_state = seed;
}

uint32_t random_below(uint32_t limit)
{
	/* Knuth's MMIX generator. Its high bits are the good ones. */
	random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (uint32_t)((random_state >> 32) * limit >> 32);
}

double random_gaussian(void)
{
	double radius = sqrt(-2 * log((random_below(UINT32_MAX) + 1.0) / 4294967296.0));

	return radius * cos(2 * M_PI * random_below(UINT32_MAX) / 4294967296.0);
}

size_t test_from_hex(uint8_t *out, size_t size, const char *hex)
{
	int length = osmo_hexparse(hex, out, size);

	assert_true(length >= 0);
	return length;
}

unsigned int test_count_of(const char *text, const char *part)
{
	unsigned int count = 0;

	for (const char *end = text + strlen(text);
	     (text = memmem(text, end - text, part, strlen(part))); text++)
		count++;
	return count;
}

static int remove_entry(const char *path, const struct stat *stat, int kind, struct FTW *walk)
{
	(void)stat, (void)kind, (void)walk;
	return remove(path);
}

void test_remove_tree(const char *path)
{
	nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}
