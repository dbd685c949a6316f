/*
 * Quantises the ISFs. A decoder predicts them from their means and from the last frame, and the
 * fields correct that prediction in two stages. The first stage has one codebook for the low ISFs
 * and one for the high. The second splits each of those parts further.
 */
#include "media/amrwb/encoder/kernels.h"
#include "media/amrwb/encoder/stages.h"

/* So many of the first stage's best rows are each tried with the second stage. */
#define SURVIVORS 4
#define MAX_ROWS 256
#define MAX_FIELDS 7
/* A decoder keeps the first 15 ISFs 50 Hz apart. */
#define MIN_ISF_GAP 128
#define ONE_THIRD_Q15 10923

/*
 * Scores every row of a codebook by how much it would take off the squared error, halved. That is
 * the row's inner product with the target, less half of its own energy. Returns the number of rows.
 */
static int score_rows(enum isf_codebook_name name, const float target[ORDER], float *scores)
{
	const struct isf_codebook *book = &amrwb_fast_isf_codebooks[name];
	const float *columns = amrwb_fast_prepared.isf_columns[name];
	enum {
		FEWEST_ROWS = 32,
		VECTORS = FEWEST_ROWS / LANES
	};
	int rows = 1 << book->bits, width = (int)book->width;

	for (int at = 0; at < rows; at += FEWEST_ROWS) {
		vec sums[VECTORS];

		unrolled_for(int v = 0; v < VECTORS; v++)
			sums[v] = vec_load(columns + width * rows + at + v * LANES);
		add_products(sums, VECTORS, columns + at, rows, target + book->first, width);
		store_vectors(scores + at, sums, VECTORS);
	}
	return rows;
}

static bool is_within(const struct isf_codebook *part, const struct isf_codebook *whole)
{
	return part->first >= whole->first && part->first < whole->first + whole->width;
}

/* Chooses the row of one first-stage codebook, and those of the second stage that refine it. */
static void search_part(unsigned int mode, enum isf_codebook_name part, const float target[ORDER],
			uint8_t chosen[MAX_FIELDS])
{
	const struct isf_codebook *book = &amrwb_fast_isf_codebooks[part];
	ALIGNED float scores[MAX_ROWS];
	float rests[SURVIVORS][ORDER], totals[SURVIVORS];
	uint8_t rows[MAX_FIELDS][SURVIVORS];
	int count = score_rows(part, target, scores), winner = 0;
	unsigned int fields = 1U << part;

	for (int s = 0; s < SURVIVORS; s++) {
		struct best best = find_best(scores, count);
		const int16_t *row = book->values + best.index * book->width;

		rows[part][s] = best.index;
		totals[s] = scores[best.index];
		scores[best.index] = vec_worst()[0];
		for (unsigned int i = 0; i < book->width; i++)
			rests[s][book->first + i] = target[book->first + i] - row[i];
	}
	for (unsigned int field = ISF_FIRST_STAGES; field < isf_field_count(mode); field++) {
		enum isf_codebook_name name = isf_field_codebook(mode, field);

		if (!is_within(&amrwb_fast_isf_codebooks[name], book))
			continue;
		fields |= 1U << field;
		for (int s = 0; s < SURVIVORS; s++) {
			struct best best = find_best(scores, score_rows(name, rests[s], scores));

			rows[field][s] = best.index;
			totals[s] += best.score;
		}
	}
	for (int s = 1; s < SURVIVORS; s++)
		winner = totals[s] > totals[winner] ? s : winner;
	for (unsigned int field = 0; field < MAX_FIELDS; field++) {
		if (fields >> field & 1)
			chosen[field] = rows[field][winner];
	}
}

/* Returns the cosine of an ISF exactly as a decoder works it out. */
static float isp_of(int isf)
{
	const int highest = COSINE_STEPS * ISF_PER_STEP - 1;
	unsigned int angle = isf < 0 ? 0 : isf > highest ? highest : isf;
	const int16_t *cosine = &amrwb_fast_cosine_q15[angle / ISF_PER_STEP];
	int part = (int)(angle % ISF_PER_STEP);

	/* The shift rounds down, as the decoder does. A division would round towards zero. */
	return (float)(cosine[0] + ((cosine[1] - cosine[0]) * part >> 7)) / 32768;
}

/* Does what a decoder does with the fields, in the same integers. */
static void decode(struct quantiser_memory *memory, unsigned int mode, const int predicted[ORDER],
		   const uint8_t rows[MAX_FIELDS], float isp[ORDER])
{
	int least = MIN_ISF_GAP;

	*memory = (struct quantiser_memory){ 0 };
	for (unsigned int field = 0; field < isf_field_count(mode); field++) {
		const struct isf_codebook *book =
			&amrwb_fast_isf_codebooks[isf_field_codebook(mode, field)];

		for (unsigned int i = 0; i < book->width; i++)
			memory->residual[book->first + i] +=
				book->values[rows[field] * book->width + i];
	}
	for (int i = 0; i < ORDER - 1; i++) {
		int isf = predicted[i] + memory->residual[i];

		isf = isf < least ? least : isf;
		least = isf + MIN_ISF_GAP;
		isp[i] = isp_of(isf);
	}
	isp[ORDER - 1] = isp_of(2 * (predicted[ORDER - 1] + memory->residual[ORDER - 1]));
}

void amrwb_fast_quantise_isfs(struct quantiser_memory *memory, unsigned int mode,
			      const float isf[ORDER], struct frame_fields *fields,
			      float decoded_isp[ORDER])
{
	int predicted[ORDER];
	float target[ORDER];

	for (int i = 0; i < ORDER; i++) {
		predicted[i] = amrwb_fast_isf_mean[i] + (ONE_THIRD_Q15 * memory->residual[i] >> 15);
		target[i] = isf[i] - (float)predicted[i];
	}
	search_part(mode, ISF_FIRST_LOW, target, fields->isf_rows);
	search_part(mode, ISF_FIRST_HIGH, target, fields->isf_rows);
	decode(memory, mode, predicted, fields->isf_rows, decoded_isp);
}
