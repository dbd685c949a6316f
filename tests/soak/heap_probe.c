/*
 * A library that is preloaded into a daemon. It counts the blocks that are allocated, and keeps the
 * counts in $IWF_HEAP_FOLDER/PID. Resident memory shows only the most that was ever needed.
 */
#include "tests/soak/heap_probe.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): glibc's own names for its allocator */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *block);
/* NOLINTEND(bugprone-reserved-identifier) */

static _Atomic long blocks, small_bytes, large_bytes;
static int fd;

static void count(long size, long sign)
{
	if (!size)
		return;
	blocks += sign;
	*(size < HEAP_LARGE_BLOCK ? &small_bytes : &large_bytes) += sign * size;
}

static void *counted(void *block)
{
	count((long)malloc_usable_size(block), 1);
	return block;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *malloc(size_t size)
{
	return counted(__libc_malloc(size));
}

void *calloc(size_t items, size_t size)
{
	return counted(__libc_calloc(items, size));
}

void *realloc(void *block, size_t size)
{
	long before = (long)malloc_usable_size(block);
	void *moved = __libc_realloc(block, size);

	if (moved || !size)
		count(before, -1);
	return counted(moved);
}

void *aligned_alloc(size_t alignment, size_t size)
{
	return counted(__libc_memalign(alignment, size));
}

int posix_memalign(void **block, size_t alignment, size_t size)
{
	*block = aligned_alloc(alignment, size);
	return *block ? 0 : ENOMEM;
}

void free(void *block)
{
	count((long)malloc_usable_size(block), -1);
	__libc_free(block);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static void *report(void *unused)
{
	for (;; sleep(1)) {
		struct heap_use use = { blocks, small_bytes, large_bytes };

		if (pwrite(fd, &use, sizeof(use), 0) != sizeof(use))
			return unused;
	}
}

__attribute__((constructor)) static void start(void)
{
	char path[PATH_MAX];
	sigset_t all, before;
	pthread_t thread;

	snprintf(path, sizeof(path), "%s/%d", getenv("IWF_HEAP_FOLDER"), getpid());
	fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	if (fd < 0 || pthread_create(&thread, NULL, report, NULL))
		abort();
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}
