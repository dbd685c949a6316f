/* What the heap probe writes in its file, once a second. */
#pragma once

/* Hash tables are such blocks. They grow to fit the busiest moment, and do not shrink. */
#define HEAP_LARGE_BLOCK 16384

struct heap_use {
	long blocks;
	long small_bytes;
	long large_bytes;
};
