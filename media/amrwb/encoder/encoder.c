#include "media/amrwb/encoder/encoder.h"

#include <osmocom/core/utils.h>
#include <talloc.h>

#include "media/amrwb/encoder/frame.h"

typedef __typeof__(amrwb_fast_encode_frame) encode_frame_fn;

#ifdef __x86_64__
/* The second build of frame.c, and through it of every stage: see PER_BUILD in vector.h. */
encode_frame_fn amrwb_fast_encode_frame_avx2;
#endif

struct amrwb_fast {
	encode_frame_fn *encode_frame;
	struct stream stream;
};

/* Returns the way into a build, or NULL if this processor cannot run it. */
static encode_frame_fn *entry_of(enum amrwb_fast_build build)
{
#ifdef __x86_64__
	if (build == AMRWB_FAST_AVX2 && __builtin_cpu_supports("avx2") &&
	    __builtin_cpu_supports("fma"))
		return amrwb_fast_encode_frame_avx2;
#endif
	return build == AMRWB_FAST_PORTABLE ? amrwb_fast_encode_frame : NULL;
}

enum amrwb_fast_build amrwb_fast_best_build(void)
{
	return entry_of(AMRWB_FAST_AVX2) ? AMRWB_FAST_AVX2 : AMRWB_FAST_PORTABLE;
}

struct amrwb_fast *amrwb_fast_new(void *ctx, enum amrwb_fast_build build)
{
	struct amrwb_fast *encoder;

	if (!entry_of(build))
		return NULL;
	amrwb_fast_prepare();
	encoder = talloc_zero(ctx, struct amrwb_fast);
	OSMO_ASSERT(encoder);
	encoder->encode_frame = entry_of(build);
	return encoder;
}

void amrwb_fast_encode(struct amrwb_fast *encoder, const struct audio_frame *in, unsigned int mode,
		       uint8_t out[AMRWB_FAST_FRAME_SIZE])
{
	OSMO_ASSERT(mode < AMRWB_FAST_MODES);
	encoder->encode_frame(&encoder->stream, in, mode, out);
}
