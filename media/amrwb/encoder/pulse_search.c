/*
 * The search of the algebraic codebook: where to put the pulses. This is the encoder's largest job.
 *
 * A set of pulses is the better, the larger match^2 / energy is. MATCH is the inner product of the
 * filtered pulses with the target, and ENERGY is that of the filtered pulses. Both are sums of
 * terms for single pulses and for pairs, which are worked out first.
 *
 * Each sample's sign is settled beforehand. Pulses are then added two at a time, on neighbouring
 * tracks, trying all 16 x 16 places. Four attempts each start on another track, and the best wins.
 *
 * The tables are indexed by SLOT, which is 16 * track + place, so that a track's places adjoin.
 */
#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define SLOTS SUBFRAME
#define TRACK_VECTORS (PLACES / LANES)

struct terms {
	/* The sign of a pulse in each slot, as 1 or -1; then the opposite of each. */
	ALIGNED float signs[2][SLOTS];
	/* How likely each slot is to want a pulse. */
	ALIGNED float promise[SLOTS];
	ALIGNED float matches[SLOTS];
	/* The inner product of the filtered pulses in any two slots. */
	ALIGNED float overlaps[SLOTS][SLOTS];
};

struct attempt {
	/* What a further pulse in each slot would add to half_energy. */
	ALIGNED float costs[SLOTS];
	float match;
	float half_energy;
	uint8_t slots[MAX_PULSES];
};

/* Rearranges a subframe from the order of samples to that of slots. */
INLINE void deal_to_tracks(float *slots, const float *samples)
{
	unrolled_for(int place = 0; place < PLACES; place += LANES) {
		const float *from = samples + TRACKS * place;
		vec a = vec_load(from), b = vec_load(from + LANES);
		vec c = vec_load(from + 2 * LANES), d = vec_load(from + 3 * LANES);
		vec evens[2] = { vec_evens(a, b), vec_evens(c, d) };
		vec odds[2] = { vec_odds(a, b), vec_odds(c, d) };

		vec_store(slots + place, vec_evens(evens[0], evens[1]));
		vec_store(slots + PLACES + place, vec_evens(odds[0], odds[1]));
		vec_store(slots + 2 * PLACES + place, vec_odds(evens[0], evens[1]));
		vec_store(slots + 3 * PLACES + place, vec_odds(odds[0], odds[1]));
	}
}

/*
 * Settles the signs, by a blend of each sample's match and the residual. The match is the best
 * guide for a lone pulse. The more pulses a mode has, the more they come to resemble the residual.
 */
static void choose_signs(struct terms *terms, const struct mode *mode, const float *target,
			 const float *residual, const float *response)
{
	ALIGNED float matches[SUBFRAME], blend[SUBFRAME];
	float scale;

	amrwb_fast_convolve_backwards(matches, target, response);
	scale = sqrtf(inner_product(matches, matches, SUBFRAME) /
		      (inner_product(residual, residual, SUBFRAME) + 0.01F));
	add_scaled(blend, matches, mode->residual_weight * scale, residual);
	deal_to_tracks(terms->matches, matches);
	deal_to_tracks(terms->promise, blend);
	for (int slot = 0; slot < SLOTS; slot += LANES) {
		vec promise = vec_load(terms->promise + slot);
		vec sign = vec_choose(promise < 0, vec_all(-1), vec_all(1));

		vec_store(terms->signs[0] + slot, sign);
		vec_store(terms->signs[1] + slot, -sign);
		vec_store(terms->promise + slot, sign * promise);
		vec_store(terms->matches + slot, sign * vec_load(terms->matches + slot));
	}
}

/*
 * Fills in the overlaps of every pair of slots whose tracks are `apart`, in two such groups. The
 * overlap of samples i and j is that of i + 1 and j + 1, plus the product of the two responses'
 * last samples. So each row follows from the one for the next sample, which is on the next track.
 */
INLINE void measure_diagonals(struct terms *terms, const float last[SLOTS], int apart)
{
	enum {
		GROUPS = BLOCK_VECTORS / TRACK_VECTORS
	};
	vec sums[GROUPS][TRACK_VECTORS + 1] = { 0 };

	for (int place = PLACES - 1; place >= 0; place--) {
		unrolled_for(int track = TRACKS - 1; track >= 0; track--) {
			int slot = track * PLACES + place;
			const float *signs = terms->signs[terms->signs[0][slot] < 0];
			vec own = vec_all(last[slot]);

			unrolled_for(int i = 0; i < GROUPS * TRACK_VECTORS; i++) {
				int other = (track + apart + i / TRACK_VECTORS) % TRACKS;
				int v = i % TRACK_VECTORS, at = other * PLACES + v * LANES;
				vec *sum = &sums[i / TRACK_VECTORS][v];

				/* The sample after one on the last track is in the next place. */
				if (other == TRACKS - 1)
					*sum = vec_advance(sum[0], sum[1]);
				*sum += own * vec_load(last + at);
				vec_store(terms->overlaps[slot] + at, *sum * vec_load(signs + at));
			}
		}
	}
}

