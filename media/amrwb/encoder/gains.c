/*
 * Quantises a subframe's two gains together. A row of the table gives the pitch gain itself, and a
 * correction to a code gain that the decoder predicts from the last four corrections.
 */
#include <string.h>

#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

#define MEAN_ENERGY_DB 30
#define FIRST_CORRECTION_DB (-14)

void amrwb_fast_gains_init(struct gain_memory *memory)
{
	for (int i = 0; i < 4; i++)
		memory->corrections_db[i] = FIRST_CORRECTION_DB;
	memory->tilt = 0;
}

static float predict_code_gain(const struct gain_memory *memory, float code_energy)
{
	const float *past = memory->corrections_db;
	float db =
		MEAN_ENERGY_DB + 0.5F * past[0] + 0.4F * past[1] + 0.3F * past[2] + 0.2F * past[3];

	return expf(db * (float)(M_LN10 / 20)) / sqrtf(code_energy / SUBFRAME);
}

/* Returns the row that leaves the least of the target, of those with a safe pitch gain. */
static unsigned int search_rows(const struct prepared_gains *table, int rows,
				const struct subframe *subframe, float predicted, float limit)
{
	const float *target = subframe->target, *adaptive = subframe->adaptive_weighted;
	const float *code = subframe->code_weighted;
	/* The squared error, multiplied out and negated, is these times each row's terms. */
	const float factors[GAIN_TERMS] = {
		[TERM_PITCH] = 2 * inner_product(target, adaptive, SUBFRAME),
		[TERM_CODE] = 2 * predicted * inner_product(target, code, SUBFRAME),
		[TERM_PITCH_SQUARED] = -inner_product(adaptive, adaptive, SUBFRAME),
		[TERM_CODE_SQUARED] = -predicted * predicted * inner_product(code, code, SUBFRAME),
		[TERM_BOTH] = -2 * predicted * inner_product(adaptive, code, SUBFRAME),
	};
	/* This brings the best scores near 0, where their tags blur them least. */
	float constant = -inner_product(target, target, SUBFRAME);
	vec best = vec_worst();

	for (int row = 0; row < rows; row += LANES) {
		vec scores = vec_all(constant);

		unrolled_for(int term = 0; term < GAIN_TERMS; term++)
			scores += factors[term] * vec_load(table->terms[term] + row);
		best = vec_max(best,
			       vec_choose(vec_load(table->terms[TERM_PITCH] + row) <= limit,
					  vec_tag(scores, VEC_LANE_NUMBERS + row), vec_worst()));
	}
	return vec_best(best).index;
}

unsigned int amrwb_fast_quantise_gains(struct gain_memory *memory, struct subframe *subframe,
				       float pitch_gain_limit)
{
	unsigned int bits = amrwb_fast_modes[subframe->mode].gain_bits, row;
	const struct prepared_gains *table =
		bits == 6 ? &amrwb_fast_prepared.gains_6_bits : &amrwb_fast_prepared.gains_7_bits;
	float adaptive_energy = inner_product(subframe->adaptive, subframe->adaptive, SUBFRAME);
	float code_energy = inner_product(subframe->code, subframe->code, SUBFRAME);
	float predicted = predict_code_gain(memory, code_energy);

	row = search_rows(table, 1 << bits, subframe, predicted, pitch_gain_limit);
	subframe->pitch_gain = table->terms[TERM_PITCH][row];
	subframe->code_gain = table->terms[TERM_CODE][row] * predicted;

	memmove(memory->corrections_db + 1, memory->corrections_db, 3 * sizeof(float));
	memory->corrections_db[0] = table->correction_db[row];
	adaptive_energy *= subframe->pitch_gain * subframe->pitch_gain;
	code_energy *= subframe->code_gain * subframe->code_gain;
	memory->tilt = adaptive_energy / (adaptive_energy + code_energy) / 2;
	return row;
}
