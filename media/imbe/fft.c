#include "media/imbe/fft.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

kiss_fftr_cfg imbe_fft_new(void *ctx, int size, enum imbe_fft_direction direction)
{
	int inverse = direction == IMBE_FFT_INVERSE;
	size_t needed = 0;
	void *memory;

	/* Given no memory, the library only says how much it wants. */
	kiss_fftr_alloc(size, inverse, NULL, &needed);
	memory = talloc_size(ctx, needed);
	OSMO_ASSERT(memory);
	return kiss_fftr_alloc(size, inverse, memory, &needed);
}
