/* Programs that a test runs. The world owns them, and none outlives it or the test program. */
#pragma once

#include <sys/types.h>

struct child {
	pid_t pid; /* 0 once it has ended */
	int status;
	const char *name;
	const char *out_path;
	const char *err_path;
};

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

struct child *child_start(const char *const *argv);
void child_signal(struct child *child, int number);
/* Runs the peers meanwhile. Returns the exit status, or 128 plus the signal. */
int child_wait(struct child *child);
int child_wait_long(struct child *child, unsigned int limit_s);
const char *child_out(const struct child *child);
const char *child_err(const struct child *child);

/* The folder of the programs under test. */
const char *child_bin_folder(void);
