#include "tests/soak/usage.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/e2e/harness/peers/sip_text.h"

unsigned int usage_descriptors(const struct daemon *daemon)
{
	DIR *folder = opendir(textf("/proc/%d/fd", daemon->child->pid));
	const struct dirent *entry;
	unsigned int count = 0;

	OSMO_ASSERT(folder);
	while ((entry = readdir(folder)))
		count += *entry->d_name != '.';
	closedir(folder);
	return count;
}

long usage_memory_kb(const struct daemon *daemon)
{
	const char *status = world_read(world, textf("/proc/%d/status", daemon->child->pid));
	long kb = strtol(text_between(status, "RssAnon:", "kB"), NULL, 10);

	assert_true(kb > 0);
	return kb;
}

void usage_probe_heaps(bool on)
{
	const char *library = textf("%s/../tests/soak/heap_probe.so", child_bin_folder());

	assert_int_equal(access(library, R_OK), 0);
	setenv("IWF_HEAP_FOLDER", world_path(""), 1);
	setenv("LD_PRELOAD", on ? library : "", 1);
}

struct heap_use usage_heap(const struct daemon *daemon)
{
	int fd = open(world_path(textf("%d", daemon->child->pid)), O_RDONLY | O_CLOEXEC);
	struct heap_use use;

	OSMO_ASSERT(fd >= 0);
	assert_int_equal(read(fd, &use, sizeof(use)), sizeof(use));
	close(fd);
	assert_true(use.blocks > 0);
	return use;
}
