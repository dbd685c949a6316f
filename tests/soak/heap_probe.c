/*
 * A library that is preloaded into a daemon, and keeps the bytes that its heap has in use written
 * in $IWF_HEAP_FOLDER/PID. Resident memory shows only the most that was ever needed.
 */
#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int fd;

static void *report(void *unused)
{
	for (;; sleep(1)) {
		struct mallinfo2 heap = mallinfo2();
		char text[32];
		int length = snprintf(text, sizeof(text), "%20zu\n", heap.uordblks + heap.hblkhd);

		if (pwrite(fd, text, length, 0) != length)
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
