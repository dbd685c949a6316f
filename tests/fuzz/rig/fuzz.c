#include "tests/fuzz/rig/fuzz.h"

#include <err.h>
#include <ftw.h>
#include <net/if.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "state/clock.h"

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char *seed_folder;
static FILE *seed;
static char folder[256];

uint8_t take_octet(struct bytes *bytes)
{
	if (!bytes->length)
		return 0;
	bytes->length--;
	return *bytes->data++;
}

bool take_record(struct bytes *input, struct bytes *record)
{
	static uint8_t *copy;
	const uint8_t *end;
	size_t length, taken;

	if (!input->length)
		return false;
	end = memmem(input->data, input->length, FUZZ_SEPARATOR, strlen(FUZZ_SEPARATOR));
	length = end ? (size_t)(end - input->data) : input->length;
	taken = end ? length + strlen(FUZZ_SEPARATOR) : length;
	free(copy);
	copy = malloc(1 + length);
	OSMO_ASSERT(copy);
	*record = (struct bytes){ memcpy(copy + 1, input->data, length), length };
	*input = (struct bytes){ input->data + taken, input->length - taken };
	return true;
}

char *bytes_text(void *ctx, struct bytes bytes)
{
	return talloc_strndup(ctx, bytes.length ? (const char *)bytes.data : "", bytes.length);
}

void seed_add(const void *data, size_t length)
{
	static unsigned int count;
	char path[1024];

	if (!seed) {
		snprintf(path, sizeof(path), "%s/seed-%u", seed_folder, ++count);
		seed = fopen(path, "w");
	}
	if (!seed || fwrite(data, 1, length, seed) != length)
		err(1, "a seed cannot be written to %s", seed_folder);
}

void seed_octet(uint8_t octet)
{
	seed_add(&octet, 1);
}

void seed_text(const char *text)
{
	seed_add(text, strlen(text));
}

void seed_end(void)
{
	OSMO_ASSERT(!fclose(seed));
	seed = NULL;
}

void fuzz_pass_time(unsigned int ms)
{
	int64_t until_ms = clock_now_ms() + ms;

	for (;;) {
		int64_t step_ms;

		while (osmo_timers_update())
			;
		step_ms = until_ms - clock_now_ms();
		if (!step_ms)
			return;
		osmo_timers_prepare();
		if (osmo_timers_nearest())
			step_ms = OSMO_MIN(step_ms, OSMO_MAX(1, osmo_timers_nearest_ms()));
		osmo_gettimeofday_override_add(step_ms / 1000, step_ms % 1000 * 1000);
	}
}

static void isolate(void)
{
	struct ifreq loopback = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	int fd;

	if (unshare(geteuid() ? CLONE_NEWUSER | CLONE_NEWNET : CLONE_NEWNET))
		err(1, "this target runs only in a network namespace of its own");
	fd = socket(AF_INET, SOCK_DGRAM, 0);
	if (ioctl(fd, SIOCSIFFLAGS, &loopback))
		err(1, "loopback cannot be brought up");
	close(fd);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	(void)status;
	(void)type;
	(void)walk;
	return remove(path);
}

void fuzz_remove(const char *path)
{
	nftw(path, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

static void remove_folder(void)
{
	fuzz_remove(folder);
}

const char *fuzz_folder(void)
{
	const char *parent = getenv("TMPDIR");

	if (*folder)
		return folder;
	snprintf(folder, sizeof(folder), "%s/iwf-fuzz-XXXXXX", parent ? parent : "/tmp");
	if (!mkdtemp(folder))
		err(1, "%s", folder);
	atexit(remove_folder);
	return folder;
}

const char *fuzz_write(void *ctx, const char *name, const void *data, size_t length)
{
	const char *path = talloc_asprintf(ctx, "%s/%s", fuzz_folder(), name);
	FILE *file = fopen(path, "w");

	if (!file || fwrite(data, 1, length, file) != length || fclose(file))
		err(1, "%s", path);
	return path;
}

#pragma weak fuzz_uses_network

/* With FUZZ_SEEDS naming a folder, the program writes its seeds there and exits. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	(void)argc;
	(void)argv;
	signal(SIGPIPE, SIG_IGN);
	seed_folder = getenv("FUZZ_SEEDS");
	if (seed_folder) {
		void *ctx = talloc_new(NULL);

		fuzz_seeds(ctx);
		talloc_free(ctx);
		exit(0);
	}
	if (&fuzz_uses_network)
		isolate();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	void *ctx = talloc_new(NULL);

	osmo_gettimeofday_override = true;
	osmo_gettimeofday_override_time = (struct timeval){ .tv_sec = 1000 };
	fuzz_one(ctx, (struct bytes){ data, size });
	talloc_free(ctx);
	OSMO_ASSERT(!osmo_timers_check());
	return 0;
}