static void measure_overlaps(struct terms *terms, const float *response)
{
	ALIGNED float reversed[SUBFRAME], last[SLOTS];

	/* What a pulse in each slot gives at the last sample of the subframe. */
	unrolled_for(int n = 0; n < SUBFRAME; n += LANES) {
		vec forwards = vec_load(response + SUBFRAME - LANES - n);

		vec_store(reversed + n, vec_reverse(forwards));
	}
	deal_to_tracks(last, reversed);
	unrolled_for(int apart = 0; apart < TRACKS; apart += BLOCK_VECTORS / TRACK_VECTORS)
		measure_diagonals(terms, last, apart);
}

/* Puts the attempt's pulse of that number in a slot. */
INLINE void add_pulse(struct attempt *attempt, const struct terms *terms, int number, int slot)
{
	attempt->slots[number] = slot;
	attempt->match += terms->matches[slot];
	attempt->half_energy += attempt->costs[slot];
	add_scaled(attempt->costs, attempt->costs, 1, terms->overlaps[slot]);
}

/* Returns the best places for two more pulses, on a track and the next, as 16 * one + other. */
INLINE unsigned int find_pair(const struct attempt *attempt, const struct terms *terms, int track)
{
	int one = track * PLACES, other = (track + 1) % TRACKS * PLACES;
	vec matches[TRACK_VECTORS], energies[TRACK_VECTORS], best[TRACK_VECTORS];
	ivec row = { 0 };

	unrolled_for(int v = 0; v < TRACK_VECTORS; v++) {
		matches[v] = attempt->match + vec_load(terms->matches + other + v * LANES);
		energies[v] = attempt->half_energy + vec_load(attempt->costs + other + v * LANES);
		best[v] = vec_worst();
	}
	for (int slot = one; slot < one + PLACES; slot++, row += PLACES) {
		unrolled_for(int v = 0; v < TRACK_VECTORS; v++) {
			vec match = matches[v] + terms->matches[slot];
			vec energy = energies[v] + attempt->costs[slot] +
				     vec_load(terms->overlaps[slot] + other + v * LANES);

			best[v] = vec_max(best[v], vec_tag(match * match / energy, row));
		}
	}
	/* The tags hold the first pulse's place so far. The lane tells the second's. */
	unrolled_for(int v = 0; v < TRACK_VECTORS; v++) {
		best[v] = (vec)((ivec)best[v] | (VEC_LANE_NUMBERS + v * LANES));
		best[0] = vec_max(best[v], best[0]);
	}
	return vec_best(best[0]).index;
}

/* Starts the attempts, and returns how many pulses each has been given without a search. */
static int start_attempts(struct attempt attempts[TRACKS], const struct terms *terms, int pulses)
{
	int likeliest[TRACKS];

	attempts[0].match = attempts[0].half_energy = 0;
	for (int slot = 0; slot < SLOTS; slot++)
		attempts[0].costs[slot] = terms->overlaps[slot][slot] / 2;
	for (int a = 1; a < TRACKS; a++)
		attempts[a] = attempts[0];
	if (pulses <= TRACKS)
		return 0;
	for (int track = 0; track < TRACKS; track++)
		likeliest[track] = track * PLACES +
				   (int)find_best(terms->promise + track * PLACES, PLACES).index;
	for (int a = 0; a < TRACKS; a++) {
		add_pulse(&attempts[a], terms, 0, likeliest[a]);
		add_pulse(&attempts[a], terms, 1, likeliest[(a + 1) % TRACKS]);
	}
	return 2;
}

/* Adds the pulse of that number, and the next, to every attempt. */
static void add_pairs(struct attempt attempts[TRACKS], const struct terms *terms, int number,
		      int pulses)
{
	/*
	 * Where the pulses do not go round evenly, the two left over belong to the first tracks.
	 * But at 6.60 kbit/s, which has only two, any even and any odd sample will do.
	 */
	bool left_over = pulses > TRACKS && number >= pulses - pulses % TRACKS;
	unsigned int pairs[TRACKS];

	/* The attempts do not wait for one another, so the processor can overlap them. */
	for (int a = 0; a < TRACKS; a++)
		pairs[a] = find_pair(&attempts[a], terms, left_over ? 0 : (a + number) % TRACKS);
	for (int a = 0; a < TRACKS; a++) {
		int track = left_over ? 0 : (a + number) % TRACKS;

		add_pulse(&attempts[a], terms, number, track * PLACES + pairs[a] / PLACES);
		add_pulse(&attempts[a], terms, number + 1,
			  (track + 1) % TRACKS * PLACES + pairs[a] % PLACES);
	}
}

void amrwb_fast_search_pulses(const struct mode *mode, const float *target, const float *residual,
			      const float *response, struct pulse pulses[MAX_PULSES])
{
	struct attempt attempts[TRACKS];
	struct terms terms;
	float best_score = 0;
	int winner = 0;

	choose_signs(&terms, mode, target, residual, response);
	measure_overlaps(&terms, response);
	for (int n = start_attempts(attempts, &terms, mode->pulses); n < mode->pulses; n += 2)
		add_pairs(attempts, &terms, n, mode->pulses);
	for (int a = 0; a < TRACKS; a++) {
		float score = attempts[a].match * attempts[a].match / attempts[a].half_energy;

		winner = score > best_score ? a : winner;
		best_score = score > best_score ? score : best_score;
	}
	for (int n = 0; n < mode->pulses; n++) {
		int slot = attempts[winner].slots[n];

		pulses[n] = (struct pulse){ .sample = slot % PLACES * TRACKS + slot / PLACES,
					    .negative = terms.signs[0][slot] < 0 };
	}
}
