/*
 * A vector of floats as wide as the processor's registers, and the operations on it that C lacks.
 * This is the only file that knows one processor from another. Each element is called a lane.
 *
 * On x86-64 every file that uses vectors is compiled twice: for any such processor, and for those
 * with AVX2 and FMA (mk/amrwb.mk). encoder.c picks one of the two builds at run time.
 */
#pragma once

#include <math.h>
#include <stdint.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#ifdef __AVX2__
#define LANES 8
#else
#define LANES 4
#endif

/* Arrays that vectors run over are padded to a multiple of this, which suits either build. */
#define MAX_LANES 8
#define ALIGNED __attribute__((aligned(MAX_LANES * sizeof(float))))

/* Follows the declaration of a function that is compiled twice, to name the second copy apart. */
#ifdef AMRWB_FAST_AVX2_BUILD
#define PER_BUILD(name) __asm__(#name "_avx2")
#else
#define PER_BUILD(name)
#endif

#ifdef __clang__
#define CLANG_HAS(feature) __has_feature(feature)
#else
#define CLANG_HAS(feature) 0
#endif

/* An array of vectors stays in registers only if its loops are unrolled, with constant limits. */
#define INLINE static inline __attribute__((always_inline))
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || CLANG_HAS(address_sanitizer)
#define unrolled_for(...) for (__VA_ARGS__) /* unrolled, the checks take minutes to compile */
#elif defined(__clang__)
#define unrolled_for(...) _Pragma("clang loop unroll(full)") for (__VA_ARGS__)
#pragma clang diagnostic ignored "-Wpass-failed" /* at low levels of optimisation */
#else
#define unrolled_for(...) _Pragma("GCC unroll 32") for (__VA_ARGS__)
#endif

