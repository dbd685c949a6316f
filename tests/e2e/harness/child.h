/* Runs other programs for a test. The world owns them, and none outlives the test. */
#pragma once

#include <sys/types.h>

/* One program that has been started. */
struct child {
	pid_t pid;  /* 0 once it has ended */
	int status; /* what child_wait() returns, once it has ended */
	const char *name;
	const char *out_path; /* the files that take its standard output and standard error */
	const char *err_path;
};

/* Makes a list of strings that ends with NULL. */
#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Starts a program, and does not wait for it. */
struct child *child_start(const char *const *argv);

/* Sends it a signal. */
void child_signal(struct child *child, int number);

/*
 * Waits for the program to end, and runs the peers meanwhile. Returns its exit status, or 128 plus
 * the signal that ended it. The test fails if that takes longer than WAIT_LIMIT_MS.
 */
int child_wait(struct child *child);

/* Waits in the same way, for up to `limit_s`. */
int child_wait_long(struct child *child, unsigned int limit_s);

/* These give all that it has written so far to standard output, and to standard error. */
const char *child_out(const struct child *child);
const char *child_err(const struct child *child);

/* Gives the folder that holds the `iwf` and `iwf-sim` under test. */
const char *child_bin_folder(void);
