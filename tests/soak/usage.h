/* What a running daemon holds. */
#pragma once

#include "tests/e2e/harness/daemon.h"
#include "tests/soak/heap_probe.h"

unsigned int usage_descriptors(const struct daemon *daemon);
/* Resident, and not mapped from a file. */
long usage_memory_kb(const struct daemon *daemon);

/* Programs that are started while this is on have the heap probe in them. */
void usage_probe_heaps(bool on);
/* As of the last second. */
struct heap_use usage_heap(const struct daemon *daemon);