typedef float vec __attribute__((vector_size(LANES * sizeof(float))));
typedef int32_t ivec __attribute__((vector_size(LANES * sizeof(float))));
typedef float vec_in_array
	__attribute__((vector_size(LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

/* Picks lanes by number from two vectors, whose lanes are counted as one row. */
#ifdef __clang__
#define VEC_PICK(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define VEC_PICK(a, b, ...) __builtin_shuffle(a, b, (ivec){ __VA_ARGS__ })
#endif

/* Reads a vector from an array. It need not be aligned. */
INLINE vec vec_load(const float *from)
{
	return *(const vec_in_array *)from;
}

INLINE void vec_store(float *to, vec value)
{
	*(vec_in_array *)to = value;
}

/* Returns the value in every lane. */
INLINE vec vec_all(float value)
{
	return value - (vec){ 0 };
}

/* Returns each lane from `yes` where a comparison gave true, and otherwise from `no`. */
INLINE vec vec_choose(ivec comparison, vec yes, vec no)
{
	return (vec)((comparison & (ivec)yes) | (~comparison & (ivec)no));
}

/*
 * vec_max() and vec_min() return the larger and the smaller in each lane, bit for bit.
 * vec_sqrt() returns each lane's square root.
 * vec_sign_bits() returns a bit for each lane that is negative, with lane 0 in bit 0.
 */
#if defined(__AVX2__)
#define vec_max(a, b) ((vec)_mm256_max_ps(a, b))
#define vec_min(a, b) ((vec)_mm256_min_ps(a, b))
#define vec_sqrt(a) ((vec)_mm256_sqrt_ps(a))
#define vec_sign_bits(a) ((unsigned int)_mm256_movemask_ps(a))
#elif defined(__SSE2__)
#define vec_max(a, b) ((vec)_mm_max_ps(a, b))
#define vec_min(a, b) ((vec)_mm_min_ps(a, b))
#define vec_sqrt(a) ((vec)_mm_sqrt_ps(a))
#define vec_sign_bits(a) ((unsigned int)_mm_movemask_ps(a))
#else
INLINE vec vec_max(vec a, vec b)
{
	return vec_choose(a > b, a, b);
}

INLINE vec vec_min(vec a, vec b)
{
	return vec_choose(a < b, a, b);
}

INLINE vec vec_sqrt(vec a)
{
	return (vec){ sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3]) };
}

INLINE unsigned int vec_sign_bits(vec a)
{
	ivec bits = ((ivec)a < 0) & (ivec){ 1, 2, 4, 8 };

	return bits[0] | bits[1] | bits[2] | bits[3];
}
#endif

/*
 * VEC_LANE_NUMBERS holds 0, 1, 2 and so on.
 * vec_reverse() returns the lanes in the opposite order.
 * vec_evens() and vec_odds() return every second lane of two vectors that follow one another.
 * vec_delay() moves the lanes of `now` up by one, and brings in the last lane of `before`.
 * vec_advance() moves the lanes of `now` down by one, and brings in the first lane of `after`.
 * VEC_SWAP_n() exchanges the lanes that are n apart.
 */
#if LANES == 8
#define VEC_LANE_NUMBERS ((ivec){ 0, 1, 2, 3, 4, 5, 6, 7 })
#define vec_reverse(a) VEC_PICK(a, a, 7, 6, 5, 4, 3, 2, 1, 0)
#define vec_evens(a, b) VEC_PICK(a, b, 0, 2, 4, 6, 8, 10, 12, 14)
#define vec_odds(a, b) VEC_PICK(a, b, 1, 3, 5, 7, 9, 11, 13, 15)
#define vec_delay(before, now) VEC_PICK(before, now, 7, 8, 9, 10, 11, 12, 13, 14)
#define vec_advance(now, after) VEC_PICK(now, after, 1, 2, 3, 4, 5, 6, 7, 8)
#define VEC_SWAP_4(a) VEC_PICK(a, a, 4, 5, 6, 7, 0, 1, 2, 3)
#define VEC_SWAP_2(a) VEC_PICK(a, a, 2, 3, 0, 1, 6, 7, 4, 5)
#define VEC_SWAP_1(a) VEC_PICK(a, a, 1, 0, 3, 2, 5, 4, 7, 6)
#else
#define VEC_LANE_NUMBERS ((ivec){ 0, 1, 2, 3 })
#define vec_reverse(a) VEC_PICK(a, a, 3, 2, 1, 0)
#define vec_evens(a, b) VEC_PICK(a, b, 0, 2, 4, 6)
#define vec_odds(a, b) VEC_PICK(a, b, 1, 3, 5, 7)
/* In two steps that SSE2 has. Given the whole at once, GCC moves the lanes singly. */
#define vec_delay(before, now) VEC_PICK(VEC_PICK(before, now, 3, 3, 4, 4), now, 0, 2, 5, 6)
#define vec_advance(now, after) VEC_PICK(now, VEC_PICK(now, after, 3, 3, 4, 4), 1, 2, 4, 6)
#define VEC_SWAP_2(a) VEC_PICK(a, a, 2, 3, 0, 1)
#define VEC_SWAP_1(a) VEC_PICK(a, a, 1, 0, 3, 2)
#endif

/* Returns the sum of the lanes. */
INLINE float vec_sum(vec a)
{
#if LANES == 8
	a += VEC_SWAP_4(a);
#endif
	a += VEC_SWAP_2(a);
	a += VEC_SWAP_1(a);
	return a[0];
}

/*
 * A search finds its best score and that score's index together, with no branch: vec_tag() writes
 * each index, which must be under 256, over the lowest bits of its score. vec_max() then keeps the
 * two together, and vec_best() parts them again. Scores keep 16 significant bits.
 */
#define TAG_MASK 0xff

struct best {
	float score;
	unsigned int index;
};

INLINE vec vec_tag(vec scores, ivec indexes)
{
	return (vec)(((ivec)scores & ~TAG_MASK) | indexes);
}

/* Returns a tagged score that any real one beats, to start a search with. Its index is 0. */
INLINE vec vec_worst(void)
{
	return vec_all(-0x1p127F);
}

INLINE struct best vec_best(vec tagged)
{
#if LANES == 8
	tagged = vec_max(tagged, VEC_SWAP_4(tagged));
#endif
	tagged = vec_max(tagged, VEC_SWAP_2(tagged));
	tagged = vec_max(tagged, VEC_SWAP_1(tagged));
	return (struct best){ tagged[0], ((ivec)tagged)[0] & TAG_MASK };
}
