#include "tests/support/mutate.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/test.h"

void *mutate(const void *valid, size_t *length)
{
	uint8_t work[4096], *copy;
	size_t size = *length;

	OSMO_ASSERT(size && size <= sizeof(work));
	memcpy(work, valid, size);
	for (unsigned int edits = 1 + random_below(3); edits && size > 1; edits--) {
		size_t at = random_below(size);

		switch (random_below(8)) {
		case 0:
			size = at + 1;
			break;
		case 1:
			memmove(work + at, work + at + 1, --size - at);
			break;
		case 2:
		case 3:
			work[at] = work[random_below(size)];
			break;
		case 4:
			work[at] = random_below(256);
			break;
		default:
			work[at] ^= 1 << random_below(8);
		}
	}
	copy = malloc(size);
	OSMO_ASSERT(copy);
	*length = size;
	return memcpy(copy, work, size);
}
