/*
 * Pulse indexing: packs the places and signs of a track's pulses into as few bits as the standard
 * allows. The order of the pulses carries no meaning, so it is used to send signs. Larger sets are
 * split by the half of the track that each pulse is in, and a half needs one bit less for a place.
 *
 * Each function below takes pulses in rising order of place. They all lie in one stretch of
 * 2^bits places, and only their place within that stretch is sent.
 */
#include <assert.h>

#include "media/amrwb/encoder/stages.h"

#define PLACE_BITS 4
#define MAX_ON_TRACK (MAX_PULSES / TRACKS)

/* A pulse on a track, as twice its place, plus 1 if it is negative. These sort by place. */
typedef uint8_t mark;

static struct code field(uint32_t value, unsigned int bits)
{
	return (struct code){ value & ((1U << bits) - 1), bits };
}

static struct code join(struct code high, struct code low)
{
	return (struct code){ high.value << low.bits | low.value, high.bits + low.bits };
}

static struct code join_three(struct code high, struct code middle, struct code low)
{
	return join(join(high, middle), low);
}

/* Returns the bit that says which half of the stretch a pulse is in. */
static struct code half_of(mark pulse, unsigned int bits)
{
	return field(pulse >> bits, 1);
}

static unsigned int count_in_lower_half(const mark *pulses, unsigned int count, unsigned int bits)
{
	unsigned int lower = 0;

	for (unsigned int i = 0; i < count; i++)
		lower += !half_of(pulses[i], bits).value;
	return lower;
}

static struct code code_one(const mark *pulse, unsigned int bits)
{
	return join(field(*pulse, 1), field(*pulse >> 1, bits));
}

/* Sends one sign. The places come in rising order if the other sign is the same. */
static struct code code_two(const mark *pulses, unsigned int bits)
{
	unsigned int first = (pulses[0] ^ pulses[1]) & 1;

	return join(code_one(pulses + first, bits), field(pulses[!first] >> 1, bits));
}

/* Sends two pulses that share a half, after the bit that names it. */
static struct code code_two_in_half(const mark *pulses, unsigned int bits)
{
	return join(half_of(pulses[0], bits), code_two(pulses, bits - 1));
}

/* Of three pulses, the middle one shares its half with at least one of the others. */
static struct code code_three(const mark *pulses, unsigned int bits)
{
	unsigned int upper = half_of(pulses[1], bits).value;

	return join(code_one(pulses + (upper ? 0 : 2), bits),
		    code_two_in_half(pulses + upper, bits));
}

/* Sends four pulses in one bit more than code_four(), which uses this when all share a half. */
static struct code code_four_loosely(const mark *pulses, unsigned int bits)
{
	unsigned int pair = 2 * half_of(pulses[1], bits).value;

	return join(code_two(pulses + 2 - pair, bits), code_two_in_half(pulses + pair, bits));
}

static struct code code_four(const mark *pulses, unsigned int bits)
{
	unsigned int lower = count_in_lower_half(pulses, 4, bits);
	struct code split = field(lower, 2);

	switch (lower) {
	case 1:
		return join_three(split, code_one(pulses, bits - 1),
				  code_three(pulses + 1, bits - 1));
	case 2:
		return join_three(split, code_two(pulses, bits - 1),
				  code_two(pulses + 2, bits - 1));
	case 3:
		return join_three(split, code_three(pulses, bits - 1),
				  code_one(pulses + 3, bits - 1));
	default:
		return join_three(split, half_of(pulses[0], bits),
				  code_four_loosely(pulses, bits - 1));
	}
}

/* Of five pulses, the middle one shares its half with the two on one side of it. */
static struct code code_five(const mark *pulses, unsigned int bits)
{
	struct code half = half_of(pulses[2], bits);

	return join_three(half, code_three(pulses + (half.value ? 2 : 0), bits - 1),
			  code_two(pulses + (half.value ? 0 : 3), bits));
}

/* Sends how many pulses the emptier half has, then the pulses of the fuller half, then those. */
static struct code code_six(const mark *pulses, unsigned int bits)
{
	unsigned int lower = count_in_lower_half(pulses, 6, bits);
	bool upper_is_fuller = lower < 3;
	unsigned int fewer = upper_is_fuller ? lower : 6 - lower;
	struct code split = join(field(fewer, 2), field(upper_is_fuller, 1));

	if (fewer == 3)
		return join_three(field(fewer, 2), code_three(pulses, bits - 1),
				  code_three(pulses + 3, bits - 1));
	if (fewer == 2)
		return join_three(split, code_four(pulses + (upper_is_fuller ? 2 : 0), bits - 1),
				  code_two(pulses + (upper_is_fuller ? 0 : 4), bits - 1));
	return join_three(split, code_five(pulses + upper_is_fuller, bits - 1),
			  code_one(pulses + (upper_is_fuller ? 0 : 5), bits - 1));
}

struct code amrwb_fast_code_pulse_pair(const struct pulse pulses[2])
{
	/* This mode has two tracks of 32 places: the even samples, and the odd. */
	const struct pulse *even = &pulses[pulses[0].sample % 2],
			   *odd = &pulses[pulses[1].sample % 2];
	mark marks[2] = { even->sample / 2 * 2 + even->negative,
			  odd->sample / 2 * 2 + odd->negative };

	return join(code_one(&marks[0], PLACE_BITS + 1), code_one(&marks[1], PLACE_BITS + 1));
}

void amrwb_fast_code_tracks(const struct pulse *pulses, unsigned int count,
			    struct code codes[TRACKS])
{
	static struct code (*const coders[MAX_ON_TRACK])(const mark *, unsigned int) = {
		code_one, code_two, code_three, code_four, code_five, code_six,
	};
	mark marks[TRACKS][MAX_ON_TRACK] = { 0 };
	unsigned int counts[TRACKS] = { 0 };

	for (unsigned int i = 0; i < count; i++) {
		unsigned int track = pulses[i].sample % TRACKS;
		mark moving = pulses[i].sample / TRACKS * 2 + pulses[i].negative;

		/* An insertion sort, without the branch that a processor could not foresee. */
		for (unsigned int j = 0; j < counts[track]; j++) {
			mark there = marks[track][j];

			marks[track][j] = there < moving ? there : moving;
			moving = there < moving ? moving : there;
		}
		marks[track][counts[track]++] = moving;
	}
	for (unsigned int track = 0; track < TRACKS; track++) {
		assert(counts[track] >= 1 && counts[track] <= MAX_ON_TRACK);
		codes[track] = coders[counts[track] - 1](marks[track], PLACE_BITS);
	}
}
